// What a distribution is, as a type.
//
// A distribution is a struct of its parameters, in order, with:
// - `signature` and `supportKind`;
// - `check(domain)`, which states what its parameters must be;
// - `support()`, unless the kind says it all;
// - `logDensity(x)`, which is -inf outside the support and, for a scalar, must
//   be safe to run with any parameters;
// - `derivatives(x)`, the derivatives of that; or where an operand is an array,
//   `writeDerivatives(x, position, derivatives)`;
// - `logKernel(x)`, if the density is cheaper without the terms that depend on
//   its ints alone. For a distribution of reals it instead spares the check of
//   the parameters, so it must not be finite for bad ones;
// - `drift(x)`, if some of the derivatives of its tails have a closed form;
// - `draw(random)`, or `draw(random, array)`, for valid parameters;
// - `tails(x)`, if it is proper and of numbers, for valid parameters and an `x`
//   that is in the support and not its greatest value;
// - `element(i)`, the distribution of one element, if those are independent.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_TYPED_H
#define PPL_RUNTIME_DISTRIBUTIONS_TYPED_H

#include "ppl/Runtime/Distributions/Discrete.h"

#include <algorithm>

namespace ppl::runtime {

/// Becomes whichever type is asked for.
struct AnyWord {
  template <typename T>
    requires std::is_scalar_v<T>
  operator T() const {
    return fromWord<T>(word);
  }
  Word word;
};

/// The members of `Distribution`, for one type.
template <typename D>
struct Typed {
  static constexpr bool isArray = D::signature.result.rank > 0;

  static D unpack(const Parameters &words) {
    if constexpr (D::signature.isTruncated)
      return {words};
    else if constexpr (D::signature.arity == 0)
      return {};
    else if constexpr (D::signature.arity == 1)
      return {AnyWord{words[0]}};
    else if constexpr (D::signature.arity == 2)
      return {AnyWord{words[0]}, AnyWord{words[1]}};
    else
      return {AnyWord{words[0]}, AnyWord{words[1]}, AnyWord{words[2]}};
  }

  static bool isValid(const Parameters &words) {
    Domain<false> domain;
    unpack(words).check(domain);
    return domain.isValid;
  }

  static double logDensity(const Parameters &words, Word value) {
    bool valid = isValid(words);
    if (isArray && !valid)
      return notANumber;
    double result = unpack(words).logDensity(AnyWord{value});
    return valid ? result : notANumber;
  }

  static double logKernel(const Parameters &words, Word value) {
    if constexpr (requires(D distribution) { distribution.logKernel(0); }) {
      double result = unpack(words).logKernel(AnyWord{value});
      return D::signature.result == realType || isValid(words) ? result
                                                               : notANumber;
    } else {
      return logDensity(words, value);
    }
  }

  static constexpr bool hasArrayOperand =
      isArray ||
      std::ranges::any_of(D::signature.parameters,
                          [](Parameter each) { return each.type.rank > 0; });

  /// Where no operand is an array. Inlined, it computes only the one
  /// derivative.
  static double derivative(const Parameters &words, Word value,
                           int64_t position) {
    if constexpr (hasArrayOperand) {
      __builtin_trap();
    } else if constexpr (D::signature.isTruncated) {
      return unpack(words).derivative(value, position);
    } else {
      Derivatives all = unpack(words).derivatives(AnyWord{value});
      return position == 0   ? all[0]
             : position == 1 ? all[1]
             : position == 2 ? all[2]
                             : all[3];
    }
  }

  static void writeDerivatives(const Parameters &words, Word value,
                               int64_t position, double *derivatives) {
    if constexpr (!hasArrayOperand) {
      *derivatives = derivative(words, value, position);
    } else if constexpr (requires { &D::element; }) {
      const Array &x = *fromWord<const Array *>(value);
      bool isShared =
          position > 0 && D::signature.parameters[position - 1].type.rank == 0;
      for (int64_t i = 0; i < x.length; ++i)
        derivatives[isShared ? 0 : i] +=
            unpack(words).element(i).derivatives(x.real(i))[position];
    } else {
      unpack(words).writeDerivatives(AnyWord{value}, position, derivatives);
    }
  }

  static Drift drift(const Parameters &words, double x) {
    return unpack(words).drift(x);
  }

  static constexpr bool hasLocationAndScale = requires(D whole) {
    whole.mu + whole.sigma;
  } || requires(D whole) { whole.element(0).mu; };

  static LocationAndScale locationAndScale(const Parameters &words,
                                           int64_t element) {
    auto of = [](const auto &law) {
      return LocationAndScale{law.mu, law.sigma};
    };
    if constexpr (isArray)
      return of(unpack(words).element(element));
    else
      return of(unpack(words));
  }

  static Word draw(const Parameters &words, Random &random, Array *storage) {
    if constexpr (isArray) {
      unpack(words).draw(random, *storage);
      return toWord(storage);
    } else {
      return toWord(unpack(words).draw(random));
    }
  }

  static double logDensityOfElements(const Parameters &words,
                                     const Array &value, int64_t begin,
                                     int64_t end) {
    D whole = unpack(words);
    Domain<false> domain;
    double sum = 0;
    for (int64_t i = begin; i < end; ++i) {
      whole.element(i).check(domain);
      double term = whole.element(i).logDensity(value.real(i));
      {
#pragma clang fp reassociate(on)
        sum += term;
      }
    }
    return domain.isValid ? sum : notANumber;
  }

  static constexpr bool hasTails =
      requires(D distribution) { distribution.tails(0); };

  static Tails tails(const Parameters &words, double x) {
    if (!isValid(words) || std::isnan(x))
      return {notANumber, notANumber};
    x = D::signature.result == intType ? std::floor(x) : x;
    Support all = support(words);
    if (x < all.least() || x == -infinity)
      return {-infinity, 0};
    return x >= all.greatest() ? Tails{0, -infinity} : unpack(words).tails(x);
  }

  static Support support(const Parameters &words) {
    if constexpr (requires(D distribution) { distribution.support(); })
      return unpack(words).support();
    else
      return {D::supportKind};
  }
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DISTRIBUTIONS_TYPED_H
