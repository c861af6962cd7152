#include "Components.h"

#include "SiteMoves.h"
#include "State/ScopedCallback.h"

namespace ppl::runtime {

namespace {
/// The number and first support of the sites that a redraw makes.
struct Shape {
  int64_t siteCount = 0;
  Support support = {};
};

class Surveyor : public ScopedCallback {
public:
  explicit Surveyor(Trace &trace)
      : ScopedCallback(trace), shapes(trace.program.latents.size()) {}

  Word draw(int64_t statement, const Parameters &parameters,
            const Text *) override {
    if (shapes[statement].siteCount++ == 0)
      shapes[statement].support = distributionOf(statement).support(parameters);
    return drawFromPrior(statement, parameters);
  }

  std::vector<Shape> shapes;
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
  Surveyor surveyor(trace);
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
  return std::move(surveyor.shapes);
}

/// The role, and how many components it implies for `fewer`; -1 for any number.
static std::optional<std::pair<Role, int64_t>> roleOf(const Shape &fewer,
                                                      const Shape &more) {
  using Kind = Role::Kind;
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

std::optional<ComponentLayout> ComponentLayout::find(Trace &trace,
                                                     int64_t counter) {
  constexpr int mostTries = 40;
  Site site;
  trace.forEachSite(counter, [&](Site only) { site = only; });
  std::vector<char> dependents =
      dependentsOf(trace.model.description, counter, /*isTransitive=*/true);
  if (dependents.empty() || trace.isObserved(site))
    return std::nullopt;

  std::optional<std::vector<Shape>> fewer, more;
  int64_t step = 0;
  for (int tries = 0; tries < mostTries && !(fewer && more); ++tries) {
    step = -(tries % 2);
    fewer = survey(trace, site, step, dependents);
    more = survey(trace, site, step + 1, dependents);
  }
  if (!fewer || !more)
    return std::nullopt;

  ComponentLayout layout{counter};
  std::vector<int64_t> counts;
  for (size_t statement = 0; statement < dependents.size(); ++statement) {
    auto found = roleOf((*fewer)[statement], (*more)[statement]);
    if (!found || (found->first.kind == Role::Kind::Labels &&
                   trace.program.latents[statement].changesStructure))
      return std::nullopt;
    layout.roles.push_back(found->first);
    counts.push_back(found->second);
  }
  int64_t count = std::ranges::max(counts);
  for (size_t statement = 0; statement < counts.size(); ++statement) {
    Role &role = layout.roles[statement];
    if (counts[statement] < 0 || counts[statement] == count)
      continue;
    if (counts[statement] != count - 1 || role.stride != 1 ||
        (role.support.kind != SupportKind::Finite &&
         !std::isfinite(role.support.greatest() - role.support.least())))
      return std::nullopt;
    role = {Role::Kind::Boundaries, 0, role.support};
  }
  if (count < 0)
    return std::nullopt;
  layout.offset = count - (trace.valueOf(site) + step);
  return layout;
}

Components ComponentLayout::read(Trace &trace, Arena &arena) const {
  Components components{0, std::vector<std::vector<Word>>(roles.size())};
  for (size_t statement = 0; statement < roles.size(); ++statement)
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
class Feeder : public ScopedCallback {
public:
  Feeder(Trace &trace, const ComponentLayout &layout, Components &components,
         ComponentLayout::Holes holes, Arena &arena)
      : ScopedCallback(trace), counter(layout.counter), roles(layout.roles),
        components(components), holes(holes), arena(arena), used(roles.size()) {
    components.logDensities.assign(roles.size(), {});
    components.likelihoodsBefore.clear();
  }

  Word draw(int64_t statement, const Parameters &parameters,
            const Text *) override {
    const Distribution &prior = distributionOf(statement);
    const Role &role = roles[statement];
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
    if (role.kind == Role::Kind::Sites &&
        static_cast<int64_t>(index) / role.stride == holes.component &&
        (holes.includeContinuous || !isContinuous(prior.supportKind))) {
      value = drawFromPrior(statement, parameters);
      if (isArray)
        value = toWord(
            arena.copy(fromWord<Array *>(value), prior.signature.result.rank));
    }
    if ((role.kind == Role::Kind::Unaffected ||
         role.kind == Role::Kind::Boundaries) &&
        !isArray)
      return value;

    Support support = prior.support(parameters);
    if (isArray && fromWord<Array *>(value)->length != support.length)
      return giveUp(statement, parameters);
    if (role.kind == Role::Kind::Sites) {
      components.logDensities[statement].push_back(
          prior.logDensity(parameters, value));
      rolesHold &= support.length == role.support.length;
    } else if (role.kind != Role::Kind::Unaffected) {
      rolesHold &= sizeOf(support) == components.count &&
                   support.first == role.support.first;
    }
    return value;
  }

  bool hasSucceeded() const {
    for (size_t statement = 0; statement < roles.size(); ++statement) {
      const Role &role = roles[statement];
      if (used[statement] != components.values[statement].size() ||
          (role.kind == Role::Kind::Sites &&
           std::cmp_not_equal(used[statement],
                              role.stride * components.count)) ||
          (role.kind == Role::Kind::Boundaries &&
           std::cmp_not_equal(used[statement], components.count - 1)))
        return false;
    }
    return rolesHold;
  }

private:
  /// The execution goes on, with a value that is safe.
  Word giveUp(int64_t statement, const Parameters &parameters) {
    rolesHold = false;
    return drawFromPrior(statement, parameters);
  }

  int64_t counter;
  std::span<const Role> roles;
  Components &components;
  ComponentLayout::Holes holes;
  Arena &arena;
  std::vector<size_t> used;
  bool rolesHold = true;
};
} // namespace

bool ComponentLayout::execute(Trace &trace, Components &components, Holes holes,
                              Arena &arena) const {
  Feeder feeder(trace, *this, components, holes, arena);
  if (trace.restart() != Outcome::Complete)
    return false;
  components.logDensity = trace.logDensity();
  return feeder.hasSucceeded();
}

double allot(const Transition &transition, int64_t statement, Offer offer,
             bool draws, std::span<Word> labels) {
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
    double gain =
        transition.gainOf(trace.update(site)) + proposal.logCorrection;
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
