// Threads that share out numbered tasks.

#ifndef PPL_RUNTIME_SUPPORT_THREADPOOL_H
#define PPL_RUNTIME_SUPPORT_THREADPOOL_H

#include <atomic>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace ppl::runtime {

class ThreadPool {
public:
  using Task = std::function<void(size_t task, size_t worker)>;

  /// The caller's thread is worker 0.
  explicit ThreadPool(size_t workerCount);
  ~ThreadPool();

  size_t size() const { return threads.size() + 1; }

  /// Returns when all are done. If some throw, no more are begun, and it throws
  /// what the earliest task threw.
  void forEach(size_t taskCount, const Task &task);

private:
  void serve(size_t worker);
  void work(size_t worker);

  std::vector<std::thread> threads;
  /// Null tells the threads to end.
  const Task *current = nullptr;
  size_t count = 0;
  std::atomic<size_t> next = 0;
  std::atomic<int> round = 0;
  std::atomic<int> busy = 0;
  std::mutex mutex;
  std::exception_ptr fault;
  size_t faultyTask = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_THREADPOOL_H
