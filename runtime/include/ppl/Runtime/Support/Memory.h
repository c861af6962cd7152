// Refusing what cannot fit, before the system has to.

#ifndef PPL_RUNTIME_SUPPORT_MEMORY_H
#define PPL_RUNTIME_SUPPORT_MEMORY_H

#include <string_view>

namespace ppl::runtime {

/// Throws if `bytes` is more than the machine has or the process may take. The
/// message says what needs it and which option to lower.
void requireMemory(double bytes, std::string_view what,
                   std::string_view option);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_MEMORY_H
