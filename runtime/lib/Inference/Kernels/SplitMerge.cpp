#include "SplitMerge.h"

#include "Tuning.h"
#include "ppl/Runtime/Distributions/Continuous.h"

namespace ppl::runtime {

using Kind = Growth::Kind;

/// One proposal, in either direction. Both draw the same settings, and both add
/// up the log of the split's Jacobian over its proposal density.
class SplitMerge::Jump {
public:
  Jump(SplitMerge &kernel, Transition &transition, Components &state)
      : layout(kernel.layout), arena(kernel.arena), transition(transition),
        trace(transition.trace()), random(trace.random), state(state),
        widths(kernel.widths), isSplit(random.next() % 2),
        isBirth(random.next() % 4 == 0), isListSorted(random.next() % 2),
        last(isSplit ? state.count : state.count - 1),
        shareShape(isBirth ? std::exp2(7 * square(random.uniform())) : 1),
        spread(
            std::exp2(1 + 2 * (random.uniform() + square(random.uniform()))) *
            (isBirth ? 4 : 1)) {}

  /// Edits and executes the state. Gives the proposal's part of the log ratio.
  double propose() {
    if (last < 1)
      return -infinity;
    parent = static_cast<int64_t>(random.below(last));
    // In an ordered list, a split belongs beside its parent.
    place = isBirth && random.next() % 2
                ? static_cast<int64_t>(random.below(last + 1))
                : parent + static_cast<int64_t>(random.next() % 2);
    if (isSplit)
      return split() ? logRatio : -infinity;
    return merge() ? -logRatio : -infinity;
  }

private:
  using Values = std::vector<Word>;

  bool split() {
    partValues();
    reorder();
    if (!isPossible || !layout.execute(trace, state, {place, isBirth}, arena))
      return false;
    subtractPriorDraws();
    return isBirth ||
           (allotLabels(state) && layout.execute(trace, state, {}, arena));
  }

  bool merge() {
    if (Jump trial = *this; !isBirth && !trial.areNear())
      return false;
    Components target = state;
    forEach(Kind::Labels, &Jump::gatherLabels);
    if (isBirth
            ? state.values != target.values
            : !layout.execute(trace, state, {}, arena) || !allotLabels(target))
      return false;
    subtractPriorDraws();
    reorder();
    partValues();
    return isPossible && layout.execute(trace, state, {}, arena);
  }

  /// Whether a split could have made the two. Most pairs fail this, which takes
  /// no execution.
  bool areNear() {
    std::vector<Values> values = state.values;
    int64_t count = state.count;
    reorder();
    partValues();
    state.values = std::move(values);
    state.count = count;
    return isPossible;
  }

  /// Between the parent alone, and the parent with a last component.
  void partValues() {
    forEach(Kind::Shares, &Jump::partShares);
    forEach(Kind::Boundaries, &Jump::partBoundaries);
    share = shareCount > 0 ? shareSum / shareCount : 0.5;
    forEach(Kind::Elements, &Jump::partElements);
    forEach(Kind::Sites, &Jump::partSites);
    state.count += isSplit ? 1 : -1;
    state.values[layout.counter][0] = state.count - layout.offset;
  }

  /// Once the new component has its place.
  int64_t placedParent() const { return parent + (parent >= place); }

  void gatherLabels(int64_t statement, Values &values) {
    int64_t first = layout.growths[statement].support.first;
    std::ranges::replace(values, first + place, first + placedParent());
  }

  /// From a trace in which the parent has all their labels. A split draws them
  /// into `target`, and a merge finds the chance of those that are there.
  bool allotLabels(Components &target) {
    for (int64_t statement = 0; statement < std::ssize(layout.growths);
         ++statement)
      if (const Growth &growth = layout.growths[statement];
          growth.kind == Kind::Labels)
        logRatio -= allot(transition, statement,
                          {growth.support.first + placedParent(),
                           growth.support.first + place},
                          isSplit, target.values[statement]);
    return std::isfinite(logRatio);
  }

  void forEach(Kind kind, void (Jump::*part)(int64_t, Values &)) {
    for (size_t statement = 0; statement < layout.growths.size(); ++statement)
      if (layout.growths[statement].kind == kind)
        (this->*part)(statement, state.values[statement]);
  }

  bool isFromPrior(const Growth &growth) const {
    return isBirth || !isContinuous(growth.support.kind);
  }

  void subtractPriorDraws() {
    for (size_t statement = 0; statement < layout.growths.size(); ++statement) {
      const Growth &growth = layout.growths[statement];
      for (int64_t i = 0; isFromPrior(growth) && i < growth.stride; ++i)
        logRatio -= state.logDensities[statement][place * growth.stride + i];
    }
  }

  /// A copy with room for the last component.
  Array &edit(Word &value) {
    const auto &old = *fromWord<const Array *>(value);
    Array &copy = *arena.allocateShared(last + 1);
    std::copy_n(old.elements(), old.length, copy.elements());
    value = toWord(&copy);
    return copy;
  }

  /// A split moves the last component to its place, and those from there on up
  /// by one. A merge moves it back.
  void reorder() {
    auto rotate = [&](auto *begin, int64_t stride) {
      std::rotate(begin + place * stride,
                  begin + (isSplit ? last : place + 1) * stride,
                  begin + (last + 1) * stride);
    };
    for (size_t statement = 0; statement < layout.growths.size(); ++statement) {
      const Growth &growth = layout.growths[statement];
      rotate(state.values[statement].data(), growth.stride);
      for (Word &value : state.values[statement]) {
        if (growth.kind == Kind::Labels)
          value +=
              value - growth.support.first >= place ? (isSplit ? 1 : -1) : 0;
        else if (growth.kind == Kind::Shares || growth.kind == Kind::Elements)
          rotate(edit(value).elements(), 1);
      }
    }
  }

