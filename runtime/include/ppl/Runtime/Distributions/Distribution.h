// What the compiler and the inference methods know about a distribution.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_DISTRIBUTION_H
#define PPL_RUNTIME_DISTRIBUTIONS_DISTRIBUTION_H

#include "ppl/Runtime/Distributions/Bijections.h"
#include "ppl/Runtime/Support/Array.h"

#include <array>
#include <cmath>
#include <span>
#include <string>
#include <string_view>

namespace ppl::runtime {

class Random;

/// Three, and the bounds of a truncation.
inline constexpr unsigned maxParameters = 5;
using Parameters = std::array<Word, maxParameters>;

// Compiled code hands parameters over one by one, which keeps them out of
// memory. These declare them, pass them on, and take them from `Parameters`.
#define PPL_PARAMETER_WORDS Word a, Word b, Word c, Word d, Word e
#define PPL_PARAMETERS a, b, c, d, e
#define PPL_WORDS_OF(words)                                                    \
  (words)[0], (words)[1], (words)[2], (words)[3], (words)[4]

/// What a parameter decides besides the density.
enum class Decides : uint8_t {
  Nothing,
  /// Its value moves the bounds of the support, as in `Uniform(a, b)`.
  Bounds,
  /// Its length is the number of classes or the length of the value.
  Length,
  /// Its value is the length of the distribution's value.
  Size,
};

struct Parameter {
  std::string_view name;
  ValueType type;
  Decides decides = Decides::Nothing;
};

/// Says that the last parameter repeats another on a scale where it does not
/// round away (see Linked.h).
struct Link {
  enum class Scale : uint8_t { None, Log, LogOdds };

  Scale scale = Scale::None;
  /// The position of the parameter that is repeated.
  unsigned of = 0;
};

struct Signature {
  bool isLinked() const { return link.scale != Link::Scale::None; }
  /// The number of parameters that a model gives.
  unsigned writtenArity() const { return arity - isLinked(); }
  /// For messages: "Normal", or "truncated Normal".
  std::string title() const {
    return (isTruncated ? "truncated " : "") + std::string(name);
  }

  /// As written in models. Overloads share it.
  std::string_view name;
  ValueType result;
  unsigned arity;
  std::array<Parameter, maxParameters> parameters;
  Link link = {};
  /// The last two parameters are bounds, and `name` is that of the whole.
  bool isTruncated = false;
  /// Its density does not integrate to 1, so its draws serve only as a start.
  bool isImproper = false;
};

enum class SupportKind : uint8_t {
  RealLine,
  /// From 0 up.
  Positive,
  /// From `lower` to `upper`, either of which may be infinite.
  Interval,
  /// The ints from `first` to `last`.
  Finite,
  /// The ints from 0 up.
  Counts,
  /// `length` reals.
  RealVector,
  /// `length` reals from 0 up that add to 1.
  Simplex,
  /// `length` ints from 0 up that add to `last`.
  Composition,
  /// The Cholesky factor of a correlation matrix of `length` rows.
  CorrelationFactor,
};

struct Support {
  // The ends of a support of numbers.
  double least() const {
    return kind == SupportKind::RealLine   ? -INFINITY
           : kind == SupportKind::Interval ? lower
                                           : static_cast<double>(first);
  }
  double greatest() const {
    return kind == SupportKind::Interval ? upper
           : kind == SupportKind::Finite ? static_cast<double>(last)
                                         : INFINITY;
  }
  SupportKind kind;
  double lower = 0;
  double upper = 0;
  int64_t first = 0;
  int64_t last = 0;
  int64_t length = 0;

  bool operator==(const Support &) const = default;
};

/// log P(X <= x) and log P(X > x).
struct Tails {
  static Tails ofLower(double logLower);
  static Tails ofUpper(double logUpper) { return ofLower(logUpper).mirrored(); }
  Tails mirrored() const { return {upper, lower}; }

  double lower;
  double upper;
};

/// Derivatives of a log density: by the value, and then by each parameter. That
/// by an int is 0.
using Derivatives = std::array<double, 4>;

/// By each parameter: how fast a quantile moves with it; NaN if that has no
/// closed form.
using Drift = std::array<double, 3>;

using LocationAndScale = bijections::Gaussian<double>;

/// A distribution with its types erased.
struct Distribution {
  /// Unique; part of the names of its entry points.
  std::string_view id;
  Signature signature;
  /// The same for any parameters.
  SupportKind supportKind;
  bool (*isValid)(const Parameters &);
  /// NaN when a parameter is outside its domain, and -inf outside the support.
  double (*logDensity)(const Parameters &, Word value);
  /// Needs valid parameters. An array is drawn into `storage`, whose shape is
  /// the support's, and returned.
  Word (*draw)(const Parameters &, Random &, Array *storage);
  /// Safe for any parameters; meaningful for valid ones.
  Support (*support)(const Parameters &);
  /// Why the parameters are not valid: "sigma is -0.3, but must be positive".
  std::string (*explain)(const Parameters &);
  /// The number that is at fault there.
  double (*invalidNumber)(const Parameters &);
  /// For a vector of independent elements, and otherwise null: the log density
  /// of those from `begin` up to `end`. All arrays must have one length.
  double (*logDensityOfElements)(const Parameters &, const Array &value,
                                 int64_t begin, int64_t end) = nullptr;

  /// For a distribution of numbers, and otherwise null. NaN for bad parameters.
  Tails (*tails)(const Parameters &, double x) = nullptr;
  /// Of the quantile at `x`. Null where no parameter's has a closed form.
  Drift (*drift)(const Parameters &, double x) = nullptr;
  /// Writes the derivatives of the log density by each real of one operand, row
  /// by row, over zeros. Position 0 is the value, and the parameters count
  /// from 1. The parameters are valid, and an array has the support's length.
  void (*writeDerivatives)(const Parameters &, Word value, int64_t position,
                           double *derivatives) = nullptr;
  /// Null unless the last two parameters are those of the value, of its log if
  /// it is positive, or of each of its elements.
  LocationAndScale (*locationAndScale)(const Parameters &,
                                       int64_t element) = nullptr;
  /// For a vector of independent elements: the id of theirs.
  std::string_view elementId = {};
  /// The ends of an interval, before any parameter narrows it.
  std::pair<double, double> outerBounds = {-INFINITY, INFINITY};
};

std::span<const Distribution> allDistributions();

/// Null when no distribution has this id.
const Distribution *findDistribution(std::string_view id);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DISTRIBUTIONS_DISTRIBUTION_H
