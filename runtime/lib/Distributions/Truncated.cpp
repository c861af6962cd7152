// The mass of a distribution between two bounds, and draws from there.

#include "ppl/Runtime/Distributions/All.h"
#include "ppl/Runtime/Distributions/Differences.h"

#include <numeric>

namespace ppl::runtime::distributions {
namespace {

/// A proper distribution of numbers, with valid parameters.
class Law {
public:
  template <typename D>
  static Law of(const Parameters &words) {
    return {words, Typed<D>::tails, Typed<D>::logDensity, Typed<D>::draw,
            D::signature.result == intType};
  }

  double logMassWithin(double low, double high) const;
  Word drawWithin(double low, double high, double logMass,
                  Random &random) const;

  const Parameters &words;
  Tails (*tails)(const Parameters &, double);
  double (*logDensity)(const Parameters &, Word);
  Word (*draw)(const Parameters &, Random &, Array *);
  bool isOfInts;

private:
  /// Of the density, across an interval that is narrow.
  static constexpr double mostLogChange = 1e-4;

  double logDensityAt(double x) const {
    return logDensity(words, isOfInts ? static_cast<int64_t>(x) : toWord(x));
  }
  Tails tailsBelow(double low) const {
    return tails(words, isOfInts ? low - 1 : low);
  }
  /// Whether the tails at the bounds agree to so many digits that they leave
  /// too few to their difference, which has this log share of the larger.
  bool isNarrow(double low, double high, double logShare) const {
    return logShare < -14 &&
           std::fabs(logDensityAt(high) - logDensityAt(low)) < mostLogChange;
  }
  double logMassOfNarrow(double low, double high) const;
  Word drawFromNarrow(double low, double high, Random &random) const;
  double invert(double low, double high, double Tails::*side,
                double level) const;
};

} // namespace

/// By Gauss's rule, where the density is all but constant. Exact for two ints.
double Law::logMassOfNarrow(double low, double high) const {
  double half = (high - low) / 2, middle = low + half;
  if (isOfInts)
    return std::log(high - low + 1) +
           std::log((1 + std::exp(logDensityAt(high) - logDensityAt(low))) /
                    2) +
           logDensityAt(low);
  double reach = half * std::sqrt(0.6), centre = logDensityAt(middle);
  double sides = std::exp(logDensityAt(middle - reach) - centre) +
                 std::exp(logDensityAt(middle + reach) - centre);
  return centre + std::log(half * (8 + 5 * sides) / 9);
}

Word Law::drawFromNarrow(double low, double high, Random &random) const {
  double ceiling = logDensityAt(low) + 2 * mostLogChange, x;
  do {
    double offset = (high - low + isOfInts) * random.uniform();
    x = std::min(low + (isOfInts ? std::floor(offset) : offset), high);
  } while (logDensityAt(x) - ceiling < -random.exponential());
  return isOfInts ? static_cast<int64_t>(x) : toWord(x);
}

double Law::logMassWithin(double low, double high) const {

  if (low > high)
    return -infinity;
  if (isOfInts && low == high)
    return logDensityAt(low);
  Tails below = tailsBelow(low), above = tails(words, high);
  bool isLower = above.lower < below.upper;
  double outer = isLower ? above.lower : below.upper;
  double logMass = logDifference(outer, isLower ? below.lower : above.upper);
  if (isNarrow(low, high, logMass - outer))
    return logMassOfNarrow(low, high);
  return logMass;
}

/// Halfway between two reals in the order of all reals, so that halving finds
/// any of them in 64 steps.
static double halfway(double low, double high) {
  auto rank = [](double x) { return x < 0 ? -toWord(-x) : toWord(x + 0.0); };
  int64_t middle = std::midpoint(rank(low), rank(high));
  return middle < 0 ? -fromWord<double>(-middle) : fromWord<double>(middle);
}

/// The least value at which one tail has passed `level`, by Newton's method on
/// its log, or by halving where that fails.
double Law::invert(double low, double high, double Tails::*side,
                   double level) const {
  constexpr int mostNewtonSteps = 20;
  double sign = side == &Tails::lower ? 1 : -1, x = sign > 0 ? high : low;
  // From here on the answer is above `low`.
  low -= isOfInts;
  for (int step = 0;; ++step) {
    Tails here = tails(words, x);
    double excess = sign * (here.*side - level);
    (excess >= 0 ? high : low) = x;
    double next = x - excess * std::exp(here.*side - logDensityAt(x));
    if (!isOfInts && std::fabs(excess) <= 1e-15 * (1 + std::fabs(level)) &&
        step > 0)
      return x;
    if (isOfInts)
      next = std::clamp(std::ceil(next), std::min(low + 1, high - 1), high - 1);
    if (step >= mostNewtonSteps || !(next > low && next < high))
      next =
          isOfInts ? std::floor(std::midpoint(low, high)) : halfway(low, high);
    if (!(next > low && next < high))
      return high;
    x = next;
  }
}

Word Law::drawWithin(double low, double high, double logMass,
                     Random &random) const {
  // With this much of the mass, a few draws from the whole are cheaper.
  constexpr double leastLogMassForTries = -2;
  constexpr int mostTries = 100;
  for (int tries = 0; logMass > leastLogMassForTries && tries < mostTries;
       ++tries) {
    Word value = draw(words, random, nullptr);
    double x = isOfInts ? asReal(value) : fromWord<double>(value);
    if (x >= low && x <= high)
      return value;
  }
  Tails below = tailsBelow(low), above = tails(words, high);
  bool isLower = above.lower < below.upper;
  if (isNarrow(low, high, logMass - (isLower ? above.lower : below.upper)))
    return drawFromNarrow(low, high, random);
  double level = logDifference(isLower ? above.lower : below.upper,
                               logMass + std::log(random.uniform()));
  double x = invert(clampFinite(low), clampFinite(high),
                    isLower ? &Tails::lower : &Tails::upper, level);
  return isOfInts ? static_cast<int64_t>(x) : toWord(x);
}

template <typename D>
static double logMassAfresh(const Parameters &words) {
  if (!Typed<D>::isValid(words))
    return notANumber;
  Support support = Truncated<D>{words}.support();
  if constexpr (D::signature.isImproper) {
    double width = support.upper - support.lower;
    return width == infinity ? 0 : std::log(std::fmax(width, 0));
  } else {
    return Law::of<D>(words).logMassWithin(support.least(), support.greatest());
  }
}

template <typename D>
double Truncation<D>::logMass(PPL_PARAMETER_WORDS) noexcept {
  Parameters words = {PPL_PARAMETERS};
  // An array's address does not tell its elements.
  if (std::ranges::any_of(D::signature.parameters,
                          [](Parameter each) { return each.type.rank > 0; }))
    return logMassAfresh<D>(words);
  // The sites of a statement often share their parameters.
  struct Known {
    Parameters words;
    double logMass;
    bool isSet;
  };
  thread_local std::array<Known, 8> cache;
  uint64_t hash = 0;
  for (Word word : words)
    hash = (hash + static_cast<uint64_t>(word)) * 0x9E3779B97F4A7C15;
  Known &known = cache[hash >> 61];
  if (!known.isSet || known.words != words)
    known = {words, logMassAfresh<D>(words), true};
  return known.logMass;
}

template <typename D>
void Truncation<D>::writeMassDerivatives(const Parameters &words,
                                         int64_t position,
                                         double *derivatives) {
  Truncated<D> self{words};
  static const Distribution &whole = *findDistribution(D::signature.name);
  int64_t bound = position - D::signature.arity;
  auto at = [&](double x) {
    return derivativeOfLowerTail(whole, words, x, bound > 0 ? 0 : position,
                                 self.logMass());
  };
  double derivative = bound == 1   ? -at(self.low())
                      : bound == 2 ? at(self.high())
                                   : at(self.high()) - at(self.low());
  if (std::isnan(derivative) || D::signature.isImproper)
    writeDifferences(logMassAfresh<D>, self.signature, words, position,
                     derivatives);
  else
    *derivatives = derivative;
}

template <typename D>
double Truncation<D>::massDerivative(int64_t position,
                                     PPL_PARAMETER_WORDS) noexcept {
  double derivative = 0;
  writeMassDerivatives({PPL_PARAMETERS}, position, &derivative);
  return derivative;
}

template <typename D>
Word Truncation<D>::draw(const Parameters &words, Random &random) {
  Truncated<D> self{words};
  Support support = self.support();
  double low = support.least(), high = support.greatest();
  if constexpr (!D::signature.isImproper)
    return Law::of<D>(words).drawWithin(low, high, self.logMass(), random);
  else if (std::isinf(low) && std::isinf(high))
    return toWord(Flat::draw(random));
  else if (std::isinf(high - low))
    return toWord(std::isinf(low) ? high - HalfFlat::draw(random)
                                  : low + HalfFlat::draw(random));
  else
    return toWord(Uniform{low, high}.draw(random));
}

template <typename D>
Tails Truncation<D>::tails(const Parameters &words, double x) {
  if constexpr (D::signature.isImproper) {
    return {notANumber, notANumber};
  } else {
    Truncated<D> self{words};
    Law whole = Law::of<D>(words);
    double lower = whole.logMassWithin(self.support().least(), x);
    double upper =
        whole.logMassWithin(x + whole.isOfInts, self.support().greatest());
    return lower < upper ? Tails::ofLower(lower - self.logMass())
                         : Tails::ofUpper(upper - self.logMass());
  }
}

#define PPL_INSTANTIATE(Template, Name) template struct Template<Name>;
PPL_FOR_EACH_OF_NUMBERS(PPL_INSTANTIATE, Truncation)
#undef PPL_INSTANTIATE

} // namespace ppl::runtime::distributions
