// The ops that lowering leaves on the way to the LLVM dialect.

#ifndef PPL_DIALECT_RUNTIMEOPS_TD
#define PPL_DIALECT_RUNTIMEOPS_TD

include "ppl/Dialect/PPLDialect.td"

def WordOp : PPL_SliceOp<"word", [Pure]> {
  let summary = "Reads the 64 bits of a value as another type";
  let arguments = (ins AnyType:$value);
  let results = (outs AnyType:$result);
  let assemblyFormat = "$value attr-dict `:` type($value) `to` type($result)";
  let hasFolder = 1;
}

def RuntimeOp : PPL_SliceOp<"runtime"> {
  let summary = "Calls the runtime";
  let description = [{
    Calls `ppl_` followed by the name, with the function's context and the
    operands. The entry points are defined under `runtime/lib/Abi`.
  }];
  let arguments = (ins StrAttr:$name, Variadic<AnyType>:$arguments);
  let results = (outs Optional<AnyType>:$result);
  let assemblyFormat = [{
    $name `(` $arguments `)` attr-dict `:` functional-type($arguments, results)
  }];
}

def ExitOp : PPL_SliceOp<"exit", [WritesTrace]> {
  let summary = "Leaves the function from any depth of regions";
  let description = [{
    No pass writes this op, as other passes cannot see that it ends its block.
    It is read and lowered for the sake of files that hold it.
  }];
  let assemblyFormat = "attr-dict";
}

#endif // PPL_DIALECT_RUNTIMEOPS_TD
