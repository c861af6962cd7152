// What outlined functions do with the sites of a trace.

#ifndef PPL_DIALECT_SLICEOPS_TD
#define PPL_DIALECT_SLICEOPS_TD

include "ppl/Dialect/PPLDialect.td"

defvar Site = !con((ins I64Attr:$statement), Slot);
defvar SiteSyntax = !strconcat("$statement `at`", SlotSyntax);
defvar Priors = (ins StrAttr:$distribution, Variadic<PPL_Value>:$parameters,
                     OptionalAttr<StrAttr>:$proposal,
                     Variadic<PPL_Value>:$proposalParameters);
defvar PriorsSyntax = [{
  `from` custom<Distribution>($distribution, $parameters, type($parameters))
  (`proposal` custom<Distribution>($proposal, $proposalParameters,
                                   type($proposalParameters))^)?
}];

def VisitOp : PPL_SliceOp<"visit", [WritesTrace, AttrSizedOperandSegments,
                                    NamedResult]> {
  let summary = "Asks the context for a new value of a site, and scores it";
  let description = [{
    Stops the update if the value is the old one or has density zero.

    ```mlir
    %x = ppl.visit 0 at %frames[%pass, "x"] from Normal(%zero, %one) : f64
    ```
  }];
  let arguments = !con(Site, Priors);
  let results = (outs PPL_Value:$result);
  let assemblyFormat = !strconcat(SiteSyntax, PriorsSyntax, "attr-dict `:` type($result)");
}

