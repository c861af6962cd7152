// The files that a run writes, however it ends.

#ifndef PPL_RUNTIME_LIB_DRIVER_RUNOUTPUTS_H
#define PPL_RUNTIME_LIB_DRIVER_RUNOUTPUTS_H

#include "ppl/Runtime/Draws/DrawStore.h"
#include "ppl/Runtime/Draws/OutputFile.h"
#include "ppl/Runtime/Driver/Options.h"

namespace ppl::runtime {

class RunOutputs {
public:
  /// Throws if a path cannot be written, or is one of the run's inputs.
  explicit RunOutputs(const RunOptions &options);

  void writeDraws(const DrawStore &store);
  void writeStats(std::string_view json);

  /// Writes the draws so far, if there are any, and gives a note that says
  /// where. After a fault they do not replace an earlier file.
  std::optional<Note> rescueDraws(DrawStore &store, bool isAfterFault);

  bool usesStandardOutput() const;

private:
  std::optional<OutputFile> draws;
  std::optional<OutputFile> stats;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRIVER_RUNOUTPUTS_H
