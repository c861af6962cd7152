// How an update visits, scores, adds and renames sites.

#ifndef PPL_LIB_TRANSFORMS_SLICING_UPDATESITES_H
#define PPL_LIB_TRANSFORMS_SLICING_UPDATESITES_H

#include "UpdateSteps.h"

namespace ppl {

class UpdateSites {
public:
  UpdateSites(Environment &environment, Changes &changes, UpdateSteps &steps)
      : environment(environment), changes(changes), steps(steps),
        builder(environment.builder), plan(environment.plan) {}

  void visit(SampleOp sample);
  /// For a factor or a summed loop, if a change reaches it.
  void write(mlir::Operation *op);

private:
  void writeLatent(SampleOp sample);
  void writeObservation(mlir::Operation *op);
  void writeSummedLoop(mlir::Operation *loop);
  void score(mlir::Operation *op, mlir::Value isNewSite);
  mlir::Value isRenamed(SampleOp sample);

  Environment &environment;
  Changes &changes;
  UpdateSteps &steps;
  CodeBuilder &builder;
  SlicePlan &plan;
};

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_SLICING_UPDATESITES_H