def ScoreOp : PPL_SliceOp<"score", [WritesTrace, AttrSizedOperandSegments]> {
  let summary = "The log density of a site whose value stays as it is";
  let description = [{
    Without a distribution the value is the log density, as in `ppl.factor`.
    Stops the update if the density is zero, unless the op is `unchecked`, in
    which case the sum over its loop is checked. The address is only for
    messages.

    ```mlir
    %scored = ppl.score 1, %two : f64 from Normal(%x, %one)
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

def ScoreElementsOp : PPL_SliceOp<"score_elements",
                                  [WritesTrace, AttrSizedOperandSegments]> {
  let summary = "As `ppl.score`, for a vector of independent elements";
  let description = [{
    The slot keeps partial sums of the elements' log densities. Only those that
    one of the changes reaches are computed again.
  }];
  let arguments = !con(Site, (ins PPL_Value:$value, StrAttr:$distribution,
                                  Variadic<PPL_Value>:$parameters,
                                  Variadic<PPL_ChangeType>:$changes));
  let results = (outs F64:$result);
  let assemblyFormat = SiteSyntax # [{
    `,` $value `:` type($value)
    `from` custom<Distribution>($distribution, $parameters, type($parameters))
    `changed` `(` $changes `)` attr-dict
  }];
}

def KeepScoreOp : PPL_SliceOp<"keep_score", [WritesTrace]> {
  let summary = "Replaces a site's log density, and counts the difference";
  let description = [{
    A new site has no old log density. `prior` counts the difference as a
    latent's, `summed` says that the slot is a whole loop's, and `saved` that
    `ppl.save_column` has made an entry in the undo log needless.
  }];
  let arguments = !con((ins F64:$logDensity), Slot,
                       (ins Optional<I1>:$isNew, UnitAttr:$prior,
                            UnitAttr:$summed));
  let assemblyFormat =
      !strconcat("$logDensity `,`", SlotSyntax, "(`new` $isNew^)? attr-dict");
}

def ReadOp : PPL_SliceOp<"read", [ReadsTrace, NamedResult]> {
  let summary = "The trace's value of a site";
  let description = [{
    ```mlir
    %old = ppl.read 2 at %frames[%pass, "x"] : f64
    ```
  }];
  let arguments = Site;
  let results = (outs PPL_Value:$result);
  let assemblyFormat = SiteSyntax # "attr-dict `:` type($result)";
}

def PlaceOp : PPL_SliceOp<"place", [WritesTrace, AttrSizedOperandSegments]> {
  let summary = "Brings up to date a latent that may have no value to keep";
  let description = [{
    The site may be new, renamed, resized, redrawn, or the one to visit. It is
    drawn, or takes over the value of its address, and is scored. Stops the
    update if its density is zero. `often_new` says that updates add such
    sites, so that drawing one is worth inlining.
  }];
  let arguments = !con(Site, (ins PPL_StringType:$address, I1:$isNew), Priors,
                       (ins UnitAttr:$often_new));
  let assemblyFormat = !strconcat(SiteSyntax, "`address` $address `new` $isNew",
                                  PriorsSyntax, "attr-dict");
}

def SiteChangeOp : PPL_SliceOp<"site_change", [ReadsTrace]> {
  let summary = "What the last `ppl.visit` or `ppl.place` changed of its value";
  let results = (outs PPL_ChangeType:$result);
  let assemblyFormat = "attr-dict";
}

def ClaimOp : PPL_SliceOp<"claim", [WritesTrace]> {
  let summary = "Gives a new or renamed observation its address";
  let arguments = !con(Site, (ins PPL_StringType:$address, I1:$isNew));
  let assemblyFormat = SiteSyntax # "`address` $address `new` $isNew attr-dict";
}

def IsRenamedOp : PPL_SliceOp<"is_renamed", [ReadsTrace]> {
  let summary = "Whether a site had another address";
  let arguments = !con(Slot, (ins PPL_StringType:$address));
  let results = (outs I1:$result);
  let assemblyFormat = SlotSyntax # "`,` $address attr-dict";
}

def SeekOp : PPL_SliceOp<"seek", [WritesTrace]> {
  let summary = "Names the site to visit, in a slice that starts before it";
  let arguments = Site;
  let assemblyFormat = SiteSyntax # "attr-dict";
}

def IsSoughtOp : PPL_SliceOp<"is_sought", [ReadsTrace]> {
  let summary = "Whether a site is to be visited or redrawn";
  let description = [{
    With `alone`: whether it is to be visited, and no site is to be redrawn.
  }];
  let arguments = !con(Site, (ins UnitAttr:$alone));
  let results = (outs I1:$result);
  let assemblyFormat = SiteSyntax # "attr-dict";
}

def NeedsEachPassOp : PPL_SliceOp<"needs_each_pass", [ReadsTrace]> {
  let summary = "Whether a loop's passes must run one by one, with every check";
  let description = [{
    They must if a site of one of the statements is sought among them, or if
    the execution goes on past impossible sites.
  }];
  let arguments = (ins PPL_FramesType:$frames, DenseI64ArrayAttr:$statements);
  let results = (outs I1:$result);
  let assemblyFormat = "$frames `,` $statements attr-dict";
}

def CheckScoresOp : PPL_SliceOp<"check_scores", [WritesTrace]> {
  let summary = "Stops the update unless its log densities add up to a number";
  let assemblyFormat = "attr-dict";
}

def ScoresAreFiniteOp : PPL_SliceOp<"scores_are_finite", [ReadsTrace]> {
  let summary = "Whether the update's log densities add up to a number";
  let results = (outs I1:$result);
  let assemblyFormat = "attr-dict";
}

def StoppedOp : PPL_SliceOp<"stopped", [ReadsTrace, NamedResult]> {
  let summary = "Whether an op has stopped the update";
  let description = [{
    The function must then return, as later code may rely on what failed.
  }];
  let results = (outs I1:$result);
  let assemblyFormat = "attr-dict";
}

def AddToSignalOp : PPL_SliceOp<"add_to_signal", [WritesTrace]> {
  let summary = "Adds a site's kept log density to a gradient's signal";
  let description = [{
    If the site would be drawn again, its variational log density is
    subtracted.
  }];
  let arguments = !con(Slot, (ins I1:$isRedrawn));
  let assemblyFormat = SlotSyntax # "`redrawn` $isRedrawn attr-dict";
}

#endif // PPL_DIALECT_SLICEOPS_TD