  void partShares(int64_t, Values &values) {
    distributions::Beta proposal{1, shareShape};
    for (Word &value : values) {
      Array &shares = edit(value);
      double whole = shares.real(parent) + (isSplit ? 0 : shares.real(last));
      double part = isSplit ? proposal.draw(random) : shares.real(last) / whole;
      shares.initialise(parent, isSplit ? whole * (1 - part) : whole);
      shares.initialise(last, whole * part);
      isPossible &= shares.real(parent) > 0 && shares.real(last) > 0;
      shares.length = last + isSplit;
      logRatio += std::log(whole) - proposal.logDensity(part);
      shareSum += part;
      ++shareCount;
    }
  }

  /// A split draws one uniformly within the parent. The model may sort them
  /// itself, and then the new one can stand anywhere in the list.
  void partBoundaries(int64_t statement, Values &values) {
    const Support &support = layout.growths[statement].support;
    bool isInt = support.kind == SupportKind::Finite;
    auto numberOf = [&](Word word) {
      return isInt ? asReal(word) : fromWord<double>(word);
    };
    std::vector<double> edges = {support.least() - isInt,
                                 support.greatest() + isInt};
    std::ranges::transform(values, std::inserter(edges, edges.begin() + 1),
                           numberOf);
    std::sort(edges.begin() + 1, edges.end() - 1);
    double low = edges[parent], high = edges[parent + 2 - isSplit],
           room = high - low - isInt;
    double edge = !isSplit ? edges[parent + 1]
                  : isInt  ? low + 1 + std::floor(room * random.uniform())
                           : low + room * random.uniform();
    if (isSplit) {
      values.insert(values.begin() + (isListSorted ? parent
                                                   : static_cast<int64_t>(
                                                         random.below(last))),
                    isInt ? static_cast<Word>(edge) : toWord(edge));
    } else {
      auto found = std::ranges::find(values, edge, numberOf);
      isPossible &= !isListSorted || found == values.begin() + parent;
      values.erase(found);
    }
    isPossible &= low < edge && edge < high;
    logRatio += std::log(room * (isListSorted ? 1 : asReal(last)));
    shareSum += (place > parent ? high - edge : edge - low) / (high - low);
    ++shareCount;
  }

  /// Keeps the two reals' weighted mean. A merge leaves it in `own`.
  void partReal(int64_t statement, double &own, double &other) {
    distributions::Normal proposal{0, spread * widths[statement]->value /
                                          tuning::widthInSds};
    double gap = isSplit ? proposal.draw(random) : other - own;
    own += (isSplit ? -1 : 1) * (isBirth ? 0 : share) * gap;
    other = own + gap;
    isPossible &= std::fabs(gap) < tuning::widestSplit * proposal.sigma;
    logRatio -= proposal.logDensity(gap);
  }

  void partElements(int64_t statement, Values &values) {
    for (Word &value : values) {
      Array &array = edit(value);
      double own = array.real(parent), other = isSplit ? 0 : array.real(last);
      partReal(statement, own, other);
      array.initialise(parent, own);
      array.initialise(last, other);
      array.length = last + isSplit;
    }
  }

  void partSite(int64_t statement, Word &own, Word &other) {
    Bijector bijector(fixedSupport(trace.statement(statement),
                                   layout.growths[statement].support));
    std::vector<double> ownFree(bijector.size()), otherFree(bijector.size());
    // The free scale's Jacobians count for the split state, against the other.
    auto settle = [&](std::vector<double> &free, bool isOfSplitState) {
      Bijector::Constrained result = bijector.constrain(free.data(), arena);
      logRatio += isOfSplitState ? result.logJacobian : -result.logJacobian;
      isPossible &= result.isExact;
      return result.value;
    };
    bijector.unconstrain(own, ownFree.data());
    settle(ownFree, !isSplit);
    if (!isSplit) {
      bijector.unconstrain(other, otherFree.data());
      settle(otherFree, true);
    }
    for (size_t i = 0; i < bijector.size(); ++i)
      partReal(statement, ownFree[i], otherFree[i]);
    own = settle(ownFree, isSplit);
    if (isSplit)
      other = settle(otherFree, true);
  }

  void partSites(int64_t statement, Values &values) {
    const Growth &growth = layout.growths[statement];
    values.resize((last + 1) * growth.stride);
    for (int64_t i = 0; !isFromPrior(growth) && i < growth.stride; ++i)
      partSite(statement, values[parent * growth.stride + i],
               values[last * growth.stride + i]);
    values.resize((last + isSplit) * growth.stride);
  }

  const ComponentLayout &layout;
  Arena &arena;
  Transition &transition;
  Trace &trace;
  Random &random;
  Components &state;
  std::span<const std::shared_ptr<Width>> widths;

  const bool isSplit;
  const bool isBirth;
  const bool isListSorted;
  /// The index of the last component in the split state.
  const int64_t last;
  const double shareShape;
  /// The gap between the two copies, in conditional sds.
  const double spread;
  int64_t parent = 0;
  /// Where the new component stands in the split state.
  int64_t place = 0;
  /// The new component's part of its parent's weight.
  double share = 0;
  double shareSum = 0;
  double shareCount = 0;
  double logRatio = 0;
  bool isPossible = true;
};

void SplitMerge::move(Transition &transition) {
  arena.rewind(0);
  jumpBetween(transition, layout, layout.read(transition.trace(), arena), arena,
              [&](Components &state) {
                return Jump(*this, transition, state).propose();
              });
}

} // namespace ppl::runtime
