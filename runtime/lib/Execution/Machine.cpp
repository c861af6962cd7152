#include "ppl/Runtime/Execution/Machine.h"

#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

void InvalidParameters::endWarmUp() {
  for (auto &[key, entry] : entries)
    entry.inWarmUp = entry.count;
}

void InvalidParameters::merge(const InvalidParameters &other) {
  for (const auto &[key, theirs] : other.entries) {
    Entry &mine = entries[key];
    if (mine.count == 0)
      mine.first = theirs.first;
    mine.count += theirs.count;
    mine.inWarmUp += theirs.inWarmUp;
  }
}

static std::string describeCount(const InvalidParameters::Entry &entry,
                                 bool hasWarmUp) {
  std::string times =
      concat(entry.count, entry.count == 1 ? " time" : " times");
  if (!hasWarmUp)
    return times;
  if (entry.inWarmUp == entry.count)
    return times + ", only during warm-up";
  return concat(times, ", ", entry.count - entry.inWarmUp, " after warm-up");
}

std::vector<Diagnostic>
InvalidParameters::warnings(const Description &description,
                            bool hasWarmUp) const {
  std::vector<Diagnostic> list;
  for (const auto &[key, entry] : entries) {
    list.push_back(description.diagnose(
        key.first, concat(entry.first, "; the density was taken to be zero (",
                          describeCount(entry, hasWarmUp), ")")));
    if (key.second == Cause::Rounding)
      list.back().notes.push_back(
          {{},
           "this can cut off a part of the posterior; write the parameter with "
           "'logistic', 'exp' or 'softmax', whose logs the compiler keeps "
           "except through recursion, 'sort' and matrices, or "
           "add the log density with 'factor'"});
  }
  return list;
}

Machine::Machine(const BoundModel &model)
    : model(model), data(model.data.data()), constants(model.constants.data()),
      passLimit(model.limits.passes), passesLeft(passLimit), joiner(model),
      wantsAddress(model.description.statements.size()) {
  for (size_t index = 0; index < wantsAddress.size(); ++index)
    wantsAddress[index] = model.observations.mayCover(index);
}

void Machine::fail(PlaceId place, std::string message) const {
  throw Error(model.description.diagnose(place, std::move(message)));
}

void Machine::failOnSiteLimit(PlaceId loop) const {
  fail(loop, concat("one execution has more than ", model.limits.sites,
                    " sites; if this loop does end, raise the limit with "
                    "--max-sites"));
}

void Machine::failOnDepthLimit(const std::string &callee, PlaceId call) const {
  fail(call,
       concat("calls of '", callee, "' nest more than ", model.limits.depth,
              " deep; if this recursion does end, raise the limit with "
              "--max-depth"));
}

void Machine::failOnArrayLength(int64_t length, PlaceId place) const {
  if (length < 0)
    fail(place, concat("an array cannot have ", length, " elements"));
  fail(place, concat("an array of ", length, " elements is over the limit of ",
                     Limits::arrayLength));
}

void Machine::failOnDuplicate(const Text *address, int64_t first,
                              int64_t second) const {
  if (first > second)
    std::swap(first, second);
  const Description &description = model.description;
  Diagnostic error = description.diagnose(
      statement(second).place, concat("the address '", address->chars,
                                      "' is used twice in one execution"));
  Diagnostic other = description.diagnose(
      statement(first).place,
      first == second ? "both uses are here; give each pass an address of its "
                        "own, such as \"x_\" + i"
                      : "the other use is here");
  error.notes.push_back({other.place, other.message});
  error.notes.insert(error.notes.end(), other.notes.begin(), other.notes.end());
  throw Error(error);
}

/// Arrays of unequal length are a mistake, not an unlucky draw.
void Machine::checkLengths(const Rejection &rejection) const {
  const Statement &source = statement(rejection.statement);
  if (source.type.rank == 0)
    return;
  const Signature &signature = source.distribution->signature;
  int64_t length = source.distribution->support(rejection.parameters).length;
  auto check = [&](std::string_view name, const Array *array) {
    if (array && array->length != length)
      fail(source.place, concat("arrays of unequal length: this ",
                                signature.title(), " has length ", length,
                                ", but ", name, " has length ", array->length));
  };
  for (unsigned i = 0; i < signature.arity; ++i)
    if (signature.parameters[i].type.rank > 0)
      check(signature.parameters[i].name,
            fromWord<const Array *>(rejection.parameters[i]));
  check("the value", fromWord<const Array *>(rejection.value));
}

/// Whether a probability, rate or weight is 0 or 1 though its link value does
/// not say that it is so exactly.
static bool isRoundedAway(const Signature &signature,
                          const Rejection &rejection) {
  if (!signature.isLinked())
    return false;
  Word plain = rejection.parameters[signature.link.of];
  Word link = rejection.parameters[signature.arity - 1];
  if (signature.parameters[signature.link.of].type.rank == 0) {
    double value = fromWord<double>(plain);
    return std::isnan(fromWord<double>(link)) &&
           (value == 0 ||
            (value == 1 && signature.link.scale == Link::Scale::LogOdds));
  }
  const auto &weights = *fromWord<const Array *>(plain);
  for (int64_t i = 0; i < weights.length; ++i) {
    bool isChosen =
        signature.result.rank == 0
            ? rejection.value == i + 1
            : fromWord<const Array *>(rejection.value)->integer(i) > 0;
    if (isChosen && weights.real(i) == 0 &&
        std::isnan(fromWord<const Array *>(link)->real(i)))
      return true;
  }
  return false;
}

