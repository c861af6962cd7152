#include "ProgressBars.h"

#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <cstdio>
#include <sys/ioctl.h>
#include <unistd.h>

namespace ppl::runtime {

ProgressBars::ProgressBars(const Progress &progress, const Settings &settings,
                           bool isWanted)
    : progress(progress), settings(settings), starts(progress.tasks.size()) {
  const char *terminal = std::getenv("TERM");
  if (!isWanted || !isatty(STDERR_FILENO) ||
      (terminal && std::string_view(terminal) == "dumb"))
    return;
  thread = std::jthread([this] {
    constexpr std::chrono::milliseconds interval(150);
    std::unique_lock lock(mutex);
    while (!closing.wait_for(lock, interval, [this] { return isClosed; }))
      draw();
  });
}

void ProgressBars::close() {
  std::lock_guard lock(mutex);
  erase();
  isClosed = true;
  closing.notify_all();
}

void ProgressBars::erase() {
  if (linesShown > 0)
    std::fputs(concat("\r\x1b[", linesShown, "A\x1b[J").c_str(), stderr);
  linesShown = 0;
}

static std::string formatRate(double rate) {
  auto rounded = [](double x) { return std::round(10 * x) / 10; };
  return rate >= 1e6   ? concat(rounded(rate / 1e6), "M")
         : rate >= 1e3 ? concat(rounded(rate / 1e3), "k")
                       : concat(rounded(rate));
}

static std::string formatDuration(double seconds) {
  return seconds < 120    ? concat(std::llround(seconds), " s")
         : seconds < 7200 ? concat(std::llround(seconds / 60), " min")
                          : concat(std::llround(seconds / 3600), " h");
}

std::string ProgressBars::lineFor(size_t task, int64_t done, int64_t total) {
  constexpr int64_t barWidth = 24;
  std::string line =
      settings.runsChains()
          ? concat("chain ", task + 1)
          : std::string(methodNames[static_cast<size_t>(settings.method)]);
  if (total > 0) {
    int64_t filled = done * barWidth / total;
    line += concat(" [", std::string(filled, '#'),
                   std::string(barWidth - filled, '.'), "] ",
                   done * 100 / total, "%");
  } else if (settings.method == Method::Smc) {
    line += concat(" observation ", done);
  }

  Start &start = starts[task];
  if (start.done == 0)
    start = {Clock::now(), done};
  if (done == start.done || done == total)
    return line;
  std::chrono::duration<double> elapsed = Clock::now() - start.time;
  double rate = static_cast<double>(done - start.done) / elapsed.count();
  line += concat("  ", formatRate(rate), "/s");
  if (total > 0)
    line +=
        concat("  ", formatDuration(static_cast<double>(total - done) / rate),
               " left");
  if (settings.runsChains() && done < settings.warmup * settings.thin)
    line += "  (warm-up)";
  return line;
}

void ProgressBars::draw() {
  winsize window = {};
  ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
  size_t rows = window.ws_row > 1 ? window.ws_row - 1 : 23;
  size_t columns = window.ws_col > 1 ? window.ws_col - 1 : 79;
  std::string text;
  size_t lines = 0;
  for (size_t task = 0; task < starts.size() && lines < rows; ++task) {
    int64_t done = progress.tasks[task].done,
            total = progress.tasks[task].total;
    // With more chains than rows, the finished ones make room.
    if (starts.size() > rows && done == total)
      continue;
    text += lineFor(task, done, total).substr(0, columns) + "\n";
    ++lines;
  }
  erase();
  std::fputs(text.c_str(), stderr);
  linesShown = lines;
}

} // namespace ppl::runtime
