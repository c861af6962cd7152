// A native program that runs one model.

#ifndef PPL_RUNTIME_DRIVER_PROGRAM_H
#define PPL_RUNTIME_DRIVER_PROGRAM_H

#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Driver/Engine.h"

/// The first model among the objects that are linked.
extern "C" const ppl::runtime::CompiledModel ppl_default_model;

namespace ppl::runtime {

/// Takes the options of `ppl run`, and gives the exit status.
int runProgram(const CompiledModel &model, int argc, char **argv,
               Engine &engine);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DRIVER_PROGRAM_H
