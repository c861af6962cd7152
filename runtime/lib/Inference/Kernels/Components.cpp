#include "Components.h"

#include "State/ScopedCallback.h"
#include "State/SiteProposal.h"

namespace ppl::runtime {

namespace {
/// The number and first support of the sites that a redraw makes.
struct Shape {
  int64_t siteCount = 0;
  Support support = {};
};

} // namespace

static int64_t sizeOf(const Support &support) {
  if (support.kind != SupportKind::Finite)
    return support.length;
  return static_cast<int64_t>(static_cast<uint64_t>(support.last) -
                              static_cast<uint64_t>(support.first) + 1);
}

static std::optional<std::vector<Shape>>
survey(Trace &trace, Site site, int64_t step,
       const std::vector<char> &dependents) {
  std::vector<Shape> shapes(dependents.size());
  ScopedCallback callback(trace, [&](int64_t statement,
                                     const Parameters &parameters,
                                     const Text *) {
    if (shapes[statement].siteCount++ == 0)
      shapes[statement].support = priorOf(trace, statement).support(parameters);
    return drawFromPrior(trace, statement, parameters);
  });
  SiteProposal proposal(trace);
  proposal.offset = asReal(step);
  // Draws from the prior seldom keep a constraint, such as an order.
  trace.setLenient(true);
  Outcome outcome = Outcome::Refused;
  try {
    outcome = trace.updateAndRedraw(site, dependents);
  } catch (const Error &) {
    outcome = Outcome::Impossible;
  }
  trace.discard();
  trace.setLenient(false);
  if (outcome != Outcome::Complete || proposal.logCorrection != 0)
    return std::nullopt;
  return shapes;
}

/// The growth, and how many components it implies for `fewer`; -1 for any
/// number.
static std::optional<std::pair<Growth, int64_t>> growthOf(const Shape &fewer,
                                                          const Shape &more) {
  using Kind = Growth::Kind;
  int64_t stride = more.siteCount - fewer.siteCount;
  int64_t size = sizeOf(fewer.support), growth = sizeOf(more.support) - size;
  SupportKind kind = more.support.kind;
  if (stride == 0 && growth == 0)
    return {{{}, -1}};
  if (stride > 0 && fewer.siteCount % stride == 0 &&
      (growth == 0 || fewer.siteCount == 0))
    return {{{Kind::Sites, stride, more.support}, fewer.siteCount / stride}};
  if (stride != 0 || growth != 1 || kind == SupportKind::Composition ||
      kind == SupportKind::CorrelationFactor)
    return std::nullopt;
  return {{{kind == SupportKind::Finite    ? Kind::Labels
            : kind == SupportKind::Simplex ? Kind::Shares
                                           : Kind::Elements,
            0, more.support},
           size}};
}

std::optional<ComponentLayout>
ComponentLayout::find(Trace &trace, int64_t counter,
                      std::span<const int64_t> marked) {
  Site site = latentSitesOf(trace, counter).front();
  std::vector<char> dependents(trace.program.latents.size());
  for (int64_t statement : marked)
    dependents[statement] = true;
  std::optional<std::vector<Shape>> fewer, more;
  int64_t step = 0;
  for (int tries = 0; tries < 2 * tuning::fewTries && !(fewer && more);
       ++tries) {
    step = -(tries % 2);
    fewer = survey(trace, site, step, dependents);
    more = survey(trace, site, step + 1, dependents);
  }
  if (!fewer || !more)
    return std::nullopt;

  ComponentLayout layout{counter};
  std::vector<int64_t> counts;
  for (size_t statement = 0; statement < dependents.size(); ++statement) {
    auto found = growthOf((*fewer)[statement], (*more)[statement]);
    if (!found || (found->first.kind == Growth::Kind::Labels &&
                   trace.program.latents[statement].changesStructure))
      return std::nullopt;
    layout.growths.push_back(found->first);
    counts.push_back(found->second);
  }
  int64_t count = std::ranges::max(counts);
  for (size_t statement = 0; statement < counts.size(); ++statement) {
    Growth &growth = layout.growths[statement];
    if (counts[statement] < 0 || counts[statement] == count)
      continue;
    if (counts[statement] != count - 1 || growth.stride != 1 ||
        (growth.support.kind != SupportKind::Finite &&
         !std::isfinite(growth.support.greatest() - growth.support.least())))
      return std::nullopt;
    growth = {Growth::Kind::Boundaries, 0, growth.support};
  }
  if (count < 0)
    return std::nullopt;
  layout.offset = count - (trace.valueOf(site) + step);
  return layout;
}

Components ComponentLayout::read(Trace &trace, Arena &arena) const {
  Components components{0, std::vector<std::vector<Word>>(growths.size())};
  for (size_t statement = 0; statement < growths.size(); ++statement)
    trace.forEachSite(statement, [&](Site site) {
      if (trace.isObserved(site))
        return;
      Word value = trace.valueOf(site);
      if (unsigned rank = trace.statement(statement).type.rank)
        value = toWord(arena.copy(fromWord<Array *>(value), rank));
      components.values[statement].push_back(value);
    });
  components.count = components.values[counter][0] + offset;
  return components;
}

namespace {
/// Gives an execution its values, and checks that they grow as was guessed.
class Feeder {
public:
  Feeder(Trace &trace, const ComponentLayout &layout, Components &components,
         ComponentLayout::Holes holes, Arena &arena)
      : trace(trace), counter(layout.counter), growths(layout.growths),
        components(components), holes(holes), arena(arena),
        used(growths.size()) {
    components.logDensities.assign(growths.size(), {});
    components.likelihoodsBefore.clear();
  }

