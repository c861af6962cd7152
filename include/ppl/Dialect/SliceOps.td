// Ops of the functions that are outlined from a model.

#ifndef PPL_DIALECT_SLICEOPS_TD
#define PPL_DIALECT_SLICEOPS_TD

include "mlir/Interfaces/InferTypeOpInterface.td"
include "ppl/Dialect/PPLDialect.td"

def OutlinedOnly : NativeOpTrait<"OutlinedOnly"> { let cppNamespace = "::ppl"; }
class PPL_SliceOp<string mnemonic, list<Trait> traits = []>
    : PPL_Op<mnemonic, traits # [OutlinedOnly]>;

defvar ReadsTrace = MemoryEffects<[MemRead<TraceResource>]>;
defvar WritesTrace =
    MemoryEffects<[MemRead<TraceResource>, MemWrite<TraceResource>]>;
defvar Slot = (ins PPL_FramesType:$frames, I64:$pass, I64Attr:$column);

def VisitOp : PPL_SliceOp<"visit", [WritesTrace, AttrSizedOperandSegments]> {
  let summary = "Asks the context for a new value of a site, and scores it";
  let description = [{
    Leaves the function if the value is the old one or has density zero.

    ```mlir
    %new = ppl.visit 0 at %frames[%pass, 0] from Normal(%zero, %one) : f64
    ```
  }];
  let arguments = !con((ins I64Attr:$statement), Slot,
      (ins StrAttr:$distribution, Variadic<PPL_Value>:$parameters,
           OptionalAttr<StrAttr>:$proposal,
           Variadic<PPL_Value>:$proposalParameters));
  let results = (outs PPL_Value:$result);
  let assemblyFormat = [{
    $statement `at` $frames `[` $pass `,` $column `]` `from`
    custom<Distribution>($distribution, $parameters, type($parameters))
    (`proposal` custom<Distribution>($proposal, $proposalParameters,
                                     type($proposalParameters))^)?
    attr-dict `:` type($result)
  }];
}

def ScoreOp : PPL_SliceOp<"score", [WritesTrace, AttrSizedOperandSegments]> {
  let summary = "The log density of a site whose value stays as it is";
  let description = [{
    Without a distribution the value is the log density, as in `ppl.factor`.
    Leaves the function if the density is zero, unless the op is `unchecked`,
    in which case the sum over its loop is checked. The address is only for
    messages.

    ```mlir
    %scored = ppl.score 1, %two : f64 from Normal(%new, %one)
    ```
  }];
  let arguments = (ins I64Attr:$statement, PPL_Value:$value,
                       OptionalAttr<StrAttr>:$distribution,
                       Variadic<PPL_Value>:$parameters,
                       Optional<PPL_StringType>:$address);
  let results = (outs F64:$result);
  let assemblyFormat = [{
    $statement `,` $value `:` type($value)
    (`from` custom<Distribution>($distribution, $parameters,
                                 type($parameters))^)?
    (`address` $address^)? attr-dict
  }];
}

def ReadOp : PPL_SliceOp<"read", [ReadsTrace]> {
  let summary = "The trace's value of a site";
  let description = [{
    ```mlir
    %old = ppl.read 2 at %frames[%pass, 3] : f64
    ```
  }];
  let arguments = !con((ins I64Attr:$statement), Slot);
  let results = (outs PPL_Value:$result);
  let assemblyFormat = [{
    $statement `at` $frames `[` $pass `,` $column `]` attr-dict `:` type($result)
  }];
}

def LoadOp : PPL_SliceOp<"load", [ReadsTrace]> {
  let summary = "A value that the trace keeps for slices to start from";
  let arguments = Slot;
  let results = (outs AnyTypeOf<[PPL_Carried, PPL_FramesType]>:$result);
  let assemblyFormat = [{
    $frames `[` $pass `,` $column `]` attr-dict `:` type($result)
  }];
}

def StoreOp : PPL_SliceOp<"store", [WritesTrace]> {
  let summary = "Replaces a kept value, undoably, and says what changed";
  let description = [{
    The result is an `i1` for a scalar. For an array it is an `i64`: 0 when no
    element changed, the index when one did, and negative when several did.
  }];
  let arguments = !con((ins PPL_Carried:$value), Slot);
  let results = (outs AnyTypeOf<[I1, I64]>:$change);
  let assemblyFormat = [{
    $value `,` $frames `[` $pass `,` $column `]` attr-dict
    `:` type($value) `->` type($change)
  }];
}

def SuspendOp : PPL_SliceOp<"suspend", [WritesTrace]> {
  let summary = "Hands a statement to the context and leaves the function";
  let description = [{
    The context goes on with the statement's resume function. The operands are
    the address and the parameters, if any, then the value that is observed,
    recorded or added to the density, if any.
  }];
  let arguments = (ins I64Attr:$statement, Variadic<PPL_Value>:$values);
  let assemblyFormat = [{
    $statement `(` $values `:` type($values) `)` attr-dict
  }];
}

def ExitOp : PPL_SliceOp<"exit", [WritesTrace]> {
  let summary = "Leaves the function from any depth of regions";
  let assemblyFormat = "attr-dict";
}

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

#endif // PPL_DIALECT_SLICEOPS_TD
