// What a follower tells rank 0, besides its draws.

#ifndef PPL_RUNTIME_LIB_MPI_REPORT_H
#define PPL_RUNTIME_LIB_MPI_REPORT_H

#include "ppl/Runtime/Inference/Run.h"

namespace ppl::runtime::mpi {

struct Report {
  std::string encode() const;
  static Report decode(const std::string &bytes);

  std::optional<Diagnostic> fault;
  Statistics statistics;
  std::vector<bool> metObservations;
  std::vector<bool> metStart;
};

} // namespace ppl::runtime::mpi

#endif // PPL_RUNTIME_LIB_MPI_REPORT_H
