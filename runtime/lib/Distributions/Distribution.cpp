// The table of distributions.

#include "ppl/Runtime/Distributions/All.h"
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

double logShareOf(const Array &weights, int64_t x) {
  return Typed<distributions::Categorical>::logDensity({toWord(&weights)}, x);
}

void addLogShares(Array &weights) {
  double total = checkWeights(weights);
  weights.capacity =
      total > 0 ? Array::withLogShares : Array::withStaleLogShares;
  for (int64_t i = 0; total > 0 && i < weights.length; ++i)
    weights.initialise(weights.length + i, std::log(weights.real(i) / total));
}

static std::string describe(const Breach &breach) {
  if (!breach.parameter)
    return "the value is NaN";
  return concat(breach.parameter,
                breach.element ? concat("[", breach.element, "]") : "", " is ",
                breach.value, ", but must ", breach.requirement);
}

template <typename D>
static constexpr std::pair<double, double> outerBoundsOf() {
  if constexpr (D::signature.isTruncated)
    return outerBoundsOf<typename D::Whole>();
  else if constexpr (requires { D::support(); })
    return {D::support().lower, D::support().upper};
  else
    return {D::supportKind == SupportKind::Positive ? 0 : -infinity, infinity};
}

template <typename D>
static Breach breachOf(const Parameters &words) {
  Domain<true> domain;
  Typed<D>::unpack(words).check(domain);
  return domain.first;
}

template <typename D>
static constexpr Distribution erase(std::string_view id) {
  Distribution erased = {
      id,
      D::signature,
      D::supportKind,
      Typed<D>::isValid,
      Typed<D>::logDensity,
      Typed<D>::draw,
      Typed<D>::support,
      [](const Parameters &words) { return describe(breachOf<D>(words)); },
      [](const Parameters &words) { return breachOf<D>(words).value; }};
  if constexpr (requires { &D::element; }) {
    erased.logDensityOfElements = Typed<D>::logDensityOfElements;
    erased.elementId = decltype(std::declval<D>().element(0))::signature.name;
  }
  erased.writeDerivatives = Typed<D>::writeDerivatives;
  if constexpr (requires { &D::drift; })
    erased.drift = Typed<D>::drift;
  if constexpr (Typed<D>::hasLocationAndScale)
    erased.locationAndScale = Typed<D>::locationAndScale;
  erased.outerBounds = outerBoundsOf<D>();
  if constexpr (Typed<D>::hasTails)
    erased.tails = Typed<D>::tails;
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
