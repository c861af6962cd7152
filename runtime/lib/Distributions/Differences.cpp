#include "ppl/Runtime/Distributions/Differences.h"

#include "ppl/Runtime/Distributions/Functions.h"

#include <vector>

namespace ppl::runtime {

/// Richardson's extrapolation of central differences. The step shrinks until
/// two of them agree.
template <typename Function>
static double differentiate(Function function, double x) {
  constexpr int mostSteps = 12;
  auto difference = [&](double step) {
    return (function(x + step) - function(x - step)) /
           ((x + step) - (x - step));
  };
  double step = 1e-2 * std::max(std::fabs(x), 1.0), derivative = 0;
  for (int tries = 0; tries < mostSteps && std::isfinite(x);
       ++tries, step /= 8) {
    double coarse = difference(step), fine = difference(step / 2);
    if (!std::isfinite(coarse - fine)) {
      step = x == 0 ? step : std::min(step, 0.1 * std::fabs(x));
      continue;
    }
    derivative = fine + (fine - coarse) / 3;
    if (std::fabs(fine - coarse) <= 1e-4 * std::fabs(fine) + 1e-13 / step)
      break;
  }
  return derivative;
}

void writeDifferences(const std::function<double(const Parameters &)> &function,
                      const Signature &signature, Parameters parameters,
                      int64_t position, double *derivatives) {
  Word &word = parameters[position - 1];
  if (signature.parameters[position - 1].type.rank == 0) {
    *derivatives = differentiate(
        [&](double x) {
          word = toWord(x);
          return function(parameters);
        },
        fromWord<double>(word));
    return;
  }
  const Array &original = *fromWord<const Array *>(word);
  thread_local std::vector<Word> storage;
  storage.resize(Array::bytesFor(original.length) / sizeof(Word));
  auto *copy = new (storage.data()) Array{original.length, 0, 0};
  std::copy_n(original.elements(), original.length, copy->elements());
  word = toWord(copy);
  for (int64_t i = 0; i < original.length; ++i) {
    derivatives[i] = differentiate(
        [&](double x) {
          copy->initialise(i, x);
          copy->weightTotal = 0;
          return function(parameters);
        },
        original.real(i));
    copy->initialise(i, original.real(i));
  }
}

double derivativeOfLowerTail(const Distribution &distribution,
                             const Parameters &parameters, double x,
                             int64_t position, double logMass) {
  bool isOfInts = distribution.signature.result.scalar == ScalarType::Int;
  if (std::isinf(x) || (isOfInts && position == 0))
    return 0;
  if (isOfInts || (position > 0 && !distribution.drift))
    return notANumber;
  Support support = distribution.support(parameters);
  if (x <= support.least() || x >= support.greatest())
    return 0;
  double density =
      std::exp(distribution.logDensity(parameters, toWord(x)) - logMass);
  return position == 0
             ? density
             : -density * distribution.drift(parameters, x)[position - 1];
}

void writeTailDerivatives(const Distribution &distribution,
                          const Parameters &parameters, double x, bool isUpper,
                          int64_t position, double *derivatives) {
  auto logTail = [&](const Parameters &at) {
    Tails tails = distribution.tails(at, x);
    return isUpper ? tails.upper : tails.lower;
  };
  double derivative = derivativeOfLowerTail(distribution, parameters, x,
                                            position, logTail(parameters));
  if (std::isnan(derivative) && position > 0)
    writeDifferences(logTail, distribution.signature, parameters, position,
                     derivatives);
  else if (derivative != 0)
    *derivatives = isUpper ? -derivative : derivative;
}

} // namespace ppl::runtime
