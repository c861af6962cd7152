#include "SplitMerge.h"

#include "SiteMoves.h"

#include "ppl/Runtime/Distributions/Continuous.h"

namespace ppl::runtime {

using Kind = Role::Kind;

/// One proposal, in either direction. Both draw the same settings, and both add
/// up the log of the split's Jacobian over its proposal density.
class SplitMerge::Jump {
public:
  Jump(SplitMerge &kernel, const Transition &transition, Components &state,
       const std::function<double(int64_t)> &scaleOf)
      : layout(kernel.layout), arena(kernel.arena), transition(transition),
        trace(transition.trace()), random(trace.random), state(state),
        scaleOf(scaleOf), isSplit(random.next() % 2),
        isBirth(random.next() % 4 == 0),
        last(isSplit ? state.count : state.count - 1),
        shareShape(isBirth ? std::exp2(8 * random.uniform()) : 1),
        spread(std::exp2(1 + 4 * random.uniform()) * (isBirth ? 4 : 1)) {}

  /// Edits and executes the state. Gives the proposal's part of the log ratio.
  double propose() {
    if (last < 1)
      return -infinity;
    parent = static_cast<int64_t>(random.below(last));
    place = static_cast<int64_t>(random.below(last + 1));
    if (isSplit)
      return split() ? logRatio : -infinity;
    return merge() ? -logRatio : -infinity;
  }

private:
  using Values = std::vector<Word>;

  bool split() {
    partValues();
    exchange();
    if (!isPossible || !layout.execute(trace, state, {place, isBirth}, arena))
      return false;
    subtractPriorDraws();
    return isBirth || (allot(state) && layout.execute(trace, state, {}, arena));
  }

  bool merge() {
    Components target = state;
    forEach(Kind::Labels, &Jump::gatherLabels);
    if (isBirth ? state.values != target.values
                : !layout.execute(trace, state, {}, arena) || !allot(target))
      return false;
    subtractPriorDraws();
    exchange();
    partValues();
    return isPossible && layout.execute(trace, state, {}, arena);
  }

  /// Between the parent alone, and the parent with a last component.
  void partValues() {
    forEach(Kind::Shares, &Jump::partShares);
    share = shareCount > 0 ? shareSum / shareCount : 0.5;
    forEach(Kind::Elements, &Jump::partElements);
    forEach(Kind::Sites, &Jump::partSites);
    state.count += isSplit ? 1 : -1;
    state.values[layout.counter][0] = state.count - layout.offset;
  }

  /// Once the new component has its place.
  int64_t placedParent() const { return parent == place ? last : parent; }

  void gatherLabels(int64_t statement, Values &values) {
    int64_t first = layout.roles[statement].support.first;
    std::ranges::replace(values, first + place, first + placedParent());
  }

  /// From a trace in which the parent has all their labels, one Gibbs scan
  /// shares those out between the two (Jain and Neal, 2004). A split draws them
  /// into `target`, and a merge finds the chance of those that are there.
  bool allot(Components &target) {
    Nudge nudge(trace);
    nudge.offset = asReal(place - placedParent());
    for (size_t statement = 0; statement < layout.roles.size(); ++statement) {
      if (layout.roles[statement].kind != Kind::Labels)
        continue;
      int64_t first = layout.roles[statement].support.first;
      Word *next = target.values[statement].data();
      trace.forEachSite(statement, [&](Site site) {
        Word *label = trace.isObserved(site) ? nullptr : next++;
        if (!label || trace.valueOf(site) != first + placedParent())
          return;
        double gain =
            transition.gainOf(trace.update(site)) + nudge.logCorrection;
        if (isSplit && random.uniform() < logistic(gain))
          *label = first + place;
        bool moves = *label == first + place && gain > -infinity;
        logRatio += logOnePlusExp(*label == first + place ? -gain : gain);
        moves ? trace.accept() : trace.discard();
      });
    }
    return std::isfinite(logRatio);
  }

  void forEach(Kind kind, void (Jump::*part)(int64_t, Values &)) {
    for (size_t statement = 0; statement < layout.roles.size(); ++statement)
      if (layout.roles[statement].kind == kind)
        (this->*part)(statement, state.values[statement]);
  }

  bool isFromPrior(const Role &role) const {
    return isBirth || !isContinuous(role.support.kind);
  }

