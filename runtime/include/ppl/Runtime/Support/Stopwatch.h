// Wall time.

#ifndef PPL_RUNTIME_SUPPORT_STOPWATCH_H
#define PPL_RUNTIME_SUPPORT_STOPWATCH_H

#include <chrono>

namespace ppl::runtime {

class Stopwatch {
public:
  /// The seconds since it was made or last read.
  double lap() {
    auto now = std::chrono::steady_clock::now();
    std::chrono::duration<double> span = now - last;
    last = now;
    return span.count();
  }

private:
  std::chrono::steady_clock::time_point last = std::chrono::steady_clock::now();
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_STOPWATCH_H
