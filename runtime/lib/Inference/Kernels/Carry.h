// Moves a real and carries its children along.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_CARRY_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_CARRY_H

#include "Transition.h"

namespace ppl::runtime {

/// Slice sampling in the non-centred form of the model: each child keeps its
/// standardised value, so a scale can shrink or grow with all that it scales.
/// Taken in turn with the plain kernel, this is interweaving (Yu and Meng,
/// 2011).
class Carry {
public:
  /// Nothing unless the statement is a real with children that can follow it.
  static std::optional<Carry> plan(const Trace &trace, int64_t statement);

  void move(const Transition &transition, Site site, Width &width);

private:
  class Follower;

  /// By statement.
  std::vector<char> isChild;
  /// In execution order.
  std::vector<double> standards;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_CARRY_H
