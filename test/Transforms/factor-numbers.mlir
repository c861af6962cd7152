// RUN: ppl-opt %s --split-input-file --ppl-factorise --verify-diagnostics | FileCheck %s

// CHECK-LABEL: @given
// CHECK: ppl.sample {{.*}} ppl.factor = 5
// CHECK: ppl.factor {{.*}} = array<i64: 5>, ppl.factor = 2
ppl.model @given {
  %a = ppl.constant "a" : !ppl.string
  %one = arith.constant 1.0 : f64
  %x = ppl.sample %a from Exponential(%one) {ppl.factor = 5} : f64
  ppl.factor %x {ppl.factor = 2}
}

// CHECK-LABEL: @one_missing
// CHECK: ppl.factor = 1
// CHECK: ppl.factor = 2
ppl.model @one_missing {
  %one = arith.constant 1.0 : f64
  ppl.factor %one {ppl.factor = 5}
  ppl.factor %one
}

// -----

ppl.model @repeated {
  %one = arith.constant 1.0 : f64
  ppl.factor %one {ppl.factor = 1}
  // expected-error @below {{expected a factor number of its own}}
  ppl.factor %one {ppl.factor = 1}
}

// -----

ppl.model @not_a_number {
  %one = arith.constant 1.0 : f64
  // expected-error @below {{found "first"}}
  ppl.factor %one {ppl.factor = "first"}
}
