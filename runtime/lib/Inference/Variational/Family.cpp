#include "Family.h"
#include "State/Sites.h"

namespace ppl::runtime {

bool Family::fits(const Support &other) const {
  return support.kind == other.kind && support.first == other.first &&
         support.last == other.last && support.length == other.length;
}

namespace {

class LocationScale : public Family {
public:
  /// Takes the median and spread of each coordinate of some prior draws.
  LocationScale(const Support &support, std::vector<std::vector<double>> draws,
                double leastScale, double largestScale)
      : Family(support), scales(draws.size()) {
    constexpr double quartileGapInSds = 1.349;
    for (std::vector<double> &values : draws) {
      std::ranges::sort(values);
      size_t quarter = values.size() / 4;
      double scale = (values[3 * quarter] - values[quarter]) / quartileGapInSds;
      double location = values[2 * quarter];
      // A vague prior on a log scale says nothing of where to start.
      if (scale > 10 * largestScale)
        location = 0;
      parameters.push_back(location);
      parameters.push_back(
          std::log(std::clamp(scale, leastScale, largestScale)));
    }
  }

  void refresh() override {
    for (size_t i = 0; i < scales.size(); ++i)
      scales[i] = std::exp(parameters[2 * i + 1]);
  }

protected:
  std::vector<double> scales;
};

/// A Gaussian on the unconstrained scale.
class Gaussian : public LocationScale {
public:
  using LocationScale::LocationScale;

  Sample draw(const Support &actual, Random &random, Arena &arena,
              double *scores) override {
    free.resize(scales.size());
    double logDensity = 0;
    for (size_t i = 0; i < scales.size(); ++i) {
      double z = random.normal();
      free[i] = parameters[2 * i] + scales[i] * z;
      logDensity -= 0.5 * z * z + parameters[2 * i + 1] + logRootTwoPi;
      scores[2 * i] = z / scales[i];
      scores[2 * i + 1] = z * z - 1;
    }
    Bijector::Constrained value =
        Bijector(actual).constrain(free.data(), arena);
    return {value.value, logDensity - value.logJacobian};
  }

private:
  std::vector<double> free;
};

/// A count is Gaussian on the scale of its root, which gives it a long tail.
double toGaussianScale(SupportKind kind, double value) {
  return kind == SupportKind::Counts ? std::sqrt(value) : value;
}

/// A Gaussian rounded to the nearest int, with the mass beyond a bound put at
/// that bound. It can be wider or narrower than a Poisson, and has no cut-off.
class RoundedGaussian : public LocationScale {
public:
  using LocationScale::LocationScale;

  Sample draw(const Support &, Random &random, Arena &,
              double *scores) override {
    constexpr double farOut = 40;
    bool isCount = support.kind == SupportKind::Counts;
    double first = asReal(support.first);
    double last = isCount ? 0x1p62 : asReal(support.last);
    double location = parameters[0], scale = scales[0];
    double drawn = location + scale * random.normal();
    double value =
        std::clamp(std::round(isCount ? drawn * std::fabs(drawn) : drawn),
                   first, std::min(last, 0x1p63 - 1024));
    auto standard = [&](double edge) {
      return (toGaussianScale(support.kind, edge) - location) / scale;
    };
    double lower = value <= first ? -farOut : standard(value - 0.5);
    double upper = value >= last ? farOut : standard(value + 0.5);
    // From the nearer tail, where the difference keeps its digits.
    double side = (lower + upper > 0 ? 1 : -1) / std::numbers::sqrt2;
    double mass = std::max(
        std::fabs(std::erfc(side * lower) - std::erfc(side * upper)) / 2,
        leastPositive);
    auto height = [](double z) {
      return std::exp(-0.5 * z * z - logRootTwoPi);
    };
    scores[0] = (height(lower) - height(upper)) / (scale * mass);
    scores[1] = (lower * height(lower) - upper * height(upper)) / mass;
    return {static_cast<int64_t>(value), std::log(mass)};
  }
};

class Logits : public Family {
public:
  Logits(const Support &support, const std::vector<double> &weights)
      : Family(support), chances(weights.size()), logChances(weights.size()) {
    // A class that this prior rules out may be allowed at another site.
    hasLogits = true;
    double peak = std::ranges::max(weights);
    for (double weight : weights)
      parameters.push_back(
          std::log(weight / peak + 1 / tuning::mostVariationalClasses));
  }

