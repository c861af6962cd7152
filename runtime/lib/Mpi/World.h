// The processes of an MPI job, and the few ways in which they talk.

#ifndef PPL_RUNTIME_LIB_MPI_WORLD_H
#define PPL_RUNTIME_LIB_MPI_WORLD_H

#include "ppl/Runtime/Inference/Run.h"

namespace ppl::runtime::mpi {

/// For the main thread only. A rank that waits sleeps, where MPI would spin.
/// MPI itself ends the job on a fault in transport.
class World {
public:
  World(int &argc, char **&argv);
  World(const World &) = delete;
  ~World() { leave(); }

  /// Waits until all ranks have left. Nothing can be sent afterwards.
  void leave();
  /// Ends all ranks, for a fault after which the others would wait for ever.
  [[noreturn]] void abort();
  /// Prints the fault first.
  [[noreturn]] void abort(Diagnostic fault);

  /// These three need all ranks. The first two copy from rank 0.
  void broadcast(uint64_t &number);
  void broadcast(std::string &bytes);
  /// The bits that any rank has set.
  unsigned unite(unsigned bits);

  /// Less than 2 GB.
  void send(int64_t rank, std::string_view bytes);
  std::string receive(int64_t rank);

  Share share;

private:
  bool hasLeft = false;
};

} // namespace ppl::runtime::mpi

#endif // PPL_RUNTIME_LIB_MPI_WORLD_H
