// Passes that analyse a model and outline functions from it.

include "mlir/Pass/PassBase.td"

def Simplify : Pass<"ppl-simplify", "::mlir::ModuleOp"> {
  let summary = "Folds a model, fuses its links and sets data-only work apart";
  let description = [{
    A probability or rate that can round to 0 or 1, such as `logistic(x)`, gets
    its log odds or its log as a further parameter of its distribution. That
    value follows it through variables and arrays.

    Loops, arrays and dear maths that depend only on data move into `ppl.setup`
    ops, which run once. What also depends on a loop's counter becomes a table.

    The outlining passes do all this themselves if it has not been done.
  }];
}

def LeaveOutData : Pass<"ppl-leave-out-data", "::mlir::ModuleOp"> {
  let summary = "Makes a model predict without the data that it only observes";
  let description = [{
    An observed value that is computed from one of these inputs becomes a
    placeholder, so the model is good only for drawing its observations. Where
    such an input must have the length of another array, that array gives the
    length. An input that nothing else needs is then removed.

    It must run before any other pass, as they describe the model's inputs.
  }];
  let options = [
    ListOption<"names", "names", "std::string", "The inputs that are not given">
  ];
}

def AnnotateDependence : Pass<"ppl-annotate-dependence", "::mlir::ModuleOp"> {
  let summary = "Shows the dependence analyses, as attributes of each op";
  let description = [{
    Each attribute lists factor numbers, or says `all` where a value comes from
    an unknown caller or callee.

    | Attribute | The sample statements that |
    | --- | --- |
    | `provenance` | the result can depend on |
    | `changed_by` | can change the result when one of their sites is updated |
    | `reshaped_by` | can change a length in it |
    | `controlled_by` | decide whether or how often the op's regions run |
  }];
  let options = [
    Option<"variational", "variational", "bool", "false",
           "Count a site as changed when its support is">
  ];
}

def Factorise : Pass<"ppl-factorise", "::mlir::ModuleOp"> {
  let summary = "Finds what each factor of the density depends on";
  let description = [{
    Runs the provenance analysis and gives each `ppl.sample` and `ppl.factor`
    the attribute `ppl.depends_on`: the numbers of the sample statements that
    its address, parameters, observed value and enclosing conditions can depend
    on. Factors that lack a number in `ppl.factor` get one first.

    It also gives each factor its roles:

    | Attribute | Meaning |
    | --- | --- |
    | `ppl.predictive` | no observation or `ppl.factor` depends on this latent |
    | `ppl.smooth` | this latent is real, and decides no address, no length, and no branch or loop that holds a site |
    | `ppl.thresholded` | this latent is real, and is compared or rounded |
    | `ppl.observable` | this latent may have one of the `observed` addresses |
    | `ppl.aligned` | no latent decides whether or how often it runs |
    | `ppl.aligned_loops` | otherwise: how many of the loops around it make the same passes in every trace |
  }];
  let options = [
    ListOption<"observed", "observed", "std::string",
               "Addresses that will be observed from outside the model">
  ];
}

def Slice : Pass<"ppl-slice", "::mlir::ModuleOp"> {
  let summary = "Outlines a function for each latent sample statement";
  let description = [{
    The function of a statement starts at one of its sites, in the middle of any
    loops and branches. It visits that site, scores the sites that the new value
    reaches, reads the others, and ends when the change has died out. The pass
    also outlines `execute`, which runs the whole program over the same trace.
    It needs `--ppl-factorise` first, and scores a factor only if its
    `ppl.depends_on` names the statement, or a latent whose length or support
    the statement can change.

    Each flavour has a trace layout of its own:

    | Flavour | Functions |
    | --- | --- |
    | `update` | slices for Markov chain methods |
    | `pruned` | as `update`, without the predictive statements; nothing if there are none |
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
    or the end. Values that are live across a statement go to numbered words of the particle's state. It needs `--ppl-factorise` first.

    Where a latent decides which statements a pass runs, the end of the pass is
    a further cut, a checkpoint, at which particles can be resampled. A module
    with the `pruned` flavour also gets functions for the pruned model.
  }];
  let options = [
    Option<"onDemand", "on-demand", "bool", "false",
           "Outline only what methods that keep a trace need: to draw "
           "predictions, or to find that a loop never ends">,
    Option<"particles", "particles", "bool", "false",
           "With `on-demand`, also what `mcmc` needs to run particles">
  ];
  let dependentDialects = ["::mlir::func::FuncDialect"];
}

def OutlineDensity : Pass<"ppl-outline-density", "::mlir::ModuleOp"> {
  let summary = "Outlines the log density as a function of real coordinates";
  let description = [{
    Some latents become functions of `ppl.coordinate`s, and the others are held
    at given values. Each term that the coordinates can change becomes a
    `ppl.factor`, and the rest are dropped. The function is for traces that are
    known to run without a fault, so it checks only what the coordinates can
    change. The pass needs `--ppl-factorise` first.

    | Flavour | Coordinates |
    | --- | --- |
    | `free` | of the smooth latents, without bounds, and with the log Jacobian as further terms |
    | `pruned` | as `free`, without the predictive statements; nothing if there are none |
    | `summed` | as `pruned` if there are predictive statements, or else as `free`, with the labels and chains summed out; nothing if there are none |
| `written` | the numbers of every real latent, as they are |
  }];
  let options = [
    ListOption<"flavours", "flavours", "std::string",
               "Which flavours to outline; `free` if none is given">
  ];
  let dependentDialects = ["::mlir::func::FuncDialect"];
}

def Differentiate : Pass<"ppl-differentiate", "::mlir::ModuleOp"> {
  let summary = "Makes each outlined density give its gradient, in reverse mode";
  let description = [{
    A term's adjoint is 1, so each pass of a loop sends its own terms' adjoints
    back at once, with `ppl.accumulate`. Only a value that a later pass, call or
    array element needs is written on the tape, with `ppl.link`. Loops that both
    gather and call `exp` or `log` are then split, so that the calls vectorise.
  }];
}

def LayOutTrace : Pass<"ppl-lay-out-trace", "::mlir::ModuleOp"> {
  let summary = "Turns the names of slots into columns";
  let description = [{
    Each loop's frames get a column for each slot of its body, and the module's
    description gets their widths.
  }];
}

def OwnArrays : Pass<"ppl-own-arrays", "::mlir::ModuleOp"> {
  let summary = "Decides which writes to arrays are in place";
  let description = [{
    Until here arrays are values. The pass adds a `ppl.share` wherever an array
    gains a second name, so that only a write to such an array copies it. It
    marks the ops on arrays `in_memory`, which gives them their effects.
  }];
}
