// What every rank does in a run.
//
// Rank 0 leads: it alone reads files, prints and writes. Once it has checked
// the inputs it broadcasts a job, and all ranks run their parts. It then calls
// on each follower in turn, which sends, for each chain that has draws, the
// chain's number, its chunks and an empty message; then another empty message
// and its report. Faults travel in reports, so that no draw is lost to them.

#ifndef PPL_RUNTIME_LIB_MPI_PART_H
#define PPL_RUNTIME_LIB_MPI_PART_H

#include "World.h"

namespace ppl::runtime::mpi {

struct Job {
  /// Rank 0's become those of all.
  void broadcast(World &world);

  /// The command line; empty if there is nothing to run.
  std::vector<std::string> arguments;
  uint64_t seed = 0;
  /// The text of each input file, in the order of reading.
  std::vector<std::string> inputs;
};

/// Runs `work` on a thread, and returns when all ranks have done so. A fault or
/// a stop on any rank stops `progress` on all. Gives this rank's fault.
std::optional<Diagnostic> runPart(World &world, Progress &progress,
                                  const std::function<void()> &work);

/// Keeps the first fault.
void attempt(std::optional<Diagnostic> &fault,
             const std::function<void()> &work);

} // namespace ppl::runtime::mpi

#endif // PPL_RUNTIME_LIB_MPI_PART_H
