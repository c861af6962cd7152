// Reads the files that a command binds to a model.

#ifndef PPL_RUNTIME_LIB_DRIVER_INPUTS_H
#define PPL_RUNTIME_LIB_DRIVER_INPUTS_H

#include "ppl/Runtime/Driver/Options.h"

namespace ppl::runtime {

std::unique_ptr<BoundModel> bindInputs(const Description &description,
                                       const InputOptions &options);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRIVER_INPUTS_H
