#include "World.h"

#include "ppl/Runtime/Driver/Process.h"
#include "ppl/Runtime/Support/Format.h"

#include <mpi.h>
#include <thread>
#include <utility>

namespace ppl::runtime::mpi {

constexpr int tag = 0;

template <typename Poll>
static void sleepUntil(Poll poll) {
  using namespace std::chrono_literals;
  for (auto pause = 10us;; pause = std::min(2 * pause, 1000us)) {
    int isDone = 0;
    poll(isDone);
    if (isDone)
      return;
    std::this_thread::sleep_for(pause);
  }
}

static void await(MPI_Request &request) {
  sleepUntil(
      [&](int &isDone) { MPI_Test(&request, &isDone, MPI_STATUS_IGNORE); });
}

World::World(int &argc, char **&argv) {
  int threading, rank, size;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  share = {rank, size};
  if (threading < MPI_THREAD_FUNNELED)
    abort(
        {{},
         "this MPI library does not allow threads (MPI_THREAD_FUNNELED), "
         "which every rank needs; use one that does, or build without --mpi"});
}

void World::abort(Diagnostic fault) {
  fault.notes.push_back({{}, concat("this was on rank ", share.rank)});
  printDiagnostic(fault, "error");
  abort();
}

void World::abort() {
  MPI_Abort(MPI_COMM_WORLD, faultStatus);
  std::_Exit(faultStatus);
}

void World::leave() {
  if (!std::exchange(hasLeft, true))
    MPI_Finalize();
}

void World::broadcast(uint64_t &number) {
  MPI_Request request;
  MPI_Ibcast(&number, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD, &request);
  await(request);
}

void World::broadcast(std::string &bytes) {
  constexpr uint64_t piece = 1 << 30; // MPI counts in ints.
  uint64_t size = bytes.size();
  broadcast(size);
  bytes.resize(size);
  for (uint64_t done = 0; done < size; done += piece)
    MPI_Bcast(bytes.data() + done,
              static_cast<int>(std::min(piece, size - done)), MPI_BYTE, 0,
              MPI_COMM_WORLD);
}

unsigned World::unite(unsigned bits) {
  MPI_Request request;
  MPI_Iallreduce(MPI_IN_PLACE, &bits, 1, MPI_UNSIGNED, MPI_BOR, MPI_COMM_WORLD,
                 &request);
  await(request);
  return bits;
}

void World::send(int64_t rank, std::string_view bytes) {
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE,
           static_cast<int>(rank), tag, MPI_COMM_WORLD);
}

std::string World::receive(int64_t rank) {
  MPI_Status status;
  sleepUntil([&](int &isDone) {
    MPI_Iprobe(static_cast<int>(rank), tag, MPI_COMM_WORLD, &isDone, &status);
  });
  int size;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::string bytes(size, '\0');
  MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, tag, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return bytes;
}

} // namespace ppl::runtime::mpi