  void subtractPriorDraws() {
    for (size_t statement = 0; statement < layout.roles.size(); ++statement) {
      const Role &role = layout.roles[statement];
      for (int64_t i = 0; isFromPrior(role) && i < role.stride; ++i)
        logRatio -= state.logDensities[statement][place * role.stride + i];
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

  /// Swaps the last component with the one at the new component's place.
  void exchange() {
    for (size_t statement = 0; statement < layout.roles.size(); ++statement) {
      const Role &role = layout.roles[statement];
      Values &values = state.values[statement];
      for (int64_t i = 0; i < role.stride; ++i)
        std::swap(values[place * role.stride + i],
                  values[last * role.stride + i]);
      for (Word &value : values) {
        if (role.kind == Kind::Labels) {
          int64_t label = value - role.support.first;
          value += (label == place  ? last
                    : label == last ? place
                                    : label) -
                   label;
        } else if (role.kind == Kind::Shares || role.kind == Kind::Elements) {
          Element *elements = edit(value).elements();
          std::swap(elements[place], elements[last]);
        }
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

  /// Keeps the two reals' weighted mean. A merge leaves it in `own`.
  void partReal(int64_t statement, double &own, double &other) {
    distributions::Normal proposal{0, spread * scaleOf(statement)};
    double gap = isSplit ? proposal.draw(random) : other - own;
    own += (isSplit ? -1 : 1) * (isBirth ? 0 : share) * gap;
    other = own + gap;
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
    Transform transform(fixedSupport(trace.statement(statement),
                                     layout.roles[statement].support));
    std::vector<double> ownFree(transform.size()), otherFree(transform.size());
    // The free scale's Jacobians count for the split state, against the other.
    auto settle = [&](std::vector<double> &free, bool isOfSplitState) {
      Transform::Constrained result = transform.constrain(free.data(), arena);
      logRatio += isOfSplitState ? result.logJacobian : -result.logJacobian;
      isPossible &= result.isExact;
      return result.value;
    };
    transform.unconstrain(own, ownFree.data());
    settle(ownFree, !isSplit);
    if (!isSplit) {
      transform.unconstrain(other, otherFree.data());
      settle(otherFree, true);
    }
    for (size_t i = 0; i < transform.size(); ++i)
      partReal(statement, ownFree[i], otherFree[i]);
    own = settle(ownFree, isSplit);
    if (isSplit)
      other = settle(otherFree, true);
  }

  void partSites(int64_t statement, Values &values) {
    const Role &role = layout.roles[statement];
    values.resize((last + 1) * role.stride);
    for (int64_t i = 0; !isFromPrior(role) && i < role.stride; ++i)
      partSite(statement, values[parent * role.stride + i],
               values[last * role.stride + i]);
    values.resize((last + isSplit) * role.stride);
  }

  const ComponentLayout &layout;
  Arena &arena;
  const Transition &transition;
  Trace &trace;
  Random &random;
  Components &state;
  const std::function<double(int64_t)> &scaleOf;

  const bool isSplit;
  const bool isBirth;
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

void SplitMerge::step(Transition &transition) {
  // A jump restarts the trace, which would not respect a held site.
  if (transition.walker.held)
    return;
  // A statement's usual conditional sd, on its unconstrained scale.
  std::function<double(int64_t)> scaleOf = [&](int64_t statement) {
    return siteKernels.of(statement).width() / Width::inSds;
  };
  // Each try executes the whole program. The hotter rungs mix with fewer.
  int tries = transition.power == 1 ? 10 : 1;
  Trace &trace = transition.trace();
  transition.countAs(&figures);
  arena.rewind(0);
  Components current = layout.read(trace, arena), proposed;
  if (!layout.execute(trace, current, {}, arena))
    return transition.walker.settle(/*isAccepted=*/true);

  for (int i = 0; i < tries; ++i) {
    proposed = current;
    double logRatio = Jump(*this, transition, proposed, scaleOf).propose();
    logRatio += proposed.logDensity.prior - current.logDensity.prior +
                transition.power * (proposed.logDensity.likelihood -
                                    current.logDensity.likelihood);
    ++figures.proposals;
    if (accepts(logRatio, trace.random.uniform())) {
      ++figures.accepted;
      std::swap(current, proposed);
    }
  }
  layout.execute(trace, current, {}, arena);
  transition.walker.settle(/*isAccepted=*/true);
}

} // namespace ppl::runtime
