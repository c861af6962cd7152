// Refusing what cannot fit, before the system has to.

#ifndef PPL_RUNTIME_SUPPORT_MEMORY_H
#define PPL_RUNTIME_SUPPORT_MEMORY_H

#include <string>
#include <string_view>

namespace ppl::runtime {

/// In bytes, under version 1 or 2 of Linux's control groups; infinite if there
/// is none. `root` is the folder that holds `proc` and `sys`.
double controlGroupMemoryLimit(const std::string &root = "/");

/// Throws if `bytes` is more than the machine has or the process may take. The
/// message says what needs it and which option to lower.
void requireMemory(double bytes, std::string_view what,
                   std::string_view option);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_MEMORY_H
