// The steps of a run that differ when it spreads over several processes.

#ifndef PPL_RUNTIME_DRIVER_ENGINE_H
#define PPL_RUNTIME_DRIVER_ENGINE_H

#include "ppl/Runtime/Data/TextFile.h"
#include "ppl/Runtime/Draws/DrawStore.h"
#include "ppl/Runtime/Inference/Run.h"

namespace ppl::runtime {

/// As it stands, it does everything in this process.
class Engine {
public:
  virtual ~Engine() = default;

  virtual std::string readInput(const std::string &path) {
    return readTextFile(path, maxDataFileBytes);
  }
  /// Leaves the draws of the whole run in `store`, also when it throws.
  virtual void fill(DrawStore &store, Run &run) { infer(run); }
  /// Called by another thread once it has stopped the run, to save `store`.
  virtual void awaitDraws() {}
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DRIVER_ENGINE_H
