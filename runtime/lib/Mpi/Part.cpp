#include "Part.h"

#include <future>

namespace ppl::runtime::mpi {

void Job::broadcast(World &world) {
  world.broadcast(seed);
  for (std::vector<std::string> *list : {&arguments, &inputs}) {
    uint64_t count = list->size();
    world.broadcast(count);
    list->resize(count);
    for (std::string &text : *list)
      world.broadcast(text);
  }
}

void attempt(std::optional<Diagnostic> &fault,
             const std::function<void()> &work) {
  try {
    work();
  } catch (const std::exception &) {
    if (!fault)
      fault = describeException();
  }
}

std::optional<Diagnostic> runPart(World &world, Progress &progress,
                                  const std::function<void()> &work) {
  constexpr std::chrono::milliseconds interval(50);
  constexpr unsigned busy = 1, stopped = 2;
  std::optional<Diagnostic> fault;
  std::future<void> part;
  attempt(fault, [&] { part = std::async(std::launch::async, work); });
  for (unsigned all = busy; all & busy;) {
    if (part.valid() && part.wait_for(interval) == std::future_status::ready)
      attempt(fault, [&] { part.get(); });
    all = world.unite((part.valid() ? busy : 0) |
                      (fault || progress.isStopped ? stopped : 0));
    if (all & stopped)
      progress.isStopped = true;
  }
  return fault;
}

} // namespace ppl::runtime::mpi
