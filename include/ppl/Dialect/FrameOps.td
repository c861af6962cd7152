// What outlined functions do with the frames of a trace.

#ifndef PPL_DIALECT_FRAMEOPS_TD
#define PPL_DIALECT_FRAMEOPS_TD

include "ppl/Dialect/PPLDialect.td"

def LoadOp : PPL_SliceOp<"load", [ReadsTrace, NamedResult]> {
  let summary = "A value that the trace keeps for slices to start from";
  let arguments = Slot;
  let results = (outs AnyTypeOf<[PPL_Carried, PPL_FramesType]>:$result);
  let assemblyFormat = SlotSyntax # "attr-dict `:` type($result)";
}

def StoreOp : PPL_SliceOp<"store", [WritesTrace]> {
  let summary = "Replaces a kept value, undoably, and says what changed";
  let description = [{
    An array is compared and copied only where `within` says that it may
    differ. `saved` is as for `ppl.keep_score`.
  }];
  let arguments = !con((ins PPL_Carried:$value), Slot,
                       (ins Optional<PPL_ChangeType>:$within));
  let results = (outs AnyTypeOf<[I1, I64, PPL_ChangeType]>:$change);
  let assemblyFormat = !strconcat("$value `,`", SlotSyntax) # [{
    (`within` $within^)? attr-dict `:` type($value) `->` type($change)
  }];
}

def PatchOp : PPL_SliceOp<"patch", [WritesTrace, AttrSizedOperandSegments]> {
  let summary = "As `ppl.store`, for one element of a kept array";
  let arguments = !con(Slot, (ins Variadic<I64>:$indices, PPL_Value:$element,
                                  Optional<PPL_ChangeType>:$within));
  let results = (outs PPL_AnyChange:$change);
  let assemblyFormat = SlotSyntax # [{
    `[` $indices `]` `=` $element (`within` $within^)? attr-dict
    `:` type($element) `->` type($change)
  }];
}

def UpdateSumOp : PPL_SliceOp<"update_sum", [WritesTrace]> {
  let summary = "A `ppl.sum`, from the terms that changed";
  let description = [{
    The slot keeps a tree of partial sums. Each is added up afresh from those
    below it, so the result depends on the terms alone and cannot drift.
  }];
  let arguments = !con(Slot, (ins PPL_ArrayType:$terms, PPL_ChangeType:$change));
  let results = (outs AnyTypeOf<[I64, F64]>:$result);
  let assemblyFormat = SlotSyntax # [{
    `,` $terms `changed` $change attr-dict
    `:` qualified(type($terms)) `->` type($result)
  }];
}

def UpdateBinsOp : PPL_SliceOp<"update_bins", [WritesTrace, AttrSizedOperandSegments]> {
  let summary = "A `ppl.scatter_add`, from the entries that changed";
  let description = [{
    The slot keeps the result, which `ppl.load` reads, and the old entries. The
    changes are those of the operands, in order. Gives the result's change.
  }];
  let arguments = !con(Slot, (ins PPL_ArrayType:$initial, PPL_ArrayType:$amounts,
                                  Variadic<PPL_ArrayType>:$indices,
                                  Variadic<PPL_ChangeType>:$changes));
  let results = (outs PPL_ChangeType:$result);
  let assemblyFormat = SlotSyntax # [{
    `,` $initial `[` $indices `]` `,` $amounts `changed` `(` $changes `)`
    attr-dict `:` qualified(type($initial)) `,` type($indices) `,`
    qualified(type($amounts))
  }];
}

def SaveColumnOp : PPL_SliceOp<"save_column", [WritesTrace]> {
  let summary = "Saves a slot of every pass, ahead of a loop that writes them";
  let arguments = (ins PPL_FramesType:$frames, ColumnAttr:$column);
  let assemblyFormat = "$frames `,` custom<Column>($column) attr-dict";
}

def OuterOp : PPL_SliceOp<"outer", [NoMemoryEffect]> {
  let summary = "The frame in which a loop was executed";
  let arguments = (ins PPL_FramesType:$frames);
  let results = (outs PPL_FramesType:$outerFrames, I64:$outerPass);
  let assemblyFormat = "$frames attr-dict";
}

def PassesOp : PPL_SliceOp<"passes", [ReadsTrace, NamedResult]> {
  let summary = "The number of passes that the trace has of a loop";
  let arguments = (ins PPL_FramesType:$frames);
  let results = (outs I64:$result);
  let assemblyFormat = "$frames attr-dict";
}

def OpenLoopOp : PPL_SliceOp<"open_loop", [WritesTrace]> {
  let summary = "The frames of a loop, which are made if it has none here yet";
  let arguments = !con(Slot, (ins I64Attr:$region));
  let results = (outs PPL_FramesType:$result);
  let assemblyFormat = SlotSyntax # "`region` $region attr-dict";
}

def ReserveOp : PPL_SliceOp<"reserve", [WritesTrace]> {
  let summary = "Makes room for a number of passes";
  let arguments = (ins PPL_FramesType:$frames, I64:$count);
  let assemblyFormat = "$frames `,` $count attr-dict";
}

def ResizeOp : PPL_SliceOp<"resize", [WritesTrace]> {
  let summary = "Sets a loop's number of passes, and drops the sites past it";
  let arguments = (ins PPL_FramesType:$frames, I64:$oldCount, I64:$count);
  let assemblyFormat = "$frames `from` $oldCount `to` $count attr-dict";
}

def ChooseArmOp : PPL_SliceOp<"choose_arm", [WritesTrace]> {
  let summary = "Keeps a branch's condition, and says whether the arm is new";
  let description = [{
    If the old trace took the other arm, its sites are dropped. The region is
    that of the first arm.
  }];
  let arguments = !con(Slot, (ins I64Attr:$region, I1:$condition, I1:$isNew));
  let results = (outs I1:$result);
  let assemblyFormat =
      SlotSyntax # "`region` $region `,` $condition `new` $isNew attr-dict";
}

def CountPassesOp : PPL_CheckedOp<"count_passes", [OutlinedOnly]> {
  let summary = "The passes from one bound to another, held to their limit";
  let arguments = (ins I64:$first, I64:$last);
  let results = (outs I64:$result);
  let assemblyFormat = "$first `to` $last attr-dict";
}

def CountPassOp : PPL_CheckedOp<"count_pass", [OutlinedOnly]> {
  let summary = "Counts one pass of a `while` loop toward the limit";
  let assemblyFormat = "attr-dict";
}

def AuditOp : PPL_SliceOp<"audit", [WritesTrace]> {
  let summary = "Notes a use of an array that slices would patch";
  let description = [{
    Patching holds only if no element is assigned twice, or after it was read.
    The first execution finds out. With no indices, the array is begun afresh.
  }];
  let arguments = (ins I64Attr:$array, Variadic<I64>:$indices,
                       UnitAttr:$assigns);
  let assemblyFormat = "$array `[` $indices `]` attr-dict";
}

#endif // PPL_DIALECT_FRAMEOPS_TD
