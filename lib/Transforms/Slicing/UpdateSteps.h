// How an update treats the ops that are one step and hold no site.

#ifndef PPL_LIB_TRANSFORMS_SLICING_UPDATESTEPS_H
#define PPL_LIB_TRANSFORMS_SLICING_UPDATESTEPS_H

#include "Changes.h"
#include "Sites.h"

namespace ppl {

class UpdateSteps {
public:
  UpdateSteps(Environment &environment, Changes &changes,
              const AppendPositions &positions)
      : environment(environment), changes(changes), positions(positions),
        builder(environment.builder), plan(environment.plan) {}

  /// Runs the step again if a change reaches it.
  void write(mlir::Operation *op);

  /// Binds the results of a step to those of its copy. `change` is that of a
  /// `ppl.get`; the results of any other step change as a whole if it holds.
  void defineResults(mlir::Operation *op, mlir::Operation *copy,
                     mlir::Value change);

private:
  /// Changes one element of a finished array, in place of building it again.
  void patch(mlir::Operation *write);
  void updateSum(SumOp sum);
  void updateBins(ScatterAddOp scatter);

  Environment &environment;
  Changes &changes;
  const AppendPositions &positions;
  CodeBuilder &builder;
  SlicePlan &plan;
};

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_SLICING_UPDATESTEPS_H
