// A bar for each chain, with its rate and the time left.

#ifndef PPL_RUNTIME_LIB_DRIVER_PROGRESSBARS_H
#define PPL_RUNTIME_LIB_DRIVER_PROGRESSBARS_H

#include "ppl/Runtime/Inference/Run.h"

#include <chrono>
#include <condition_variable>
#include <thread>

namespace ppl::runtime {

/// Draws on standard error, from a thread of its own, if that is a terminal.
class ProgressBars {
public:
  ProgressBars(const Progress &progress, const Settings &settings,
               bool isWanted);
  ~ProgressBars() { close(); }

  /// Erases the bars for good. Any thread may call it.
  void close();

private:
  using Clock = std::chrono::steady_clock;
  /// When a task was first seen at work, and how far it had come.
  struct Start {
    Clock::time_point time;
    int64_t done = 0;
  };

  void draw();
  void erase();
  std::string lineFor(size_t task, int64_t done, int64_t total);

  const Progress &progress;
  const Settings &settings;
  std::vector<Start> starts;
  size_t linesShown = 0;
  bool isClosed = false;
  std::mutex mutex;
  std::condition_variable closing;
  std::jthread thread;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRIVER_PROGRESSBARS_H
