#include "ppl/Runtime/Execution/Sums.h"

#include "ppl/Runtime/Execution/SlowPaths.h"

#include <algorithm>

namespace ppl::runtime {

double sumReals(const Array &terms, int64_t begin, int64_t end) {
  double sum = 0;
  for (int64_t i = begin; i < end; ++i) {
#pragma clang fp reassociate(on)
    sum += terms.real(i);
  }
  return sum;
}

int64_t addInts(const Machine &machine, int64_t lhs, int64_t rhs,
                PlaceId place) {
  int64_t sum;
  if (__builtin_add_overflow(lhs, rhs, &sum))
    failOnOverflow(machine, lhs, "+", rhs, place);
  return sum;
}

int64_t sumInts(const Machine &machine, const Array &terms, int64_t begin,
                int64_t end, PlaceId place) {
  int64_t sum = 0;
  for (int64_t i = begin; i < end; ++i)
    sum = addInts(machine, sum, terms.integer(i), place);
  return sum;
}

/// A rounded sum, and exactly what the rounding lost (Knuth, 4.2.2).
static std::pair<double, double> twoSum(double first, double second) {
  double sum = first + second, part = sum - first;
  return {sum, (first - (sum - part)) + (second - part)};
}

void addExactly(double &total, double &residual, double amount) {
  auto [sum, lost] = twoSum(total, amount);
  auto [rest, lostAgain] = twoSum(residual, lost);
  if (lostAgain == 0) {
    std::tie(total, residual) = twoSum(sum, rest);
  } else {
    total = std::isfinite(rest) ? sum + rest : sum;
    residual = NAN;
  }
}

unsigned ScatterAdd::rank() const {
  return std::ranges::find(indices, nullptr) - indices.begin();
}

ScatterAdd::Indices ScatterAdd::indicesOf(int64_t entry) const {
  Indices at = {};
  for (unsigned depth = 0; depth < at.size() && indices[depth]; ++depth)
    at[depth] = indices[depth]->integer(entry);
  return at;
}

Array &ScatterAdd::rowAt(const Machine &machine, Array &bins,
                         const Indices &at) const {
  Array *row = &bins;
  for (unsigned depth = 0, count = rank();; ++depth) {
    if (static_cast<uint64_t>(at[depth]) - 1 >=
        static_cast<uint64_t>(row->length))
      failOnIndex(machine, at[depth], row->length, place);
    if (depth + 1 == count)
      return *row;
    row = row->row(at[depth] - 1);
  }
}

static void clear(Array &array, unsigned rank, bool keepsElements) {
  array.weightTotal = 0;
  for (int64_t i = 0; i < array.length; ++i) {
    if (rank > 1)
      clear(*array.row(i), rank - 1, keepsElements);
    else if (!keepsElements)
      array.initialise(i, 0.0);
  }
}

Array *ScatterAdd::totals(Machine &machine, Array **residuals) const {
  unsigned count = rank();
  for (unsigned depth = 0; depth < count; ++depth)
    if (indices[depth]->length != entryCount())
      failOnLengths(machine, indices[depth]->length, entryCount(), place);
  Array *bins = machine.arena.copy(initial, count);
  clear(*bins, count, /*keepsElements=*/true);
  Array *rests = isReal ? machine.arena.copy(initial, count) : nullptr;
  if (rests)
    clear(*rests, count, /*keepsElements=*/false);

  for (int64_t entry = 0; entry < entryCount(); ++entry) {
    Indices at = indicesOf(entry);
    if (at[0] == skippedEntry)
      continue;
    Array &row = rowAt(machine, *bins, at);
    int64_t bin = at[count - 1] - 1;
    if (!isReal) {
      row.initialise(bin, addInts(machine, row.integer(bin),
                                  amounts->integer(entry), place));
      continue;
    }
    Array &restRow = rowAt(machine, *rests, at);
    double total = row.real(bin), residual = restRow.real(bin);
    addExactly(total, residual, amounts->real(entry));
    row.initialise(bin, total);
    restRow.initialise(bin, residual);
  }
  if (residuals)
    *residuals = rests;
  return bins;
}

} // namespace ppl::runtime
