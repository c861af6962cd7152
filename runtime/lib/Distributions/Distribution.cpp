// The table of distributions.

#include "ppl/Runtime/Distributions/Typed.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

[[gnu::init_priority(101)]] const std::array<double, 256> smallLogFactorials =
    [] {
      std::array<double, 256> table = {};
      for (size_t count = 2; count < table.size(); ++count)
        table[count] = std::lgamma(asReal(count) + 1);
      return table;
    }();

double checkWeights(const Array &weights) {
  double total = 0;
  bool areValid = true;
  for (int64_t i = 0; i < weights.length; ++i) {
    areValid &= weights.real(i) >= 0;
    total += weights.real(i);
  }
  if (!(areValid && total > 0 && total < infinity))
    return notANumber;
  return weights.weightTotal = total;
}

double logNormalTail(double z) noexcept {
  // From here `erfc` underflows, and four terms of the series are enough.
  constexpr double seriesStart = 37;
  if (z < 0)
    return std::log1p(-0.5 * std::erfc(-z / std::numbers::sqrt2));
  if (z < seriesStart)
    return std::log(0.5 * std::erfc(z / std::numbers::sqrt2));
  double s = 1 / (z * z);
  return -0.5 * z * z - std::log(z) - logRootTwoPi +
         std::log1p(-s * (1 - 3 * s * (1 - 5 * s * (1 - 7 * s))));
}

static std::string describe(const Breach &breach) {
  if (!breach.parameter)
    return "the value is NaN";
  return concat(breach.parameter,
                breach.element ? concat("[", breach.element, "]") : "", " is ",
                breach.value, ", but must ", breach.requirement);
}

template <typename D>
static constexpr Distribution erase(std::string_view id) {
  Distribution erased = {id,
                         D::signature,
                         D::supportKind,
                         Typed<D>::isValid,
                         Typed<D>::logDensity,
                         Typed<D>::draw,
                         Typed<D>::support,
                         [](const Parameters &words) {
                           Domain<true> domain;
                           Typed<D>::unpack(words).check(domain);
                           return describe(domain.first);
                         }};
  if constexpr (Typed<D>::hasStandardForm) {
    erased.toStandard = Typed<D>::toStandard;
    erased.fromStandard = Typed<D>::fromStandard;
  }
  return erased;
}

#define PPL_ERASE(Name) erase<distributions::Name>(#Name),
constexpr Distribution table[] = {PPL_FOR_EACH_DISTRIBUTION(PPL_ERASE)};
#undef PPL_ERASE

std::span<const Distribution> allDistributions() { return table; }

const Distribution *findDistribution(std::string_view id) {
  const auto *found = std::ranges::find(table, id, &Distribution::id);
  return found == std::end(table) ? nullptr : found;
}

} // namespace ppl::runtime
