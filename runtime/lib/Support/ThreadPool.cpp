#include "ppl/Runtime/Support/ThreadPool.h"

#include <system_error>
#include <utility>

namespace ppl::runtime {

/// Spins first, as the steps of SMC are microseconds apart.
static void waitForChange(const std::atomic<int> &value, int old) {
  constexpr int spins = 20'000;
  for (int spin = 0; spin < spins; ++spin)
    if (value.load() != old)
      return;
  value.wait(old);
}

ThreadPool::ThreadPool(size_t workerCount) {
  try {
    for (size_t worker = 1; worker < workerCount; ++worker)
      threads.emplace_back([this, worker] { serve(worker); });
  } catch (const std::system_error &) {
    return; // Fewer threads give the same result.
  }
}

ThreadPool::~ThreadPool() {
  current = nullptr;
  ++round;
  round.notify_all();
  for (std::thread &thread : threads)
    thread.join();
}

void ThreadPool::serve(size_t worker) {
  for (int seen = 0;; ++seen) {
    waitForChange(round, seen);
    if (!current)
      return;
    work(worker);
    --busy;
    busy.notify_one();
  }
}

void ThreadPool::work(size_t worker) {
  for (size_t task; (task = next++) < count;) {
    try {
      (*current)(task, worker);
    } catch (...) {
      next = count;
      std::lock_guard lock(mutex);
      if (!fault || task < faultyTask) {
        fault = std::current_exception();
        faultyTask = task;
      }
    }
  }
}

void ThreadPool::forEach(size_t taskCount, const Task &task) {
  current = &task;
  count = taskCount;
  next = 0;
  busy = static_cast<int>(threads.size());
  ++round;
  round.notify_all();
  work(0);
  for (int left; (left = busy) != 0;)
    waitForChange(busy, left);
  if (fault)
    std::rethrow_exception(std::exchange(fault, nullptr));
}

} // namespace ppl::runtime
