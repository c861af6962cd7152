// Compares a run's draws with an exact mean and sd.

#ifndef PPL_TEST_UNIT_INFERENCE_MOMENTS_H
#define PPL_TEST_UNIT_INFERENCE_MOMENTS_H

#include "TestModel.h"

#include <gtest/gtest.h>

namespace ppl::runtime {

struct Moments {
  double mean;
  double sd;
};

inline Moments momentsOf(Recorder &recorder, const std::string &name) {
  double peak = -INFINITY, sum = 0, squares = 0, total = 0;
  for (auto &draw : recorder.draws)
    peak = std::max(peak, draw.at(".log_weight"));
  auto weightOf = [&](auto &draw) {
    return std::exp(draw.at(".log_weight") - peak);
  };
  for (auto &draw : recorder.draws) {
    sum += weightOf(draw) * draw.at(name);
    total += weightOf(draw);
  }
  for (auto &draw : recorder.draws)
    squares += weightOf(draw) * std::pow(draw.at(name) - sum / total, 2);
  return {sum / total, std::sqrt(squares / total)};
}

inline bool agrees(Moments found, Moments exact) {
  return std::fabs(found.mean - exact.mean) < 0.12 * exact.sd &&
         std::fabs(found.sd / exact.sd - 1) < 0.1;
}

/// Also shows that the check would notice an error of a third of an sd.
inline void expectPosterior(TestModel &model, const std::string &name,
                            Moments exact) {
  Moments found = momentsOf(model.recorder, name);
  EXPECT_TRUE(agrees(found, exact))
      << name << " is " << found.mean << " ± " << found.sd << " with seed "
      << model.settings.seed;
  EXPECT_FALSE(agrees({found.mean + exact.sd / 3, found.sd}, exact));
}

} // namespace ppl::runtime

#endif // PPL_TEST_UNIT_INFERENCE_MOMENTS_H
