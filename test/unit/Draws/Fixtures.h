// Seeded draws, scratch files and commands for the tests of draws and reports.

#ifndef PPL_TEST_UNIT_DRAWS_FIXTURES_H
#define PPL_TEST_UNIT_DRAWS_FIXTURES_H

#include "ppl/Runtime/Draws/ColumnNames.h"
#include "ppl/Runtime/Draws/DrawsCsv.h"
#include "ppl/Runtime/Draws/MixingWarnings.h"
#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <gmock/gmock.h>

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <numbers>
#include <optional>
#include <random>
#include <sstream>
#include <sys/resource.h>

namespace ppl::runtime {

inline Cell realCell(uint32_t column, double value) {
  return {column, false, toWord(value)};
}

inline Cell intCell(uint32_t column, int64_t value) {
  return {column, true, value};
}

inline void addColumns(DrawSink &sink, const std::vector<std::string> &names) {
  for (const std::string &name : names)
    sink.addColumn(name, familyOfName(name));
}

inline void addDraw(DrawSink &sink, const std::vector<Cell> &cells,
                    double logDensity = 0, double logWeight = 0) {
  sink.addDraw({logDensity, logWeight, cells});
}

/// The same numbers with every standard library.
class Noise {
public:
  explicit Noise(uint64_t seed) : engine(seed) {}

  double uniform() { return ((engine() >> 11) + 0.5) * 0x1p-53; }
  double normal() {
    double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  /// A standard normal series whose lag-one correlation is `rho`.
  std::vector<double> autoregressive(size_t length, double rho) {
    std::vector<double> series{normal()};
    while (series.size() < length)
      series.push_back(rho * series.back() +
                       std::sqrt(1 - rho * rho) * normal());
    return series;
  }

private:
  std::mt19937_64 engine;
};

using ValueAt = std::function<std::optional<double>(
    size_t chain, size_t iteration, size_t column)>;

/// The log density is constant.
inline DrawStore makeStore(const std::vector<size_t> &lengths,
                           const std::vector<std::string> &names,
                           const ValueAt &valueAt) {
  DrawStore store(lengths.size(), false);
  for (size_t chain = 0; chain < lengths.size(); ++chain) {
    addColumns(store.chain(chain), names);
    for (size_t iteration = 0; iteration < lengths[chain]; ++iteration) {
      std::vector<Cell> cells;
      for (size_t column = 0; column < names.size(); ++column)
        if (std::optional<double> value = valueAt(chain, iteration, column))
          cells.push_back(realCell(column, *value));
      addDraw(store.chain(chain), cells);
    }
  }
  return store;
}

inline std::vector<std::string> numberedNames(const char *stem, size_t count) {
  std::vector<std::string> names;
  for (size_t i = 1; i <= count; ++i)
    names.push_back(concat(stem, "[", i, "]"));
  return names;
}

inline std::string readFile(const std::string &path) {
  return (std::ostringstream() << std::ifstream(path).rdbuf()).str();
}

/// A folder that lasts as long as the object.
class Scratch {
public:
  Scratch() : folder(testing::TempDir() + "ppl-test-XXXXXX") {
    EXPECT_NE(mkdtemp(folder.data()), nullptr);
  }
  ~Scratch() { std::filesystem::remove_all(folder); }

  std::string path(const std::string &name) const {
    return folder + "/" + name;
  }

  std::string write(const std::string &name, const std::string &text) const {
    std::ofstream(path(name)) << text;
    return path(name);
  }

  std::string write(const std::string &name, const DrawStore &store) const {
    OutputFile file(path(name));
    writeDrawsCsv(store, file);
    file.commit();
    return path(name);
  }

  size_t fileCount() const {
    return std::distance(std::filesystem::directory_iterator(folder), {});
  }

  /// Runs a shell command in the folder; its output, if it succeeds.
  std::optional<std::string> run(const std::string &command) const {
    std::string line = concat("cd '", folder, "' && ", command, " >out 2>err");
    if (std::system(line.c_str()) != 0)
      return std::nullopt;
    return readFile(path("out"));
  }

private:
  std::string folder;
};

inline std::string csvOf(const DrawStore &store) {
  return readFile(Scratch().write("draws.csv", store));
}

inline std::string warningsFor(const DrawStore &store) {
  std::string text;
  for (const Diagnostic &warning : mixingWarnings(summarise(store)))
    text += warning.render("warning");
  return text;
}

/// The rendered Error that `action` throws.
inline std::string errorOf(const std::function<void()> &action) {
  try {
    action();
  } catch (const Error &error) {
    return error.diagnostic.render("error");
  }
  return "no error";
}

/// Lowers one of the process's limits while the object lasts.
class LoweredLimit {
public:
  LoweredLimit(int resource, rlim_t limit)
      : resource(resource), handler(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(resource, &earlier);
    rlimit lowered{limit, earlier.rlim_max};
    EXPECT_EQ(setrlimit(resource, &lowered), 0);
  }
  ~LoweredLimit() {
    setrlimit(resource, &earlier);
    std::signal(SIGXFSZ, handler);
  }

private:
  int resource;
  void (*handler)(int);
  rlimit earlier;
};

} // namespace ppl::runtime

#endif // PPL_TEST_UNIT_DRAWS_FIXTURES_H
