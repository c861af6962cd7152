// What the compiler and the inference methods know about a distribution.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_DISTRIBUTION_H
#define PPL_RUNTIME_DISTRIBUTIONS_DISTRIBUTION_H

#include "ppl/Runtime/Support/Array.h"

#include <array>
#include <span>
#include <string>
#include <string_view>

namespace ppl::runtime {

class Random;

inline constexpr unsigned maxParameters = 3;
using Parameters = std::array<Word, maxParameters>;

/// What a parameter decides besides the density.
enum class Decides : uint8_t {
  Nothing,
  /// Its value moves the bounds of the support, as in `Uniform(a, b)`.
  Bounds,
  /// Its length is the number of classes or the length of the value.
  Length,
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
  /// As written in models. Overloads share it.
  std::string_view name;
  ValueType result;
  unsigned arity;
  std::array<Parameter, maxParameters> parameters;
  Link link = {};
};

enum class SupportKind : uint8_t {
  RealLine,
  /// From 0 up.
  Positive,
  /// From `lower` to `upper`.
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
};

struct Support {
  SupportKind kind;
  double lower = 0;
  double upper = 0;
  int64_t first = 0;
  int64_t last = 0;
  int64_t length = 0;

  bool operator==(const Support &) const = default;
};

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
  /// Needs valid parameters. An array is drawn into `storage`, whose length is
  /// the support's, and returned.
  Word (*draw)(const Parameters &, Random &, Array *storage);
  /// Safe for any parameters; meaningful for valid ones.
  Support (*support)(const Parameters &);
  /// Why the parameters are not valid: "sigma is -0.3, but must be positive".
  std::string (*explain)(const Parameters &);
  /// Between a value and the reals that it is made from, whose distribution has
  /// no parameters. Both are null where there is no such form.
  void (*toStandard)(const Parameters &, Word value,
                     double *standard) = nullptr;
  Word (*fromStandard)(const Parameters &, const double *standard,
                       Array *storage) = nullptr;
  /// For a vector of independent elements, and otherwise null: the log density
  /// of those from `begin` up to `end`. All arrays must have one length.
  double (*logDensityOfElements)(const Parameters &, const Array &value,
                                 int64_t begin, int64_t end) = nullptr;
};

std::span<const Distribution> allDistributions();

/// Null when no distribution has this id.
const Distribution *findDistribution(std::string_view id);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DISTRIBUTIONS_DISTRIBUTION_H
