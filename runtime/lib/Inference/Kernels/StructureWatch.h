// Tells whether a chain needs tempering.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_STRUCTUREWATCH_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_STRUCTUREWATCH_H

#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

/// Watches the number of latents, and the ints outside loops that decide the
/// structure, such as a number of components.
class StructureWatch {
public:
  explicit StructureWatch(const Trace &trace);

  void look(Trace &trace);
  bool isStuck(bool canResize) const;

private:
  struct Watched {
    int64_t statement;
    Word value = 0;
    int64_t moves = 0;
  };

  std::vector<Watched> watched;
  size_t latentCount = 0;
  int64_t resizes = 0;
  int64_t looks = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_STRUCTUREWATCH_H