  Word operator()(int64_t statement, const Parameters &parameters,
                  const Text *) {
    const Distribution &prior = priorOf(trace, statement);
    const Growth &growth = growths[statement];
    std::vector<Word> &values = components.values[statement];
    size_t index = used[statement]++;
    bool isArray = prior.signature.result.rank > 0;
    if (index >= values.size())
      return giveUp(statement, parameters);
    Word &value = values[index];
    if (statement == counter) {
      components.likelihoodsBefore.push_back(trace.densityChange().likelihood);
      if (index == 1)
        components.logDensities[counter].push_back(
            prior.logDensity(parameters, value));
    }
    if (growth.kind == Growth::Kind::Sites &&
        static_cast<int64_t>(index) / growth.stride == holes.component &&
        (holes.includeContinuous || !isContinuous(prior.supportKind))) {
      value = drawFromPrior(trace, statement, parameters);
      if (isArray)
        value = toWord(
            arena.copy(fromWord<Array *>(value), prior.signature.result.rank));
    }
    if ((growth.kind == Growth::Kind::Unaffected ||
         growth.kind == Growth::Kind::Boundaries) &&
        !isArray)
      return value;

    Support support = prior.support(parameters);
    if (isArray && fromWord<Array *>(value)->length != support.length)
      return giveUp(statement, parameters);
    if (growth.kind == Growth::Kind::Sites) {
      components.logDensities[statement].push_back(
          prior.logDensity(parameters, value));
      growthsHold &= support.length == growth.support.length;
    } else if (growth.kind != Growth::Kind::Unaffected) {
      growthsHold &= sizeOf(support) == components.count &&
                     support.first == growth.support.first;
    }
    return value;
  }

  bool hasSucceeded() const {
    for (size_t statement = 0; statement < growths.size(); ++statement) {
      const Growth &growth = growths[statement];
      if (used[statement] != components.values[statement].size() ||
          (growth.kind == Growth::Kind::Sites &&
           std::cmp_not_equal(used[statement],
                              growth.stride * components.count)) ||
          (growth.kind == Growth::Kind::Boundaries &&
           std::cmp_not_equal(used[statement], components.count - 1)))
        return false;
    }
    return growthsHold;
  }

private:
  /// The execution goes on, with a value that is safe.
  Word giveUp(int64_t statement, const Parameters &parameters) {
    growthsHold = false;
    return drawFromPrior(trace, statement, parameters);
  }

  Trace &trace;
  int64_t counter;
  std::span<const Growth> growths;
  Components &components;
  ComponentLayout::Holes holes;
  Arena &arena;
  std::vector<size_t> used;
  bool growthsHold = true;
};
} // namespace

bool ComponentLayout::execute(Trace &trace, Components &components, Holes holes,
                              Arena &arena) const {
  Feeder feeder(trace, *this, components, holes, arena);
  if (!tryExecuting(trace, std::ref(feeder)))
    return false;
  components.logDensity = trace.logDensity();
  return feeder.hasSucceeded();
}

void jumpBetween(Transition &transition, const ComponentLayout &layout,
                 Components current, Arena &arena,
                 const std::function<double(Components &)> &propose) {
  Trace &trace = transition.trace();
  if (layout.execute(trace, current, {}, arena)) {
    Components proposed;
    for (int64_t repeat = 0; repeat < transition.repeats; ++repeat) {
      double logRatio = propose(proposed = current);
      if (transition.count(accepts(logRatio +
                                       transition.temper(proposed.logDensity) -
                                       transition.temper(current.logDensity),
                                   trace.random.uniform())))
        std::swap(current, proposed);
    }
    layout.execute(trace, current, {}, arena);
  }
  transition.chain.settle(/*isAccepted=*/true);
}

double allot(Transition &transition, int64_t statement, Offer offer, bool draws,
             std::span<Word> labels) {
  Trace &trace = transition.trace();
  SiteProposal proposal(trace);
  proposal.offset = asReal(offer.to - offer.from);
  double logChance = 0;
  size_t count = 0;
  trace.forEachSite(statement, [&](Site site) {
    if (trace.isObserved(site) || count++ < offer.firstSite ||
        count > labels.size() || trace.valueOf(site) != offer.from)
      return;
    Word &label = labels[count - 1];
    double gain = transition.gainOf(trace.update(site));
    gain += proposal.logCorrection;
    ++transition.chain.updateCount;
    // New sites would be random, and the way back must find the same chance.
    if (trace.proposalChangesStructure())
      gain = -infinity;
    if (draws && trace.random.uniform() < logistic(gain))
      label = offer.to;
    logChance -= logOnePlusExp(label == offer.to ? -gain : gain);
    label == offer.to &&gain > -infinity ? trace.accept() : trace.discard();
  });
  return logChance;
}

} // namespace ppl::runtime
