#include "Ladder.h"

#include "Tuning.h"

#include <algorithm>
#include <cmath>

namespace ppl::runtime {

Ladder::Ladder(size_t rungCount)
    : power(rungCount, 1), refusals(rungCount - 1), tries(rungCount - 1) {
  for (size_t rung = 1; rung < size(); ++rung)
    power[rung] =
        rung + 1 == size()
            ? 0
            : std::pow(std::sqrt(tuning::leastPower),
                       static_cast<double>(rung) / static_cast<double>(size()));
}

bool Ladder::swaps(size_t rung, double colder, double hotter, Random &random) {
  double chance = std::exp(
      std::min((power[rung] - power[rung + 1]) * (hotter - colder), 0.0));
  refusals[rung] += std::isnan(chance) ? 1 : 1 - chance;
  ++tries[rung];
  return random.uniform() < chance;
}

void Ladder::respace() {
  std::vector<double> barrier = {0}, old = power;
  for (size_t rung = 0; rung + 1 < size(); ++rung)
    barrier.push_back(barrier.back() + tuning::harmlessShare +
                      refusals[rung] / std::max(tries[rung], 1.0));
  for (size_t rung = 1, above = 1; rung + 1 < size(); ++rung) {
    double level = barrier.back() * static_cast<double>(rung) /
                   static_cast<double>(size() - 1);
    while (barrier[above] < level)
      ++above;
    double share =
        (level - barrier[above - 1]) / (barrier[above] - barrier[above - 1]);
    double logColdness =
        std::lerp(std::log(old[above - 1] + tuning::leastPower),
                  std::log(old[above] + tuning::leastPower), share);
    power[rung] = std::max(std::exp(logColdness) - tuning::leastPower, 0.0);
  }
  std::ranges::fill(refusals, 0);
  std::ranges::fill(tries, 0);
}

} // namespace ppl::runtime
