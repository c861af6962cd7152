#include "ppl/Runtime/Trace/UpdatedSums.h"

#include <algorithm>

namespace ppl::runtime {

constexpr int64_t fanOut = thresholds::sumTreeFanOut;

static int64_t parentCount(int64_t count) {
  return (count + fanOut - 1) / fanOut;
}

namespace {

/// A kept array holds the number of terms, then the sums of runs of them, then
/// the sums of runs of those, and so on up to the whole. `sumTerms` and
/// `sumNodes` each add up a range, and give the result as a word.
template <typename SumTerms, typename SumNodes>
struct SumTree {
  Word update(Slot &slot, std::span<const int64_t> changes) {
    if (termCount <= fanOut)
      return sumTerms(0, termCount);
    auto *tree = fromWord<Array *>(slot.word);
    if (!tree || tree->integer(0) != termCount ||
        std::ranges::count(changes, anyElement) > 0) {
      trace.arrays.replace(slot.word, build(), 1);
      tree = fromWord<Array *>(slot.word);
    } else {
      for (int64_t change : changes) {
        for (int64_t index = 0;
             (index = trace.changedElements.after(
                  change, index, termCount + 1)) <= termCount;) {
          int64_t leaf = (index - 1) / fanOut;
          updateAbove(*tree, leaf);
          index = (leaf + 1) * fanOut;
        }
      }
    }
    return tree->integer(tree->length - 1);
  }

  /// `first` is where the level below starts, and 0 if that is the terms.
  Word sumBelow(const Array &tree, int64_t first, int64_t count, int64_t node) {
    int64_t begin = node * fanOut, end = std::min(begin + fanOut, count);
    return first == 0 ? sumTerms(begin, end)
                      : sumNodes(tree, first + begin, first + end);
  }

  Array *build() {
    int64_t size = 1;
    for (int64_t count = termCount; count > 1;)
      size += count = parentCount(count);
    Array *tree = trace.arena.allocate(size, size);
    tree->initialise(0, termCount);
    for (int64_t below = 0, count = termCount, next = 1; count > 1;) {
      for (int64_t node = 0; node < parentCount(count); ++node)
        tree->initialise(next + node, sumBelow(*tree, below, count, node));
      count = parentCount(count);
      below = std::exchange(next, next + count);
    }
    return tree;
  }

  void updateAbove(Array &tree, int64_t node) {
    for (int64_t below = 0, count = termCount, next = 1; count > 1;
         node /= fanOut) {
      trace.arrays.write(tree.elements()[next + node],
                         sumBelow(tree, below, count, node));
      count = parentCount(count);
      below = std::exchange(next, next + count);
    }
  }

  TraceMachine &trace;
  int64_t termCount;
  SumTerms sumTerms;
  SumNodes sumNodes;
};

} // namespace

template <typename SumTerms>
static double updateRealTree(TraceMachine &trace, Slot &slot, int64_t termCount,
                             std::span<const int64_t> changes,
                             SumTerms sumTerms) {
  auto ofTerms = [&](int64_t begin, int64_t end) {
    return toWord(sumTerms(begin, end));
  };
  auto ofNodes = [](const Array &tree, int64_t begin, int64_t end) {
    return toWord(sumReals(tree, begin, end));
  };
  return fromWord<double>(
      SumTree{trace, termCount, ofTerms, ofNodes}.update(slot, changes));
}

double updateRealSum(TraceMachine &trace, Slot &tree, const Array &terms,
                     int64_t change) {
  return updateRealTree(
      trace, tree, terms.length, {&change, 1},
      [&](int64_t begin, int64_t end) { return sumReals(terms, begin, end); });
}

int64_t updateIntSum(TraceMachine &trace, Slot &tree, const Array &terms,
                     int64_t change, PlaceId place) {
  auto ofNodes = [&](const Array &nodes, int64_t begin, int64_t end) {
    return sumInts(trace, nodes, begin, end, place);
  };
  auto ofTerms = [&](int64_t begin, int64_t end) {
    return ofNodes(terms, begin, end);
  };
  return SumTree{trace, terms.length, ofTerms, ofNodes}.update(tree,
                                                               {&change, 1});
}

double updateLogDensity(TraceMachine &trace, Slot &tree, int64_t statement,
                        const Parameters &parameters, const Array &value) {
  const Distribution &distribution = *trace.statement(statement).distribution;
  std::span<const int64_t> changes = trace.changedElements.takeNoted();
  ++trace.evaluations;
  bool hasOneLength = value.length > 0;
  for (unsigned i = 0; i < distribution.signature.arity; ++i)
    if (distribution.signature.parameters[i].type.rank > 0)
      hasOneLength &=
          fromWord<const Array *>(parameters[i])->length == value.length;
  if (!hasOneLength)
    return distribution.logDensity(parameters, toWord(&value));
  return updateRealTree(
      trace, tree, value.length, changes, [&](int64_t begin, int64_t end) {
        return distribution.logDensityOfElements(parameters, value, begin, end);
      });
}

namespace {

/// The kept entries are a flat array: for each, its indices and then its
/// amount.
class Bins {
public:
  Bins(TraceMachine &trace, Frames &frames, int64_t pass, int64_t column,
       const ScatterAdd &scatter)
      : trace(trace), scatter(scatter), rank(scatter.rank()),
        totals(frames.at(pass, column + TotalsColumn).word),
        entries(frames.at(pass, column + EntriesColumn).word),
        residuals(frames.at(pass, column + ResidualsColumn).word) {}