static bool isDueToRounding(const Statement &source,
                            const Rejection &rejection) {
  if (std::isnan(rejection.logDensity))
    return false;
  return source.distribution
             ? isRoundedAway(source.distribution->signature, rejection)
             : source.mayRound;
}

static bool isExcused(Excused excused, const Statement &source,
                      const Rejection &rejection) {
  bool excusesAll = excused == Excused::FloatingPoint;
  if (!std::isnan(rejection.logDensity))
    return excusesAll && isDueToRounding(source, rejection);
  if (excused == Excused::Nothing || !source.distribution)
    return excusesAll;
  double number = source.distribution->invalidNumber(rejection.parameters);
  return std::isinf(number) || (excusesAll && !(std::fabs(number) > 0));
}

double Machine::reject(const Rejection &rejection) {
  using Cause = InvalidParameters::Cause;
  lastRejection = rejection;
  checkLengths(rejection);
  const Statement &source = statement(rejection.statement);
  if (rejection.logDensity > 0)
    fail(source.place,
         concat(explainRejection(), ", so the posterior cannot be normalised"));
  if (isLenient)
    return violationPenalty;

  outcome = Outcome::Impossible;
  if (isExcused(excused, source, rejection))
    ++excusedCount;
  else if (std::isnan(rejection.logDensity))
    invalidParameters.add({source.place, Cause::OutsideDomain},
                          [&] { return explainRejection(); });
  else if (isDueToRounding(source, rejection))
    invalidParameters.add({source.place, Cause::Rounding},
                          [&] { return explainRejection(); });
  return rejection.logDensity;
}

static std::string describe(Word value, ValueType type) {
  constexpr int64_t mostShown = 6;
  if (type.rank == 0 && type.scalar == ScalarType::Real)
    return formatReal(fromWord<double>(value));
  if (type.rank == 0)
    return value == asOutcome(0.5) ? "a number that is not whole"
                                   : std::to_string(value);
  const auto *array = fromWord<const Array *>(value);
  std::string text = "[";
  for (int64_t i = 0; i < std::min(array->length, mostShown); ++i)
    text += concat(i ? ", " : "",
                   describe(array->integer(i), {type.scalar, type.rank - 1}));
  return text + (array->length > mostShown ? ", ...]" : "]");
}

std::string Machine::explainRejection() const {
  const Rejection &rejection = lastRejection;
  const Statement &source = statement(rejection.statement);
  bool isRounded =
      rejection.logDensity < 0 && isDueToRounding(source, rejection);
  if (!source.failure.empty())
    return source.failure;
  if (!source.distribution)
    return concat("the factor is ", rejection.logDensity,
                  isRounded ? ", probably through rounding" : "");
  const Signature &signature = source.distribution->signature;
  if (std::isnan(rejection.logDensity))
    return concat("in ", signature.title(), ", ",
                  source.distribution->explain(rejection.parameters));
  std::string text = concat(
      describe(rejection.value, source.type), " has ",
      rejection.logDensity > 0 ? "infinite density" : "density zero", " under ",
      signature.isTruncated ? "Truncated(" : "", signature.name, "(");
  for (unsigned i = 0; i < signature.writtenArity(); ++i)
    text +=
        concat(signature.isTruncated && i + 2 == signature.arity ? "), "
               : i                                               ? ", "
                                                                 : "",
               describe(rejection.parameters[i], signature.parameters[i].type));
  return text + (isRounded ? ") only through rounding" : ")");
}

double Machine::score(int64_t index, const Parameters &parameters, Word value,
                      const Text *address) {
  const Distribution *distribution = statement(index).distribution;
  double logDensity = distribution ? distribution->logDensity(parameters, value)
                                   : fromWord<double>(value);
  ++evaluations;
  if (!std::isfinite(logDensity)) [[unlikely]]
    return reject({index, address, logDensity, value, parameters});
  return logDensity;
}

double Machine::scoreSite(int64_t index, const Text *address, Word value,
                          PPL_PARAMETER_WORDS) {
  return score(index, {PPL_PARAMETERS}, value, address);
}

double Machine::rejectSite(int64_t index, const Text *address, Word value,
                           PPL_PARAMETER_WORDS) {
  const Distribution *distribution = statement(index).distribution;
  double logDensity = distribution
                          ? distribution->logDensity({PPL_PARAMETERS}, value)
                          : fromWord<double>(value);
  // A user's context can rule out a site that the model allows.
  return reject({index,
                 address,
                 std::isfinite(logDensity) ? -INFINITY : logDensity,
                 value,
                 {PPL_PARAMETERS}});
}

void Machine::stashArray(const Array *array, unsigned rank) {
  stashed.push_back(array ? stash.copy(array, rank) : nullptr);
  allowance = std::max(allowance, 4 * stash.position());
}

Array *Machine::unstashArray(unsigned rank) {
  Array *array = stashed.back() ? arena.copy(stashed.back(), rank) : nullptr;
  stashed.pop_back();
  if (stashed.empty())
    stash.rewind(0);
  return array;
}

std::optional<Word> Machine::draw(int64_t index,
                                  const Distribution &distribution,
                                  const Parameters &parameters,
                                  const Text *address) {
  if (!distribution.isValid(parameters)) [[unlikely]] {
    reject({index, address, NAN, 0, parameters});
    // Any number will do until the parameters are repaired.
    ValueType type = distribution.signature.result;
    if (isLenient && type.rank == 0)
      return type.scalar == ScalarType::Int ? 1 : toWord(0.5);
    outcome = Outcome::Impossible;
    return std::nullopt;
  }
  Array *storage = nullptr;
  if (distribution.signature.result.rank > 0)
    storage = arena.allocateFor(distribution.support(parameters));
  return distribution.draw(parameters, random, storage);
}

} // namespace ppl::runtime
