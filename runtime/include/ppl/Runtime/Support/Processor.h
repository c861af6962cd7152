// Refusing code that this processor cannot run, before it has to.

#ifndef PPL_RUNTIME_SUPPORT_PROCESSOR_H
#define PPL_RUNTIME_SUPPORT_PROCESSOR_H

#include <string>

namespace ppl::runtime {

/// Throws if this processor lacks instructions that code for `target` may use.
/// `target` is a processor's name and then its features, in LLVM's words and
/// parted by spaces.
void requireProcessor(const std::string &target);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_PROCESSOR_H