  int64_t rebuild() {
    Array *rests = nullptr;
    int64_t all =
        trace.arrays.store(totals, scatter.totals(trace, &rests), rank);
    if (rests)
      trace.arrays.replace(residuals, rests, rank);
    int64_t size = scatter.entryCount() * (rank + 1);
    Array *flat = trace.arena.allocate(size, size);
    for (int64_t entry = 0; entry < scatter.entryCount(); ++entry)
      for (unsigned part = 0; part <= rank; ++part)
        flat->initialise(entry * (rank + 1) + part, partOf(entry, part));
    trace.arrays.replace(entries, flat, 1);
    return all;
  }

  bool hasSameEntryCount() const {
    return entries != 0 && fromWord<Array *>(entries)->length ==
                               scatter.entryCount() * (rank + 1);
  }

  /// Gives false if a total of reals could not be kept exact.
  bool replaceEntry(int64_t entry) {
    Element *kept = fromWord<Array *>(entries)->elements() + entry * (rank + 1);
    ScatterAdd::Indices old = {}, at = scatter.indicesOf(entry);
    for (unsigned depth = 0; depth < rank; ++depth)
      old[depth] = kept[depth].word;
    Word oldAmount = kept[rank].word, amount = partOf(entry, rank);
    if (old == at && oldAmount == amount)
      return true;
    for (unsigned part = 0; part <= rank; ++part)
      trace.arrays.write(kept[part], partOf(entry, part));
    return add(old, oldAmount, -1) && add(at, amount, 1);
  }

  int64_t change = noElement;

private:
  Word partOf(int64_t entry, unsigned part) const {
    return (part < rank ? scatter.indices[part] : scatter.amounts)
        ->integer(entry);
  }

  bool add(const ScatterAdd::Indices &at, Word amount, int sign) {
    if (at[0] == skippedEntry)
      return true;
    Array &row = scatter.rowAt(trace, *fromWord<Array *>(totals), at);
    int64_t bin = at[rank - 1];
    Word total = row.integer(bin - 1);
    if (scatter.isReal) {
      Array &rests = scatter.rowAt(trace, *fromWord<Array *>(residuals), at);
      double sum = fromWord<double>(total), residual = rests.real(bin - 1);
      addExactly(sum, residual, sign * fromWord<double>(amount));
      if (std::isnan(residual))
        return false;
      trace.arrays.patch(rests, bin, toWord(residual));
      total = toWord(sum);
    } else if (sign > 0 ? __builtin_add_overflow(total, amount, &total)
                        : __builtin_sub_overflow(total, amount, &total)) {
      return false;
    }
    if (trace.arrays.patch(row, bin, total))
      change = trace.changedElements.add(change, at, anyElement);
    return true;
  }

  TraceMachine &trace;
  const ScatterAdd &scatter;
  unsigned rank;
  Word &totals;
  Word &entries;
  Word &residuals;
};

} // namespace

int64_t updateBins(TraceMachine &trace, Frames &frames, int64_t pass,
                   int64_t column, const ScatterAdd &scatter,
                   int64_t initialChange) {
  Bins bins(trace, frames, pass, column, scatter);
  std::span<const int64_t> changes = trace.changedElements.takeNoted();
  if (initialChange != noElement || !bins.hasSameEntryCount() ||
      std::ranges::count(changes, anyElement) > 0)
    return bins.rebuild();

  int64_t count = scatter.entryCount();
  for (int64_t change : changes)
    for (int64_t index = 0; (index = trace.changedElements.after(
                                 change, index, count + 1)) <= count;)
      if (!bins.replaceEntry(index - 1)) {
        bins.rebuild();
        return anyElement;
      }
  return bins.change;
}

} // namespace ppl::runtime
