// Distributions whose probability or rate comes with its link value.
//
// `logistic(40)` rounds to 1, so the log of its complement is lost. The
// compiler then adds a last parameter, the link value: the log odds of a
// probability, or the log of a rate or weight. A link value of NaN says that
// the parameter has all the digits that are known. Models cannot name these
// distributions, and messages call them by the names of the plain ones.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_LINKED_H
#define PPL_RUNTIME_DISTRIBUTIONS_LINKED_H

#include "ppl/Runtime/Distributions/Discrete.h"
#include "ppl/Runtime/Distributions/Multivariate.h"

namespace ppl::runtime::distributions {

/// Adds the link value of the parameter at `position`.
constexpr Signature withLink(Signature plain, Link::Scale scale,
                             unsigned position) {
  plain.parameters[plain.arity++] = {scale == Link::Scale::Log ? "the log"
                                                               : "the log odds",
                                     plain.parameters[position].type};
  plain.link = {scale, position};
  return plain;
}

/// The logs of a probability and of its complement.
struct LogChances {
  LogChances(double p, double logOdds) : p(std::log(p)), q(logOnePlus(-p)) {
    // The greater of the two is accurate, and gives the other.
    double fromP = this->p - logOdds, fromQ = q + logOdds;
    q = logOdds > 0 ? fromP : q;
    this->p = logOdds <= 0 ? fromQ : this->p;
  }

  double p, q;
};

/// The derivatives of a distribution whose last written parameter, at
/// `position`, has a link value. If that is known, the two share the
/// parameter's derivative.
inline Derivatives alongLink(double link, Derivatives plain, unsigned position,
                             double byParameter, double byLink) {
  plain[position] = std::isnan(link) ? plain[position] : byParameter;
  plain[position + 1] = std::isnan(link) ? 0 : byLink;
  return plain;
}

struct LinkedBernoulli : Bernoulli {
  static constexpr auto signature =
      withLink(Bernoulli::signature, Link::Scale::LogOdds, 0);
  double logOdds;

  double logDensity(int64_t x) const {
    double chance = x == 1 ? p : 1 - p, odds = x == 1 ? logOdds : -logOdds;
    bool isUnlikely = odds < 0;
    double inside =
        std::log(isUnlikely ? 1 - chance : chance) + (isUnlikely ? odds : 0);
    return x == 0 || x == 1 ? inside : -infinity;
  }
  Derivatives derivatives(int64_t x) const {
    return alongLink(logOdds, Bernoulli::derivatives(x), 1, 0,
                     x == 1 ? 1 - p : -p);
  }
};

struct LinkedBinomial : Binomial {
  static constexpr auto signature =
      withLink(Binomial::signature, Link::Scale::LogOdds, 1);
  double logOdds;

  double logDensity(int64_t x) const {
    LogChances logs(p, logOdds);
    return Binomial::logDensity(x, logs.p, logs.q);
  }
  double logKernel(int64_t x) const {
    LogChances logs(p, logOdds);
    return Binomial::logKernel(x, logs.p, logs.q);
  }
  Derivatives derivatives(int64_t x) const {
    return alongLink(logOdds, Binomial::derivatives(x), 2, 0,
                     asReal(x) - asReal(n) * p);
  }
};

struct LinkedGeometric : Geometric {
  static constexpr auto signature =
      withLink(Geometric::signature, Link::Scale::LogOdds, 0);
  double logOdds;

  void check(auto &domain) const {
    Geometric{p == 0 && logOdds > -infinity ? leastPositive : p}.check(domain);
  }
  double logDensity(int64_t x) const {
    LogChances logs(p, logOdds);
    return Geometric::logDensity(x, logs.p, logs.q);
  }
  Derivatives derivatives(int64_t x) const {
    return alongLink(logOdds, Geometric::derivatives(x), 1, 0,
                     1 - asReal(x + 1) * p);
  }
};

struct LinkedPoisson : Poisson {
  static constexpr auto signature =
      withLink(Poisson::signature, Link::Scale::Log, 0);
  double logRate;

  double logDensity(int64_t x) const {
    return Poisson::logDensity(x,
                               std::isnan(logRate) ? std::log(rate) : logRate);
  }
  double logKernel(int64_t x) const {
    return weighLog(asReal(x), std::isnan(logRate) ? std::log(rate) : logRate) -
           rate;
  }
  Derivatives derivatives(int64_t x) const {
    return alongLink(logRate, Poisson::derivatives(x), 1, -1, asReal(x));
  }
};

struct LinkedNegativeBinomial : NegativeBinomial {
  static constexpr auto signature =
      withLink(NegativeBinomial::signature, Link::Scale::Log, 0);
  double logMean;

  double logDensity(int64_t x) const {
    bool usesLink = mean < phi && !std::isnan(logMean);
    return NegativeBinomial::logDensity(
        x, std::log((usesLink ? 1 : mean) / (mean + phi)) +
               (usesLink ? logMean : 0));
  }
  Derivatives derivatives(int64_t x) const {
    Derivatives plain = NegativeBinomial::derivatives(x);
    bool isPlain = std::isnan(logMean);
    return {0, isPlain ? plain[1] : -(asReal(x) + phi) / (mean + phi), plain[2],
            isPlain ? 0 : asReal(x)};
  }
};

struct LinkedCategorical : Categorical {
  static constexpr auto signature =
      withLink(Categorical::signature, Link::Scale::Log, 0);
  const Array *logWeights;

  void check(auto &domain) const {
    Categorical::check(domain);
    domain.require(logWeights->length == weights->length, "the number of logs",
                   asReal(logWeights->length), "be that of weights");
  }
  double logDensity(int64_t x) const {
    if (static_cast<uint64_t>(x) - 1 >=
            static_cast<uint64_t>(logWeights->length) ||
        std::isnan(logWeights->real(x - 1)))
      return Categorical::logDensity(x);
    return logWeights->real(x - 1) - std::log(weights->weightTotal);
  }
  void writeDerivatives(int64_t x, int64_t position, double *derivatives) const;
};

struct LinkedMultinomial : Multinomial {
  static constexpr auto signature =
      withLink(Multinomial::signature, Link::Scale::Log, 1);
  const Array *logWeights;

  void check(auto &domain) const {
    domain.notNegative("n", asReal(n));
    LinkedCategorical{{weights}, logWeights}.check(domain);
  }
  double logDensity(const Array *x) const {
    return Multinomial::logDensity(x, logWeights);
  }
  void writeDerivatives(const Array *x, int64_t position,
                        double *derivatives) const {
    Multinomial::writeDerivatives(x, position, derivatives, logWeights);
  }
};

} // namespace ppl::runtime::distributions

#endif // PPL_RUNTIME_DISTRIBUTIONS_LINKED_H
