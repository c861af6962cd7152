#include "ppl/Runtime/Distributions/Random.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ppl::runtime {

/// One step of SplitMix64.
static uint64_t scramble(uint64_t &state) {
  uint64_t z = state += 0x9E3779B97F4A7C15;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
  return z ^ (z >> 31);
}

Random::Random(uint64_t seed, uint64_t stream) {
  uint64_t state = scramble(seed) ^ stream;
  state = scramble(state);
  for (uint64_t *word : {&a, &b, &c, &d})
    *word = scramble(state);
}

uint64_t Random::belowByRejection(uint64_t count, __uint128_t product) {
  while (static_cast<uint64_t>(product) < -count % count)
    product = __uint128_t{next()} * count;
  return product >> 64;
}

namespace {
/// Layers of equal area under the normal curve (Marsaglia and Tsang, 2000).
struct Ziggurat {
  static constexpr int layers = 256;
  static constexpr double tailStart = 3.6541528853610088;
  static constexpr double area = 0.004928673233974658;

  Ziggurat() {
    auto curve = [](double x) { return std::exp(-0.5 * x * x); };
    width[0] = area / curve(tailStart);
    width[1] = tailStart;
    for (int i = 1; i + 1 < layers; ++i)
      width[i + 1] =
          std::sqrt(-2 * std::log(curve(width[i]) + area / width[i]));
    std::ranges::transform(width, height.begin(), curve);
  }

  std::array<double, layers + 1> width = {};
  std::array<double, layers + 1> height = {};
};

[[gnu::init_priority(101)]] const Ziggurat ziggurat;
} // namespace

double Random::normal() {
  for (;;) {
    uint64_t bits = next();
    unsigned layer = bits % Ziggurat::layers;
    double x = static_cast<double>(static_cast<int64_t>(bits) >> 11) * 0x1p-52 *
               ziggurat.width[layer];
    if (std::fabs(x) < ziggurat.width[layer + 1]) [[likely]]
      return x;
    if (layer == 0) {
      double excess;
      do
        excess = exponential() / Ziggurat::tailStart;
      while (2 * exponential() < excess * excess);
      return std::copysign(Ziggurat::tailStart + excess, x);
    }
    if (std::lerp(ziggurat.height[layer], ziggurat.height[layer + 1],
                  uniform()) < std::exp(-0.5 * x * x))
      return x;
  }
}

double Random::exponential() { return -std::log(uniform()); }

/// By the squeeze of Marsaglia and Tsang (2000).
double Random::gamma(double shape) {
  if (shape < 1) {
    double larger = gamma(shape + 1);
    return larger * std::exp(-exponential() / shape);
  }
  double mode = shape - 1.0 / 3, spread = 1 / (3 * std::sqrt(mode));
  for (;;) {
    double x = normal(), root = 1 + spread * x;
    if (root <= 0)
      continue;
    double cube = root * root * root, u = uniform();
    if (u < 1 - 0.0331 * x * x * x * x ||
        std::log(u) < 0.5 * x * x + mode * (1 - cube + std::log(cube)))
      return mode * cube;
  }
}

double Random::logGamma(double shape) {
  if (shape >= 1)
    return std::log(gamma(shape));
  double larger = std::log(gamma(shape + 1));
  return std::max(larger - exponential() / shape, -1e308);
}

/// Below this mean, a count is found by searching upward from 0.
constexpr double largestSearchedMean = 30;

/// A large rate is cut down by jumping to a late arrival (Knuth, 3.4.1).
int64_t Random::poisson(double rate) {
  constexpr double largestRate = 0x1p62;
  rate = std::min(rate, largestRate);
  int64_t count = 0;
  while (rate > largestSearchedMean) {
    auto arrivals = static_cast<int64_t>(0.875 * rate);
    double time = gamma(static_cast<double>(arrivals));
    if (time > rate)
      return count + binomial(arrivals - 1, rate / time);
    count += arrivals;
    rate -= time;
  }
  double mass = std::exp(-rate), rest = uniform();
  for (double k = 1; (rest -= mass) > 0 && mass > 0; ++k, ++count)
    mass *= rate / k;
  return count;
}

/// Many trials are halved by drawing their median (Knuth, 3.4.1).
int64_t Random::binomial(int64_t trials, double p) {
  if (p > 0.5)
    return trials - binomial(trials, 1 - p);
  if (static_cast<double>(trials) * p > largestSearchedMean) {
    int64_t lower = 1 + trials / 2, upper = trials - lower + 1;
    double left = gamma(static_cast<double>(lower));
    double median = left / (left + gamma(static_cast<double>(upper)));
    if (median >= p)
      return binomial(lower - 1, p / median);
    return lower + binomial(upper - 1, (p - median) / (1 - median));
  }
  double mass = std::exp(static_cast<double>(trials) * std::log1p(-p));
  double rest = uniform(), odds = p / (1 - p);
  int64_t count = 0;
  for (; count < trials && (rest -= mass) > 0 && mass > 0; ++count)
    mass *= odds * static_cast<double>(trials - count) /
            static_cast<double>(count + 1);
  return count;
}

} // namespace ppl::runtime
