#include "ppl/Runtime/Execution/Machine.h"

#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

void InvalidParameters::merge(const InvalidParameters &other) {
  for (const auto &[place, theirs] : other.entries) {
    Entry &mine = entries[place];
    if (mine.count == 0)
      mine.first = theirs.first;
    mine.count += theirs.count;
  }
}

std::vector<Diagnostic>
InvalidParameters::warnings(const Description &description) const {
  std::vector<Diagnostic> list;
  for (const auto &[place, entry] : entries)
    list.push_back(description.diagnose(
        place, concat(entry.first, "; the density was taken to be zero (",
                      entry.count, entry.count == 1 ? " time)" : " times)")));
  return list;
}

Machine::Machine(const BoundModel &model)
    : model(model), data(model.data.data()), constants(model.constants.data()),
      passesLeft(model.limits.passes), joiner(model),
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
                                signature.name, " has length ", length,
                                ", but ", name, " has length ", array->length));
  };
  for (unsigned i = 0; i < signature.arity; ++i)
    if (signature.parameters[i].type.rank > 0)
      check(signature.parameters[i].name,
            fromWord<const Array *>(rejection.parameters[i]));
  check("the value", fromWord<const Array *>(rejection.value));
}

void Machine::reject(const Rejection &rejection) {
  outcome = Outcome::Impossible;
  lastRejection = rejection;
  checkLengths(rejection);
  PlaceId place = statement(rejection.statement).place;
  if (rejection.logDensity > 0)
    fail(place,
         concat(explainRejection(), ", so the posterior cannot be normalised"));
  if (std::isnan(rejection.logDensity))
    invalidParameters.add(place, [&] { return explainRejection(); });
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
  if (!source.distribution)
    return concat("the factor is ", rejection.logDensity);
  const Signature &signature = source.distribution->signature;
  if (std::isnan(rejection.logDensity))
    return concat("in ", signature.name, ", ",
                  source.distribution->explain(rejection.parameters));
  std::string text =
      concat(describe(rejection.value, source.type), " has ",
             rejection.logDensity > 0 ? "infinite density" : "density zero",
             " under ", signature.name, "(");
  for (unsigned i = 0; i < signature.arity; ++i)
    text += concat(i ? ", " : "", describe(rejection.parameters[i],
                                           signature.parameters[i].type));
  return text + ")";
}

double Machine::score(int64_t index, const Parameters &parameters, Word value,
                      const Text *address) {
  const Distribution *distribution = statement(index).distribution;
  double logDensity = distribution ? distribution->logDensity(parameters, value)
                                   : fromWord<double>(value);
  ++evaluations;
  if (!std::isfinite(logDensity)) [[unlikely]]
    reject({index, address, logDensity, value, parameters});
  return logDensity;
}

double Machine::scoreSite(int64_t index, const Text *address, Word value,
                          Word a, Word b, Word c) {
  return score(index, {a, b, c}, value, address);
}

void Machine::rejectSite(int64_t index, const Text *address, Word value, Word a,
                         Word b, Word c) {
  const Distribution *distribution = statement(index).distribution;
  double logDensity = distribution ? distribution->logDensity({a, b, c}, value)
                                   : fromWord<double>(value);
  // A user's context can rule out a site that the model allows.
  reject({index,
          address,
          std::isfinite(logDensity) ? -INFINITY : logDensity,
          value,
          {a, b, c}});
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
    return std::nullopt;
  }
  Array *storage = nullptr;
  if (distribution.signature.result.rank > 0) {
    int64_t length = distribution.support(parameters).length;
    storage = arena.allocateShared(length);
  }
  return distribution.draw(parameters, random, storage);
}

} // namespace ppl::runtime
