// Moves all the smooth latents by NUTS, given the other latents or with labels
// and chains summed out.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_NUTSKERNEL_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_NUTSKERNEL_H

#include "Gradient/Hamiltonian.h"

namespace ppl::runtime {

/// Each structure that warm-up often meets is tuned apart, and in any other the
/// kernel does nothing. No move here changes the structure, so choosing by it
/// is sound.
class NutsKernel final : public Kernel {
public:
  NutsKernel(const Trace &trace, const GradientProgram &program,
             NutsDevices devices);

  void adapt(ChainState &chain, const WindowEnd &window) override;
  bool hasOutgrownSums(bool hasExplored) const override {
    return std::ranges::any_of(structures, [&](const auto &entry) {
      return entry.second.hamiltonian &&
             entry.second.hamiltonian->target().hasOutgrown(hasExplored);
    });
  }

private:
  /// By statement, the number of sites; then the length of each array, and
  /// whether each site that may be observed is.
  using Structure = std::vector<int64_t>;

  struct Visits {
    /// Lately, as old ones are discounted.
    double count = 0;
    std::unique_ptr<Hamiltonian> hamiltonian;
    /// The last window that it has not yet adapted to. It can do so only while
    /// the chain has its structure.
    std::optional<WindowEnd> pending;
  };

  void move(Transition &transition) override;
  /// Null if there is nothing to move.
  Visits *visitsOf(Trace &trace, bool mayAdd);

  const GradientProgram &program;
  NutsDevices devices;
  bool isStructureFixed;
  Structure structure;
  std::map<Structure, Visits> structures;
  int64_t tunedCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_NUTSKERNEL_H
