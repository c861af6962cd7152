// The interface through which passes ask about an op on numbers.

include "mlir/IR/OpBase.td"

def ScalarOpInterface : OpInterface<"ScalarOpInterface"> {
  let cppNamespace = "::ppl";
  let description = [{
    An op on numbers that is defined for all operands. A model may hold an op of
    another dialect only if it has this interface. The table in `ScalarOps.cpp`
    attaches it.
  }];
  let methods = [
    InterfaceMethod<"What the compiler knows about the op.",
                    "const ::ppl::ScalarOpFacts &", "getFacts">
  ];
}
