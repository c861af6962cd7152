// Ill-formed types, constants and array ops.
// RUN: ppl-opt %s --split-input-file --verify-diagnostics=only-expected

ppl.model @m {
  // expected-error @below {{expected elements of type i64, f64, !ppl.string or !ppl.array, found 'i1'}}
  %0 = ppl.data "flags" : !ppl.array<i1>
}

// -----

ppl.model @m {
  // expected-error @below {{expected a literal of type '!ppl.array<f64>', found [1]}}
  %0 = ppl.constant [1] : !ppl.array<f64>
}

// -----

ppl.model @m {
  // expected-error @below {{expected a literal of type '!ppl.string', found []}}
  %0 = ppl.constant [] : !ppl.string
}

// -----

ppl.model @m {
  // expected-error @below {{expected a literal of type '!ppl.string'}}
  %0 = "ppl.constant"() <{value = "a" : i64}> : () -> !ppl.string
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  // expected-error @below {{expected elements of type 'f64', found 'i64'}}
  %0 = "ppl.array"(%n) : (i64) -> !ppl.array<f64>
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  %xs = ppl.data "xs" : !ppl.array<f64>
  // expected-error @below {{expected 1 to 1 indices for '!ppl.array<f64>', found 2}}
  %0 = ppl.get %xs[%n, %n] : !ppl.array<f64>
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %xs = ppl.data "xs" : !ppl.array<f64>
  // expected-error @below {{expected 1 to 1 indices for '!ppl.array<f64>', found 0}}
  %0 = ppl.set %xs[] = %x : f64 in !ppl.array<f64>
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  %xs = ppl.data "xs" : !ppl.array<f64>
  // expected-error @below {{expected an element of type 'f64', found 'i64'}}
  %0 = ppl.set %xs[%n] = %n : i64 in !ppl.array<f64>
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %n = ppl.data "n" : i64
  // expected-error @below {{expected an array, found 'f64'}}
  %0 = ppl.get %x[%n] : f64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %n = ppl.data "n" : i64
  // expected-error @below {{'result' must be array, but got 'f64'}}
  %0 = ppl.fill %x, %n : f64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  // expected-error @below {{'array' must be array, but got 'f64'}}
  %0 = ppl.append %x, %x : f64
}

// -----

ppl.model @m {
  %n = ppl.data "n" : i64
  %xs = ppl.data "xs" : !ppl.array<f64>
  // expected-error @below {{element has the type of an element of array}}
  %0 = "ppl.append"(%xs, %n) : (!ppl.array<f64>, i64) -> !ppl.array<f64>
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %n = ppl.data "n" : i64
  // expected-error @below {{operand #0 must be array}}
  %0 = "ppl.get"(%x, %n) : (f64, i64) -> f64
}

// -----

ppl.model @m {
  // expected-error @below {{expected 1 or more operands}}
  %0 = "ppl.get"() : () -> f64
}

// -----

ppl.model @m {
  %x = ppl.data "x" : f64
  %s = ppl.data "s" : !ppl.string
  // expected-error @below {{but got 'f64'}}
  %0 = ppl.concat %s, %x : !ppl.string, f64
}
