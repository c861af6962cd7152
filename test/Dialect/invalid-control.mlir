// Ill-formed branches and loops.
// RUN: ppl-opt %s --split-input-file --verify-diagnostics=only-expected

ppl.model @m {
  %x = ppl.data "x" : f64
  %n = ppl.data "n" : i64
  %true = arith.constant true
  // expected-error @below {{along control flow edge}}
  %0 = ppl.branch %true -> f64 { ppl.yield %x : f64 } else { ppl.yield %n : i64 }
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %true = arith.constant true
  // expected-error @below {{along control flow edge}}
  %0 = ppl.branch %true -> f64 { ppl.yield %x : f64 } else {}
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %n = ppl.data "n" : i64
  // expected-error @below {{along control flow edge}}
  %0 = ppl.for %i = %n to %n carry(%a = %x) -> f64 {}
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %n = ppl.data "n" : i64
  %true = arith.constant true
  // expected-error @below {{along control flow edge}}
  %0 = ppl.loop carry(%a = %x) -> f64 { ppl.continue %true, %n : i64 }
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %n = ppl.data "n" : i64
  // expected-error @below {{number of operands and types do not match}}
  %0 = ppl.for %i = %n to %n carry(%a = %x, %b = %x) -> f64 {}
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  // expected-error @below {{expected block arguments ('i64'), found ()}}
  "ppl.for"(%n, %n) ({ ppl.yield }) : (i64, i64) -> ()
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  // expected-error @below {{expected results (), found ('f64')}}
  %0 = "ppl.for"(%n, %n) ({ ^pass(%i: i64): ppl.yield }) : (i64, i64) -> f64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  // expected-error @below {{expected its body to end in 'ppl.continue'}}
  ppl.loop { ppl.factor %x }
}

// -----

ppl.model @m {
  // expected-error @below {{region with 1 blocks}}
  ppl.loop {}
}

// -----

ppl.model @m {
  // expected-error @below {{expected its body to end in 'ppl.continue'}}
  ppl.loop { ppl.yield }
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  %true = arith.constant true
  // expected-error @below {{expects parent op 'ppl.loop'}}
  ppl.for %i = %n to %n { ppl.continue %true }
}

// -----

ppl.model @m {
  %true = arith.constant true
  // expected-error @below {{0 or 1 blocks}}
  ppl.loop {
    ppl.continue %true
  ^second:
    ppl.continue %true
  }
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  // expected-error @below {{region with 1 blocks}}
  "ppl.for"(%n, %n) ({}) : (i64, i64) -> ()
}

// -----

ppl.model @m {
  %true = arith.constant true
  %small = arith.constant 1 : i32
  // expected-error @below {{but got 'i32'}}
  %0 = ppl.loop carry(%a = %small) -> i32 { ppl.continue %true, %a : i32 }
}
