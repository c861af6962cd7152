// Looks for the main mode from several starts.

#ifndef PPL_RUNTIME_LIB_INFERENCE_START_PILOTS_H
#define PPL_RUNTIME_LIB_INFERENCE_START_PILOTS_H

#include "State/ChainState.h"

namespace ppl::runtime {

/// For a model whose latents are all smooth or summed out, such as a mixture.
/// Each start is taken to a mode, whose mass is found by Laplace's method. The
/// heaviest is kept, or with `seeksRival` the lightest that would still hold a
/// draw of a usual run. So chains disagree, and the run warns, wherever two
/// modes both count and no kernel crosses between them.
std::unique_ptr<ChainState>
findMainMode(std::unique_ptr<ChainState> best,
             const std::function<std::unique_ptr<ChainState>()> &start,
             bool seeksRival);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_START_PILOTS_H
