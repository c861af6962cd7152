// Makes one run of the parts that the ranks ran.

#ifndef PPL_RUNTIME_LIB_MPI_MERGE_H
#define PPL_RUNTIME_LIB_MPI_MERGE_H

#include "Report.h"

#include "ppl/Runtime/Draws/DrawStore.h"

namespace ppl::runtime::mpi {

/// `run` is rank 0's, and `reports` are those of ranks 1 and up. Throws if all
/// islands of `smc` died out.
void mergeReports(Run &run, DrawStore &store, std::span<const Report> reports);

} // namespace ppl::runtime::mpi

#endif // PPL_RUNTIME_LIB_MPI_MERGE_H
