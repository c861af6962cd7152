// The JSON that commands write.

#ifndef PPL_RUNTIME_LIB_DRIVER_JSON_H
#define PPL_RUNTIME_LIB_DRIVER_JSON_H

#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Runtime/Inference/TraceDensity.h"

namespace ppl::runtime {

std::string formatStats(const Run &run, double compileSeconds);
std::string formatTraceDensity(const TraceDensity &density);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRIVER_JSON_H
