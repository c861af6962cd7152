// MLIR's own transforms must not misread the dialect.
// RUN: ppl-opt %s --sccp --canonicalize | FileCheck %s

// The counter looks constant until the loop has been seen to go round.
// CHECK-LABEL: func @late_length
// CHECK:       ppl.loop carry(%[[COUNT:[^ ]*]] =
// CHECK:       %[[REAL:.*]] = arith.sitofp %[[COUNT]]
// CHECK:       ppl.factor %[[REAL]]
func.func @late_length(%x: f64, %again: i1) {
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %last = ppl.loop carry(%count = %zero) -> i64 {
    %copies = ppl.fill %x, %count : !ppl.array<f64>
    %length = ppl.length %copies : !ppl.array<f64>
    %real = arith.sitofp %length : i64 to f64
    ppl.factor %real
    %next = ppl.addi %count, %one
    ppl.continue %again, %next : i64
  }
  return
}

// CHECK-LABEL: func @chosen_change
// CHECK:       arith.select {{.*}} : !ppl.change
func.func @chosen_change(%context: !ppl.context, %flag: i1) -> !ppl.change {
  %none = ppl.change false
  %all = ppl.change true
  %chosen = arith.select %flag, %none, %all : !ppl.change
  return %chosen : !ppl.change
}
