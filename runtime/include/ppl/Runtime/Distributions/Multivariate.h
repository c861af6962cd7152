// Distributions over arrays. Typed.h says what each member must do.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_MULTIVARIATE_H
#define PPL_RUNTIME_DISTRIBUTIONS_MULTIVARIATE_H

#include "ppl/Runtime/Distributions/Continuous.h"

namespace ppl::runtime::distributions {

struct Dirichlet {
  static constexpr Signature signature = {
      "Dirichlet", realsType, 1, {{{"alphas", realsType, Decides::Length}}}};
  static constexpr auto supportKind = SupportKind::Simplex;
  const Array *alphas;

  void check(auto &domain) const {
    domain.positive("the length of alphas", asReal(alphas->length));
    domain.allPositive("alphas", *alphas);
  }
  Support support() const {
    return {.kind = supportKind, .length = alphas->length};
  }
  double logDensity(const Array *x) const;
  void writeDerivatives(const Array *x, int64_t position,
                        double *derivatives) const;
  void draw(Random &random, Array &x) const;
};

/// For a distribution of independent normals.
inline double sumOfNormals(const Array &x, const auto &normals) {
  if (x.length != normals.means->length)
    return -infinity;
  double sum = 0;
  for (int64_t i = 0; i < x.length; ++i) {
    double term = normals.element(i).logDensity(x.real(i));
    {
#pragma clang fp reassociate(on)
      sum += term;
    }
  }
  return sum;
}

struct DiagNormal {
  static constexpr Signature signature = {
      "DiagNormal",
      realsType,
      2,
      {{{"means", realsType, Decides::Length}, {"sigma", realType}}}};
  static constexpr auto supportKind = SupportKind::RealVector;
  const Array *means;
  double sigma;

  void check(auto &domain) const {
    domain.allFinite("means", *means);
    domain.positive("sigma", sigma);
  }
  Support support() const {
    return {.kind = supportKind, .length = means->length};
  }
  Normal element(int64_t i) const { return {means->real(i), sigma}; }
  double logDensity(const Array *x) const { return sumOfNormals(*x, *this); }
  void draw(Random &random, Array &x) const {
    for (int64_t i = 0; i < x.length; ++i)
      x.initialise(i, element(i).draw(random));
  }
};

struct DiagNormalEach {
  static constexpr Signature signature = {
      "DiagNormal",
      realsType,
      2,
      {{{"means", realsType, Decides::Length}, {"sigma", realsType}}}};
  static constexpr auto supportKind = SupportKind::RealVector;
  const Array *means;
  const Array *sigma;

  void check(auto &domain) const {
    domain.require(sigma->length == means->length, "the length of sigma",
                   asReal(sigma->length), "be that of means");
    domain.allFinite("means", *means);
    domain.allPositive("sigma", *sigma);
  }
  Support support() const {
    return {.kind = supportKind, .length = means->length};
  }
  Normal element(int64_t i) const { return {means->real(i), sigma->real(i)}; }
  double logDensity(const Array *x) const { return sumOfNormals(*x, *this); }
  void draw(Random &random, Array &x) const {
    for (int64_t i = 0; i < x.length; ++i)
      x.initialise(i, element(i).draw(random));
  }
};

struct MvNormal {
  static constexpr Signature signature = {
      "MvNormal",
      realsType,
      2,
      {{{"means", realsType, Decides::Length}, {"covariance", matrixType}}}};
  static constexpr auto supportKind = SupportKind::RealVector;
  const Array *means;
  const Array *covariance;

  void check(auto &domain) const {
    domain.allFinite("means", *means);
    domain.require(checkCovariance());
  }
  Breach checkCovariance() const;
  Support support() const {
    return {.kind = supportKind, .length = means->length};
  }
  double logDensity(const Array *x) const;
  void writeDerivatives(const Array *x, int64_t position,
                        double *derivatives) const;
  void draw(Random &random, Array &x) const;
  void toStandard(const Array &x, double *z) const;
  void fromStandard(const double *z, Array &x) const;
};

struct MvNormalCholesky {
  static constexpr Signature signature = {
      "MvNormalCholesky",
      realsType,
      2,
      {{{"means", realsType, Decides::Length}, {"L", matrixType}}}};
  static constexpr auto supportKind = SupportKind::RealVector;
  const Array *means;
  const Array *factor;

  void check(auto &domain) const {
    domain.allFinite("means", *means);
    domain.require(checkFactor());
  }
  Breach checkFactor() const;
  Support support() const {
    return {.kind = supportKind, .length = means->length};
  }
  double logDensity(const Array *x) const;
  void writeDerivatives(const Array *x, int64_t position,
                        double *derivatives) const;
  void draw(Random &random, Array &x) const;
  void toStandard(const Array &x, double *z) const;
  void fromStandard(const double *z, Array &x) const;
};

/// Its density is over the elements below the diagonal, as in Stan.
struct LKJCholesky {
  static constexpr Signature signature = {
      "LKJCholesky",
      matrixType,
      2,
      {{{"n", intType, Decides::Size}, {"eta", realType}}}};
  static constexpr auto supportKind = SupportKind::CorrelationFactor;
  int64_t n;
  double eta;

  void check(auto &domain) const {
    domain.require(n >= 1 && n <= 10'000, "n", asReal(n), "be from 1 to 10000");
    domain.positive("eta", eta);
  }
  Support support() const { return {.kind = supportKind, .length = n}; }
  double logDensity(const Array *x) const;
  void writeDerivatives(const Array *x, int64_t position,
                        double *derivatives) const;
  void draw(Random &random, Array &x) const;
};

/// Fills a correlation factor from the inverse tanh of its partial
/// correlations, row by row, and gives the log Jacobian.
double fillCorrelationFactor(const double *free, Array &factor);

struct Multinomial {
  static constexpr Signature signature = {
      "Multinomial",
      intsType,
      2,
      {{{"n", intType, Decides::Bounds},
        {"weights", realsType, Decides::Length}}}};
  static constexpr auto supportKind = SupportKind::Composition;
  int64_t n;
  const Array *weights;

  void check(auto &domain) const {
    domain.notNegative("n", asReal(n));
    domain.weights(*weights);
  }
  Support support() const {
    return {.kind = supportKind, .last = n, .length = weights->length};
  }
  /// `logWeights` is as for `LinkedCategorical`.
  double logDensity(const Array *x, const Array *logWeights = nullptr) const;
  void writeDerivatives(const Array *x, int64_t position, double *derivatives,
                        const Array *logWeights = nullptr) const;
  void draw(Random &random, Array &x) const;
};

} // namespace ppl::runtime::distributions

#endif // PPL_RUNTIME_DISTRIBUTIONS_MULTIVARIATE_H
