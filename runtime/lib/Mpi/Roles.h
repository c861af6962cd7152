// The two kinds of rank.

#ifndef PPL_RUNTIME_LIB_MPI_ROLES_H
#define PPL_RUNTIME_LIB_MPI_ROLES_H

#include "World.h"

namespace ppl::runtime::mpi {

/// On rank 0. Gives the job's exit status.
int lead(World &world, const CompiledModel &model, int argc, char **argv);

/// On the others.
void follow(World &world, const CompiledModel &model);

} // namespace ppl::runtime::mpi

#endif // PPL_RUNTIME_LIB_MPI_ROLES_H
