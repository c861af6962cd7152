// RUN: ppl-opt %s --split-input-file --ppl-annotate-dependence | FileCheck %s

// A latent has its own value, whatever its parameters depend on.
// CHECK-LABEL: ppl.model @chain
ppl.model @chain {
  %one = arith.constant 1.0 : f64
  %x = ppl.constant "x" : !ppl.string
  %y = ppl.constant "y" : !ppl.string
  %0 = ppl.sample %x from Normal(%one, %one) {ppl.factor = 1} : f64
  %1 = ppl.sample %y from Normal(%0, %one) {ppl.factor = 2} : f64
  // CHECK: math.exp {{.*}}changed_by = "2", provenance = "2"
  %2 = math.exp %1 : f64
  // CHECK: arith.addf {{.*}}changed_by = "1 2"
  %3 = arith.addf %0, %2 : f64
  ppl.factor %3 {ppl.factor = 3}
}

// -----

// What an unknown caller or callee gives depends on everything.
func.func private @elsewhere() -> f64
// CHECK-LABEL: func.func @unknown
func.func @unknown(%given: f64) -> (f64, f64) {
  %0 = call @elsewhere() : () -> f64
  // CHECK: math.exp {{.*}}changed_by = "all"{{.*}}provenance = "all"
  %1 = math.exp %0 : f64
  // CHECK: math.log {{.*}}changed_by = "all"{{.*}}provenance = "all"
  %2 = math.log %given : f64
  return %1, %2 : f64, f64
}
