// RUN: ppl-opt %s --canonicalize | FileCheck %s

// CHECK-LABEL: func @ints
// CHECK-DAG: %[[SUM:.*]] = arith.constant -5 : i64
// CHECK-DAG: %[[DIFFERENCE:.*]] = arith.constant -9 : i64
// CHECK-DAG: %[[PRODUCT:.*]] = arith.constant -14 : i64
// CHECK-DAG: %[[FLOOR:.*]] = arith.constant -4 : i64
// CHECK-DAG: %[[REST:.*]] = arith.constant 1 : i64
// CHECK: return %[[SUM]], %[[DIFFERENCE]], %[[PRODUCT]], %[[FLOOR]], %[[REST]]
func.func @ints() -> (i64, i64, i64, i64, i64) {
  %a = arith.constant -7 : i64
  %b = arith.constant 2 : i64
  %0 = ppl.addi %a, %b
  %1 = ppl.subi %a, %b
  %2 = ppl.muli %a, %b
  %3 = ppl.floordiv %a, %b
  %4 = ppl.mod %a, %b
  return %0, %1, %2, %3, %4 : i64, i64, i64, i64, i64
}

// CHECK-LABEL: func @identities
// CHECK-NEXT: return %arg1
func.func @identities(%context: !ppl.context, %n: i64) -> i64 {
  %zero = arith.constant 0 : i64
  %0 = ppl.addi %n, %zero
  %1 = ppl.subi %0, %zero
  %2 = ppl.common_length %1, %n
  %3 = ppl.word %2 : i64 to i64
  return %3 : i64
}

// An op that faults stays, used or not, so that the run reports it.
// CHECK-LABEL: func @faults
// CHECK: ppl.addi
// CHECK: ppl.subi
// CHECK: ppl.muli
// CHECK: ppl.floordiv
// CHECK: ppl.mod
// CHECK-COUNT-2: ppl.get
// CHECK-NOT: ppl.get
func.func @faults(%n: i64) {
  %most = arith.constant 9223372036854775807 : i64
  %negative = arith.constant -2 : i64
  %zero = arith.constant 0 : i64
  %list = ppl.constant [1] : !ppl.array<i64>
  %0 = ppl.addi %most, %most
  %1 = ppl.subi %most, %negative
  %2 = ppl.muli %most, %most
  %3 = ppl.floordiv %most, %zero
  %4 = ppl.mod %most, %zero
  %5 = ppl.get %list[%zero] : !ppl.array<i64>
  %6 = ppl.get %list[%most] : !ppl.array<i64>
  %7 = ppl.get %list[%n] {unchecked} : !ppl.array<i64>
  return
}

// CHECK-LABEL: func @strings
// CHECK-DAG: %[[X:.*]] = ppl.constant "x_" :
// CHECK-DAG: %[[X3:.*]] = ppl.constant "x_-3" :
// CHECK: %[[FLAT:.*]] = ppl.concat %[[X]], %arg0, %[[X]] :
// CHECK-NEXT: return %[[X3]], %[[FLAT]], %false
func.func @strings(%n: i64) -> (!ppl.string, !ppl.string, i1) {
  %x = ppl.constant "x_" : !ppl.string
  %three = arith.constant -3 : i64
  %0 = ppl.concat %x, %three : !ppl.string, i64
  %inner = ppl.concat %x, %n : !ppl.string, i64
  %1 = ppl.concat %inner, %x : !ppl.string, !ppl.string
  %2 = ppl.same_text %x, %0
  return %0, %1, %2 : !ppl.string, !ppl.string, i1
}

// A negative length is still an error, so the fill stays.
// CHECK-LABEL: func @arrays
// CHECK-DAG: %[[LIST:.*]] = ppl.constant [1, 2] :
// CHECK-DAG: %[[SEVEN:.*]] = arith.constant 7 :
// CHECK-DAG: %[[TWO:.*]] = arith.constant 2 :
// CHECK: ppl.fill
// CHECK-NEXT: return %[[LIST]], %[[SEVEN]], %arg0, %[[TWO]], %arg0
func.func @arrays(%n: i64) -> (!ppl.array<i64>, i64, i64, i64, i64) {
  %one = arith.constant 1 : i64
  %two = arith.constant 2 : i64
  %list = ppl.array [%one, %two] : !ppl.array<i64>
  %rows = ppl.constant [[5, 6], [7]] : !ppl.array<!ppl.array<i64>>
  %seven = ppl.get %rows[%two, %one] : !ppl.array<!ppl.array<i64>>
  %pair = ppl.array [%one, %n] : !ppl.array<i64>
  %second = ppl.get %pair[%two] : !ppl.array<i64>
  %length = ppl.length %pair : !ppl.array<i64>
  %ones = ppl.fill %one, %n : !ppl.array<i64>
  %count = ppl.length %ones : !ppl.array<i64>
  return %list, %seven, %second, %length, %count : !ppl.array<i64>, i64, i64, i64, i64
}

// CHECK-LABEL: func @constant_branch
// CHECK-NEXT: ppl.factor %arg1
// CHECK-NEXT: return
func.func @constant_branch(%x: f64, %y: f64) {
  %false = arith.constant false
  ppl.branch %false { ppl.factor %x } else { ppl.factor %y }
  return
}

// An arm that can fault must not run unless it is chosen.
// CHECK-LABEL: func @select
// CHECK: arith.select %arg0
// CHECK: ppl.branch %arg0
// CHECK-NEXT: ppl.floordiv
func.func @select(%holds: i1, %a: i64, %b: i64) -> (i64, i64) {
  %0 = ppl.branch %holds -> i64 { ppl.yield %a : i64 } else { ppl.yield %b : i64 }
  %1 = ppl.branch %holds -> i64 {
    %quotient = ppl.floordiv %a, %b
    ppl.yield %quotient : i64
  } else {
    ppl.yield %b : i64
  }
  return %0, %1 : i64, i64
}

// CHECK-LABEL: func @unchanged_carried_values
// CHECK-NOT: carry
// CHECK-COUNT-2: ppl.factor %arg2
// CHECK: return %arg2
func.func @unchanged_carried_values(%again: i1, %n: i64, %x: f64) -> f64 {
  %0 = ppl.for %i = %n to %n carry(%a = %x) -> f64 {
    ppl.factor %a
    ppl.yield %a : f64
  }
  %1 = ppl.loop carry(%a = %0) -> f64 {
    ppl.factor %a
    ppl.continue %again, %a : f64
  }
  return %1 : f64
}

// A counted loop may have no pass, so its result is not what a pass yields.
// CHECK-LABEL: func @no_pass
// CHECK-NEXT: %[[END:.*]] = ppl.for
// CHECK: return %[[END]]
func.func @no_pass(%first: i64, %last: i64, %x: f64, %y: f64) -> f64 {
  %0 = ppl.for %i = %first to %last carry(%a = %x) -> f64 { ppl.yield %y : f64 }
  return %0 : f64
}

// CHECK-LABEL: ppl.model @unused
// CHECK-COUNT-2: ppl.sample
// CHECK: ppl.loop
ppl.model @unused {
  %a = ppl.constant "a" : !ppl.string
  %p = arith.constant 0.5 : f64
  %true = arith.constant true
  %0 = ppl.sample %a from Bernoulli(%p) : i64
  %1 = ppl.sample %a from Bernoulli(%p) : i64
  ppl.loop { ppl.continue %true }
}
