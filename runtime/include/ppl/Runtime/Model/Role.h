// What the compiler has found a latent statement to be.

#ifndef PPL_RUNTIME_MODEL_ROLE_H
#define PPL_RUNTIME_MODEL_ROLE_H

#include <string_view>

namespace ppl::runtime {

/// A statement has the first of these that fits it.
enum class Role {
  /// No observation or `factor` depends on it.
  Predictive,
  /// It is real, and decides no address, no length, and no branch or loop that
  /// holds a site.
  Smooth,
  /// It can be summed out, one site at a time or by the forward algorithm.
  Label,
  Chain,
  /// It can add, drop, rename or resize other latents.
  Structural,
  /// Its later sites depend on its earlier ones.
  Path,
  Other,
};

/// In the order of `Role`.
inline constexpr std::string_view roleNames[] = {
    "predictive", "smooth", "label", "chain", "structural", "path", "other"};

inline std::string_view nameOf(Role role) {
  return roleNames[static_cast<size_t>(role)];
}

} // namespace ppl::runtime

#endif // PPL_RUNTIME_MODEL_ROLE_H
