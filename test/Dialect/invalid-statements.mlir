// Ill-formed statements and models.
// RUN: ppl-opt %s --split-input-file --verify-diagnostics=only-expected

ppl.model @m {
  %x = ppl.data "x" : f64
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{unknown distribution 'Gauss'}}
  %0 = ppl.sample %s from Gauss(%x, %x) : f64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{expected 2 parameters for Normal, found 1}}
  %0 = ppl.sample %s from Normal(%x) : f64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{expected a value of type 'i64' for Poisson, found 'f64'}}
  %0 = ppl.sample %s from Poisson(%x) : f64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{expected a value of type 'f64' for Exponential, found 'i64'}}
  %0 = ppl.sample %s from Poisson(%x) proposal Exponential(%x) : i64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %n = ppl.data "n" : i64
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{expected an observed value or a proposal, found both}}
  %0 = ppl.sample %s from Poisson(%x) observed %n proposal Poisson(%x) : i64
}

// -----

ppl.model @m {
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{has unknown distribution 'Gauss'}}
  %0 = "ppl.sample"(%s) <{distribution = "Gauss",
      operandSegmentSizes = array<i32: 1, 0, 0, 0>}> : (!ppl.string) -> f64
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{expected parameters ('f64') for Poisson, found ('i64')}}
  %0 = "ppl.sample"(%s, %n) <{distribution = "Poisson",
      operandSegmentSizes = array<i32: 1, 1, 0, 0>}> : (!ppl.string, i64) -> i64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{has proposal parameters but no proposal}}
  %0 = "ppl.sample"(%s, %x, %x) <{distribution = "Poisson",
      operandSegmentSizes = array<i32: 1, 1, 0, 1>}> : (!ppl.string, f64, f64) -> i64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{the observed value has the result's type}}
  %0 = "ppl.sample"(%s, %x, %x) <{distribution = "Poisson",
      operandSegmentSizes = array<i32: 1, 1, 1, 0>}> : (!ppl.string, f64, f64) -> i64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  // expected-error @below {{expected a value of type 'i64' for Poisson, found 'f64'}}
  %0 = ppl.log_density Poisson(%x) of %x : f64
}

// -----

ppl.model @m {
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{expected a number or an array of numbers, found '!ppl.string'}}
  ppl.record %s, %s : !ppl.string
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  ppl.factor %x
  // expected-error @below {{expected 'x' to keep its type 'f64'}}
  %0 = ppl.data "x" : i64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  // expected-error @below {{expected no operands in a model}}
  ppl.yield %x : f64
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  // expected-error @below {{'arith.divsi' op is not supported in a model}}
  %0 = arith.divsi %n, %n : i64
}

// -----

ppl.model @m {
  %true = arith.constant true
  // expected-error @below {{'scf.if' op is not supported in a model}}
  scf.if %true {}
}

// -----

ppl.model @m {
  // expected-error @below {{expected a result of type i1, i64, f64, !ppl.string or !ppl.array, found 'f32'}}
  %0 = arith.constant 1.0 : f32
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  %xs = ppl.data "xs" : !ppl.array<f64>
  // expected-error @below {{cannot be unchecked in a model}}
  %0 = ppl.get %xs[%n] {unchecked} : !ppl.array<f64>
}

// -----

ppl.model @m {
  // expected-error @below {{expected to be in a function whose first argument is a context}}
  ppl.exit
}

// -----

ppl.model @m {
  // expected-error @below {{expects parent op 'builtin.module'}}
  ppl.model @inner {}
}
