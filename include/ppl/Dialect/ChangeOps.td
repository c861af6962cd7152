// Which elements of an array an update has changed, and which passes read them.

#ifndef PPL_DIALECT_CHANGEOPS_TD
#define PPL_DIALECT_CHANGEOPS_TD

include "ppl/Dialect/PPLDialect.td"

def ChangeOp : PPL_Op<"change", [Pure, ConstantLike, NamedResult]> {
  let summary = "A change to every element, or to none";
  let arguments = (ins BoolAttr:$value);
  let results = (outs PPL_ChangeType:$result);
  let assemblyFormat = "$value attr-dict";
  let hasFolder = 1;
}

def AnyChangedOp : PPL_SliceOp<"any_changed", [Pure]> {
  let summary = "Whether a change names some element";
  let arguments = (ins PPL_ChangeType:$change);
  let results = (outs I1:$result);
  let assemblyFormat = "$change attr-dict";
  let hasFolder = 1;
}

def AllChangedOp : PPL_SliceOp<"all_changed", [Pure]> {
  let summary = "Whether a change is to every element";
  let arguments = (ins PPL_ChangeType:$change);
  let results = (outs I1:$result);
  let assemblyFormat = "$change attr-dict";
  let hasFolder = 1;
}

def ChangeAtOp : PPL_SliceOp<"change_at", [ReadsTrace]> {
  let summary = "The change to one element or row of an array";
  let description = [{ An index of 0 stands for any. }];
  let arguments = (ins PPL_ChangeType:$change, Variadic<I64>:$indices);
  let results = (outs PPL_AnyChange:$result);
  let assemblyFormat = "$change `[` $indices `]` attr-dict `:` type($result)";
  let hasFolder = 1;
}

def ChangeAlongOp : PPL_SliceOp<"change_along", [ReadsTrace]> {
  let summary = "The values that one index takes among some changed elements";
  let description = [{
    The elements are those that fit the indices, of which 0 stands for any.
    Dimensions count from 0.
  }];
  let arguments = (ins PPL_ChangeType:$change, Variadic<I64>:$indices,
                       I64Attr:$dimension);
  let results = (outs PPL_ChangeType:$result);
  let assemblyFormat =
      "$change `[` $indices `]` `dimension` $dimension attr-dict";
  let hasFolder = 1;
}

def AddChangeOp : PPL_SliceOp<"add_change", [WritesTrace]> {
  let summary = "A change, and that of one further element or row";
  let arguments = (ins PPL_ChangeType:$change, Variadic<I64>:$indices,
                       PPL_AnyChange:$element);
  let results = (outs PPL_ChangeType:$result);
  let assemblyFormat =
      "$change `[` $indices `]` `,` $element attr-dict `:` type($element)";
}

def NextChangedOp : PPL_SliceOp<"next_changed", [ReadsTrace]> {
  let summary = "The least changed first index above a given one";
  let arguments = (ins PPL_ChangeType:$change, I64:$after, I64:$otherwise);
  let results = (outs I64:$result);
  let assemblyFormat = "$change `after` $after `or` $otherwise attr-dict";
}

def NextReaderOp : PPL_SliceOp<"next_reader", [ReadsTrace]> {
  let summary = "The next pass of a loop that reads a changed element";
  let description = [{
    The columns hold the indices that each pass reads, which follow from the
    data. Gives the number of passes if there is no such pass.
  }];
  let arguments = (ins PPL_ChangeType:$change, PPL_FramesType:$frames,
                       I64:$after, TypedArrayAttrBase<ColumnAttr, "columns">:$columns);
  let results = (outs I64:$result);
  let assemblyFormat = "$change `in` $frames $columns `after` $after attr-dict";
}

def FindReadersOp : PPL_SliceOp<"find_readers", [WritesTrace]> {
  let summary = "Lists the passes whose slot holds an index, and counts them";
  let description = [{
    The list of an index that follows from the data is made once. One that
    `varies` is looked for each time. With `of_site` the slot is a latent's.
  }];
  let arguments = (ins PPL_FramesType:$frames, ColumnAttr:$column, I64:$index,
                       UnitAttr:$varies, UnitAttr:$of_site);
  let results = (outs I64:$result);
  let assemblyFormat = "$index `in` $frames `,` custom<Column>($column) attr-dict";
}

def ReaderOp : PPL_SliceOp<"reader", [ReadsTrace]> {
  let summary = "A pass from the last list of readers, which counts from 0";
  let arguments = (ins I64:$position);
  let results = (outs I64:$result);
  let assemblyFormat = "$position attr-dict";
}

#endif // PPL_DIALECT_CHANGEOPS_TD
