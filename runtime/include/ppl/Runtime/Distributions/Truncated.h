// Any distribution of numbers, between two bounds that are both included.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_TRUNCATED_H
#define PPL_RUNTIME_DISTRIBUTIONS_TRUNCATED_H

#include "ppl/Runtime/Distributions/Discrete.h"
#include "ppl/Runtime/Distributions/Typed.h"

#include <functional>

namespace ppl::runtime::distributions {

constexpr Signature withBounds(Signature whole) {
  whole.parameters[whole.arity++] = {"low", realType, Decides::Bounds};
  whole.parameters[whole.arity++] = {"high", realType, Decides::Bounds};
  whole.isTruncated = true;
  return whole;
}

/// What needs the tails of the whole. It is compiled once, in the runtime.
template <typename D>
struct Truncation {
  /// The log of the whole's mass between the bounds; NaN for bad parameters.
  [[gnu::pure]] static double logMass(PPL_PARAMETER_WORDS) noexcept;
  /// Its derivatives, as `Distribution::writeDerivatives` gives those of a
  /// density.
  static void writeMassDerivatives(const Parameters &words, int64_t position,
                                   double *derivatives);
  [[gnu::pure]] static double massDerivative(int64_t position,
                                             PPL_PARAMETER_WORDS) noexcept;
  static Word draw(const Parameters &words, Random &random);
  static Tails tails(const Parameters &words, double x);
};

template <typename D>
struct Truncated {
  using Whole = D;
  static constexpr Signature signature = withBounds(D::signature);
  static constexpr bool isOfInts = D::signature.result == intType;
  static constexpr auto supportKind =
      isOfInts ? SupportKind::Finite : SupportKind::Interval;
  using Number = std::conditional_t<isOfInts, int64_t, double>;
  Parameters words;

  D whole() const { return Typed<D>::unpack(words); }
  double low() const { return fromWord<double>(words[D::signature.arity]); }
  double high() const {
    return fromWord<double>(words[D::signature.arity + 1]);
  }
  double logMass() const { return Truncation<D>::logMass(PPL_WORDS_OF(words)); }

  void check(auto &domain) const {
    whole().check(domain);
    domain.require(!std::isnan(low()), "low", low(), "be a number");
    domain.require(isOfInts ? high() >= low() : high() > low(), "high", high(),
                   isOfInts ? "be at least low" : "be above low");
    domain.require(logMass() > -infinity, "the mass between low and high", 0,
                   "be positive");
  }
  Support support() const {
    Support all = Typed<D>::support(words);
    double least = std::fmax(low(), all.least()),
           greatest = std::fmin(high(), all.greatest());
    if (!isOfInts)
      return {supportKind, least, greatest};
    auto toInt = [](double x) {
      return static_cast<int64_t>(std::clamp(x, -0x1p62, 0x1p62));
    };
    return intsFrom(toInt(std::ceil(least)), toInt(std::floor(greatest)));
  }
  double logDensity(Number x) const {
    double inside = whole().logDensity(x) - logMass(),
           real = static_cast<double>(x);
    return real < low() || real > high() ? -infinity : inside;
  }
  double derivative(Word x, int64_t position) const {
    return (position <= D::signature.arity
                ? Typed<D>::derivative(words, x, position)
                : 0) -
           (position > 0
                ? Truncation<D>::massDerivative(position, PPL_WORDS_OF(words))
                : 0);
  }
  void writeDerivatives(Word x, int64_t position, double *derivatives) const {
    if (position == 0 || position > D::signature.arity)
      return;
    Truncation<D>::writeMassDerivatives(words, position, derivatives);
    bool isArray = D::signature.parameters[position - 1].type.rank > 0;
    int64_t size =
        isArray ? fromWord<const Array *>(words[position - 1])->length : 1;
    std::transform(derivatives, derivatives + size, derivatives, std::negate());
    whole().writeDerivatives(x, position, derivatives);
  }
  Number draw(Random &random) const {
    return fromWord<Number>(Truncation<D>::draw(words, random));
  }
  Tails tails(double x) const
    requires(!signature.isImproper)
  {
    return Truncation<D>::tails(words, x);
  }
};

} // namespace ppl::runtime::distributions

#endif // PPL_RUNTIME_DISTRIBUTIONS_TRUNCATED_H
