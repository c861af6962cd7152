// Each op of a model reads back from its own syntax and from the generic one.
// RUN: ppl-opt %s | ppl-opt | FileCheck %s
// RUN: ppl-opt %s --mlir-print-op-generic | ppl-opt | FileCheck %s

// CHECK-LABEL: ppl.model @statements {
ppl.model @statements {
  // CHECK: %[[S:.*]] = ppl.data "scale" : f64
  %scale = ppl.data "scale" : f64
  // CHECK: %[[A:.*]] = ppl.constant "a \22b\22" : !ppl.string
  %a = ppl.constant "a \"b\"" : !ppl.string
  // CHECK: %[[X:.*]] = ppl.sample %[[A]] from Normal(%[[S]], %[[S]]) : f64
  %x = ppl.sample %a from Normal(%scale, %scale) : f64
  // CHECK: ppl.sample %[[A]] from Exponential(%[[S]]) observed %[[X]] : f64
  %y = ppl.sample %a from Exponential(%scale) observed %x : f64
  // CHECK: from Poisson(%[[S]]) proposal Bernoulli(%[[X]]) {ppl.factor = 7 : i64} : i64
  %z = ppl.sample %a from Poisson(%scale) proposal Bernoulli(%x) {ppl.factor = 7} : i64
  // CHECK: ppl.factor %[[X]]
  ppl.factor %x
  // CHECK: ppl.record %[[A]], %[[X]] : f64
  ppl.record %a, %x : f64
}

// CHECK-LABEL: ppl.model @control {
ppl.model @control {
  // CHECK: %[[N:.*]] = ppl.data "n"
  %n = ppl.data "n" : i64
  %true = arith.constant true
  // CHECK: ppl.branch %true -> i64, i1 {
  // CHECK-NEXT: ppl.yield %[[N]], %true : i64, i1
  // CHECK-NEXT: } else {
  %chosen:2 = ppl.branch %true -> i64, i1 {
    ppl.yield %n, %true : i64, i1
  } else {
    ppl.yield %n, %true : i64, i1
  }
  // CHECK: ppl.branch %true {
  // CHECK-NEXT: } else {
  // CHECK-NEXT: }
  ppl.branch %true {} else {}
  // CHECK: ppl.for %{{.*}} = %[[N]] to %[[N]] {
  // CHECK-NEXT: } {note}
  ppl.for %i = %n to %n {} {note}
  // CHECK: ppl.for %[[I:.*]] = %[[N]] to %[[N]] carry(%{{.*}} = %[[N]], %[[B:.*]] = %true) -> i64, i1 {
  // CHECK-NEXT: ppl.yield %[[I]], %[[B]] : i64, i1
  %last:2 = ppl.for %i = %n to %n carry(%a = %n, %b = %true) -> i64, i1 {
    ppl.yield %i, %b : i64, i1
  }
  // CHECK: ppl.loop {
  // CHECK-NEXT: ppl.continue %true
  ppl.loop { ppl.continue %true }
  // CHECK: ppl.loop carry(%[[A:.*]] = %[[N]]) -> i64 {
  // CHECK-NEXT: ppl.continue %true, %[[A]] : i64
  %end = ppl.loop carry(%a = %n) -> i64 { ppl.continue %true, %a : i64 }
}

// CHECK-LABEL: ppl.model @values {
ppl.model @values {
  // CHECK: %[[N:.*]] = ppl.data "n"
  // CHECK: %[[X:.*]] = ppl.data "x"
  // CHECK: %[[S:.*]] = ppl.data "s"
  %n = ppl.data "n" : i64
  %x = ppl.data "x" : f64
  %s = ppl.data "s" : !ppl.string
  // CHECK: ppl.addi %[[N]], %[[N]]
  %0 = ppl.addi %n, %n
  // CHECK: ppl.subi %[[N]], %[[N]]
  %1 = ppl.subi %n, %n
  // CHECK: ppl.muli %[[N]], %[[N]]
  %2 = ppl.muli %n, %n
  // CHECK: ppl.floordiv %[[N]], %[[N]]
  %3 = ppl.floordiv %n, %n
  // CHECK: ppl.mod %[[N]], %[[N]]
  %4 = ppl.mod %n, %n
  // CHECK: ppl.to_int %[[X]]
  %5 = ppl.to_int %x
  // CHECK: ppl.as_outcome %[[X]]
  %6 = ppl.as_outcome %x
  // CHECK: ppl.lgamma %[[X]]
  %7 = ppl.lgamma %x
  // CHECK: ppl.log_density Poisson(%[[X]]) of %[[N]] : i64
  %8 = ppl.log_density Poisson(%x) of %n : i64
  // CHECK: ppl.concat %[[S]], %[[N]] : !ppl.string, i64
  %9 = ppl.concat %s, %n : !ppl.string, i64
  // CHECK: ppl.same_text %[[S]], %[[S]]
  %10 = ppl.same_text %s, %s

  // CHECK: %[[ROWS:.*]] = ppl.constant {{\[}}[1, 2], []] : !ppl.array<!ppl.array<i64>>
  %rows = ppl.constant [[1, 2], []] : !ppl.array<!ppl.array<i64>>
  // CHECK: %[[PAIR:.*]] = ppl.array [%[[X]], %[[X]]] : !ppl.array<f64>
  %pair = ppl.array [%x, %x] : !ppl.array<f64>
  // CHECK: ppl.array [] : !ppl.array<!ppl.string>
  %none = ppl.array [] : !ppl.array<!ppl.string>
  // CHECK: ppl.fill %[[X]], %[[N]] : !ppl.array<f64>
  %11 = ppl.fill %x, %n : !ppl.array<f64>
  // CHECK: ppl.length %[[PAIR]] : !ppl.array<f64>
  %12 = ppl.length %pair : !ppl.array<f64>
  // CHECK: ppl.common_length %[[N]], %[[N]]
  %13 = ppl.common_length %n, %n
  // CHECK: ppl.get %[[ROWS]][%[[N]], %[[N]]] : !ppl.array<!ppl.array<i64>>
  %14 = ppl.get %rows[%n, %n] : !ppl.array<!ppl.array<i64>>
  // CHECK: ppl.set %[[PAIR]][%[[N]]] = %[[X]] : f64 in !ppl.array<f64>
  %15 = ppl.set %pair[%n] = %x : f64 in !ppl.array<f64>
  // CHECK: ppl.append %[[PAIR]], %[[X]] : !ppl.array<f64>
  %16 = ppl.append %pair, %x : !ppl.array<f64>
}