  void refresh() override {
    double peak = std::ranges::max(parameters), sum = 0;
    for (size_t i = 0; i < chances.size(); ++i)
      sum += chances[i] = std::exp(parameters[i] - peak);
    double logSum = peak + std::log(sum);
    for (size_t i = 0; i < chances.size(); ++i) {
      chances[i] /= sum;
      logChances[i] = parameters[i] - logSum;
    }
  }

protected:
  std::vector<double> chances;
  std::vector<double> logChances;
};

class Classes : public Logits {
public:
  using Logits::Logits;

  Sample draw(const Support &, Random &random, Arena &,
              double *scores) override {
    double rest = random.uniform();
    size_t drawn = 0;
    for (size_t i = 0; i < chances.size(); ++i) {
      drawn += (rest -= chances[i]) > 0;
      scores[i] = -chances[i];
    }
    drawn = std::min(drawn, chances.size() - 1);
    scores[drawn] += 1;
    return {support.first + static_cast<int64_t>(drawn), logChances[drawn]};
  }
};

class ClassCounts : public Logits {
public:
  using Logits::Logits;

  Sample draw(const Support &, Random &random, Arena &arena,
              double *scores) override {
    Array *counts = arena.allocateShared(support.length);
    int64_t left = support.last;
    double chanceLeft = 1, logDensity = logGammaOfPositive(asReal(left) + 1);
    for (int64_t i = 0; i < support.length; ++i) {
      int64_t count = i + 1 == support.length || chances[i] >= chanceLeft
                          ? left
                          : random.binomial(left, chances[i] / chanceLeft);
      counts->initialise(i, count);
      left -= count;
      chanceLeft -= chances[i];
      logDensity +=
          asReal(count) * logChances[i] - logGammaOfPositive(asReal(count) + 1);
      scores[i] = asReal(count) - asReal(support.last) * chances[i];
    }
    return {toWord(counts), logDensity};
  }
};

} // namespace

static std::unique_ptr<Family> choose(const Distribution &prior,
                                      const Parameters &parameters,
                                      Random &random, Arena &arena) {
  Support support = prior.support(parameters);
  if (support.kind == SupportKind::Finite &&
      asReal(support.last) - asReal(support.first) <
          tuning::mostVariationalClasses) {
    std::vector<double> weights;
    for (int64_t step = 0; step <= support.last - support.first; ++step)
      weights.push_back(
          std::exp(prior.logDensity(parameters, support.first + step)));
    return std::make_unique<Classes>(support, weights);
  }

  Bijector bijector(support);
  bool areCounts = support.kind == SupportKind::Composition;
  std::vector<double> point(areCounts ? support.length : bijector.size());
  std::vector<std::vector<double>> draws(point.size());
  Array *storage = arena.allocateFor(support);
  for (size_t i = 0; i < tuning::fewestLooks; ++i) {
    Word value = prior.draw(parameters, random, storage);
    if (areCounts) {
      for (size_t k = 0; k < point.size(); ++k)
        point[k] +=
            asReal(storage->integer(k)) + 1 / asReal(tuning::fewestLooks);
      continue;
    }
    if (isContinuous(support.kind))
      bijector.unconstrain(value, point.data());
    else
      point[0] = toGaussianScale(support.kind, asReal(value));
    for (size_t k = 0; k < point.size(); ++k)
      draws[k].push_back(point[k]);
  }
  if (areCounts)
    return std::make_unique<ClassCounts>(support, point);
  if (!isContinuous(support.kind))
    return std::make_unique<RoundedGaussian>(support, draws, 0.5, 1e15);
  bool isLogScale = support.kind != SupportKind::RealLine &&
                    support.kind != SupportKind::RealVector;
  return std::make_unique<Gaussian>(support, draws, 1e-100,
                                    isLogScale ? 2 : 1e100);
}

std::unique_ptr<Family> Family::make(const Distribution &prior,
                                     const Parameters &parameters,
                                     Random &random, Arena &arena) {
  std::unique_ptr<Family> family = choose(prior, parameters, random, arena);
  family->refresh();
  return family;
}

} // namespace ppl::runtime
