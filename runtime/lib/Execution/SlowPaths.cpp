#include "ppl/Runtime/Execution/SlowPaths.h"

#include "ppl/Runtime/Support/Format.h"
#include "ppl/Runtime/Support/Missing.h"

#include <algorithm>

#include "ppl/Runtime/Distributions/Domain.h"

namespace ppl::runtime {

[[noreturn]] static void overflow(const Machine &machine, PlaceId place,
                                  const std::string &what) {
  throw IntOverflow(
      machine.model.description.diagnose(place, "int overflow: " + what));
}

void failOnOverflow(const Machine &machine, int64_t lhs, const char *sign,
                    int64_t rhs, PlaceId place) {
  overflow(machine, place,
           concat(lhs, " ", sign, " ", rhs,
                  " does not fit in 64 bits; use reals instead"));
}

void failOnZeroDivisor(const Machine &machine, int64_t lhs, const char *sign,
                       PlaceId place) {
  machine.fail(place, concat("division by zero in ", lhs, " ", sign, " 0"));
}

void failOnConversion(const Machine &machine, double value, PlaceId place) {
  overflow(machine, place, concat(value, " is not a 64-bit int"));
}

void failOnIndex(const Machine &machine, int64_t index, int64_t length,
                 PlaceId place) {
  machine.fail(place,
               concat("index ", index,
                      " is out of range for an array of length ", length,
                      index == 0 ? "; arrays count from 1"
                      : index == 1
                          ? "; an empty array has no first element, min or max"
                          : ""));
}

void failOnLengths(const Machine &machine, int64_t lhs, int64_t rhs,
                   PlaceId place) {
  machine.fail(place, concat("arrays of unequal length: ", lhs, " and ", rhs));
}

void failOnPassLimit(const Machine &machine, PlaceId place) {
  machine.fail(place, concat("one execution has more than ",
                             machine.model.limits.passes,
                             " loop passes; if this loop does end, raise the "
                             "limit with --max-passes"));
}

void failOnMissing(const Machine &machine, Word mark, PlaceId place) {
  const std::vector<std::string> &names = machine.model.missingValues;
  auto number = static_cast<size_t>(mark - firstMissingMark);
  if (number >= names.size())
    machine.fail(place, concat("int overflow: ", mark,
                               " is too large for an int that may be missing"));
  machine.fail(place,
               concat("this value is missing, as ", names[number],
                      " is; test it with 'missing(x)', or impute it with "
                      "'x = sample(address, distribution, observed=x)'"));
}

void noteInvalid(Machine &machine, const char *id, PPL_PARAMETER_WORDS,
                 PlaceId place) {
  machine.invalidParameters.add(
      {place, InvalidParameters::Cause::OutsideDomain}, [&] {
        const Distribution &distribution = *findDistribution(id);
        return concat("in ", distribution.signature.title(), ", ",
                      distribution.explain({PPL_PARAMETERS}));
      });
}

double logTail(Machine &machine, int64_t index, bool isUpper, double x,
               PPL_PARAMETER_WORDS, PlaceId place) {
  const Distribution &distribution = allDistributions()[index];
  ++machine.evaluations;
  Tails tails = distribution.tails({PPL_PARAMETERS}, x);
  if (!std::isnan(tails.lower))
    return isUpper ? tails.upper : tails.lower;
  noteInvalid(machine, distribution.id.data(), PPL_PARAMETERS, place);
  return -INFINITY;
}

Array *copyForWriting(Machine &machine, const Array &array, int64_t capacity,
                      int64_t rank, PlaceId place) {
  capacity =
      std::min(capacity, std::max(Limits::arrayLength, array.length + 1));
  if (!array.isShared() && capacity <= Limits::arrayLength)
    if (Array *extended =
            machine.arena.extend(const_cast<Array *>(&array), capacity))
      return extended;
  Array *copy = machine.allocate(
      capacity > array.length ? array.length + 1 : array.length,
      std::min(capacity, Limits::arrayLength), place);
  copy->length = array.length;
  std::copy_n(array.elements(), array.length, copy->elements());
  for (int64_t i = 0; rank > 1 && array.isShared() && i < array.length; ++i)
    share(*array.row(i));
  return copy;
}

/// Readies an array for threads to read, so that none of them writes to it.
static void freeze(Array &array, ValueType type) {
  share(array);
  if (type == realsType)
    weightTotalOf(array);
  for (int64_t i = 0; type.rank > 1 && i < array.length; ++i)
    if (i == 0 || array.row(i) != array.row(i - 1))
      freeze(*array.row(i), {type.scalar, type.rank - 1});
}

void runSetup(const BoundModel &model, int64_t index) {
  SetupResults &results = model.setup;
  std::lock_guard lock(results.mutex);
  if (results.isReady[index])
    return;
  const std::vector<SetupValue> &setup = model.description.setup;
  Machine worker(model);
  setup[index].function(&worker);
  results.arrays.push_back(std::move(worker.arena));

  // A function's values are numbered in a row.
  size_t first = index;
  while (first > 0 && setup[first - 1].function == setup[index].function)
    --first;
  for (size_t each = first;
       each < setup.size() && setup[each].function == setup[index].function;
       ++each) {
    if (setup[each].type.rank > 0)
      freeze(*fromWord<Array *>(results.values[each]), setup[each].type);
    results.isReady[each] = true;
  }
}

} // namespace ppl::runtime

/// `std::lgamma` writes a global, which threads must not share.
extern "C" double ppl_log_gamma(double value) noexcept {
  int sign;
  return lgamma_r(value, &sign);
}
