// Passes that analyse a model and outline functions from it.

include "mlir/Pass/PassBase.td"

def Factorise : Pass<"ppl-factorise", "::mlir::ModuleOp"> {
  let summary = "Finds what each factor of the density depends on";
  let description = [{
    Runs the provenance analysis and gives each `ppl.sample` and `ppl.factor`
    the attribute `ppl.depends_on`: the numbers of the sample statements that
    its address, parameters, observed value and enclosing conditions can depend
    on. Factors that lack a number in `ppl.factor` get one first.
  }];
}

def Slice : Pass<"ppl-slice", "::mlir::ModuleOp"> {
  let summary = "Outlines a function for each latent sample statement";
  let description = [{
    The function of a statement starts at one of its sites, in the middle of any
    loops and branches. It visits that site, scores the sites that the new value
    reaches, reads the others, and ends when the change has died out. The pass
    also outlines `execute`, which runs the whole program over the same trace.
    It needs `--ppl-factorise` first.

    Each flavour has a trace layout of its own:

    | Flavour | Functions |
    | --- | --- |
    | `update` | slices for Markov chain methods |
    | `whole` | `execute` alone, the baseline for `--no-slicing` |
    | `blanket` | slices that add up what a site's gradient needs, and compute nothing |
    | `open` | as `update`, but each score and read calls the user's context |
  }];
  let options = [
    ListOption<"flavours", "flavours", "std::string",
               "Which flavours to outline; `update` if none is given">
  ];
  let dependentDialects = ["::mlir::func::FuncDialect"];
}

def OutlineReplay : Pass<"ppl-outline-replay", "::mlir::ModuleOp"> {
  let summary = "Outlines the function that turns a trace into a draw";
  let description = [{
    The function takes each latent's value from the runtime, computes the
    records, and scores nothing. It needs `--ppl-factorise` first.
  }];
  let dependentDialects = ["::mlir::func::FuncDialect"];
}

def OutlineResume : Pass<"ppl-outline-resume", "::mlir::ModuleOp"> {
  let summary = "Outlines the code from each statement to the next";
  let description = [{
    Cuts the model at each sample, factor and record, since any address may be
    observed from outside. One function runs from the start and one from each
    statement, in the middle of any loops and branches, to the next `ppl.suspend`
    or the end. Values that are live across a statement go to numbered words of
    the particle's state. It needs `--ppl-factorise` first.
  }];
  let dependentDialects = ["::mlir::func::FuncDialect"];
}
