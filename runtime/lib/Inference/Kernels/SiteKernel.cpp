#include "SiteKernel.h"

#include "SiteMoves.h"

#include <bit>

namespace ppl::runtime {

SiteKernel::SiteKernel(const Trace &trace, int64_t statement)
    : statement(statement),
      support(trace.statement(statement).distribution->supportKind),
      isArray(trace.statement(statement).type.rank > 0),
      isInRecursion(trace.isInRecursion(statement)) {
  if (trace.program.latents[statement].changesStructure) {
    method = Method::Metropolis;
    statistics = {statement, "trans-dimensional"};
  } else if (support == SupportKind::Finite) {
    method = Method::Gibbs;
    statistics = {statement, "gibbs"};
  } else {
    method = Method::Slice;
    statistics = {statement, "slice"};
  }
}

SiteKernels::SiteKernels(const Trace &trace) {
  for (int64_t index = 0; index < std::ssize(trace.program.latents); ++index)
    if (trace.program.latents[index].canRun)
      list.emplace_back(trace, index);
}

template <typename T>
static T &growTo(std::vector<T> &list, size_t index) {
  if (index >= list.size()) [[unlikely]]
    list.resize(index + 1);
  return list[index];
}

SiteKernel::Tuning &SiteKernel::tuningOf(Site site, int64_t element) {
  int64_t outer = isInRecursion ? 0 : site.frames->parentPass;
  int64_t inner = isInRecursion ? ordinal : site.pass;
  Tuning &tuning = isArray
                       ? growTo(growTo(growTo(tunings, outer), inner), element)
                       : growTo(growTo(growTo(tunings, 0), outer), inner);
  if (tuning.width.value == 0) [[unlikely]]
    tuning.width = usualWidth;
  return tuning;
}

template <typename Move>
void SiteKernel::withTuning(const Transition &transition, Site site,
                            int64_t element, Move move) {
  Tuning &tuning = tuningOf(site, element);
  move(tuning);
  if (transition.adaptationRate > 0)
    usualWidth.adapt(transition.adaptationRate / 4,
                     std::log(tuning.width.value / usualWidth.value));
  ++updates;
}

void SiteKernel::moveElement(const Transition &transition, Site site,
                             int64_t element, Tuning &tuning) const {
  constexpr int64_t slicesEvery = 4;
  // By then the chain has had time to come in from its start.
  constexpr double learnsFrom = 0.15;
  bool isSliceDue = !tuning.marginal.isGood() || turnCount % slicesEvery == 0;
  if (isSliceDue)
    sliceSite(transition, site, element, tuning.width);
  bool isLearning = transition.progress > learnsFrom &&
                    transition.adaptationRate > 0 &&
                    Marginal::suits(transition.trace()
                                        .statement(site.statement)
                                        .distribution->supportKind);
  if (!isSliceDue || isLearning)
    tuning.marginal.move(transition, site, element);
}

/// Each element's update copies and scores the whole array, so a long one has
/// only some of its elements updated in a sweep.
void SiteKernel::sliceElements(const Transition &transition, Site site) {
  constexpr int64_t mostWork = 1'000'000, fewestElements = 16;
  constexpr double usefulAngle = 0.05;
  int64_t length = lengthOf(transition.trace(), site);
  bool isConstrained =
      support == SupportKind::Simplex || support == SupportKind::Composition;
  if (length <= int64_t{isConstrained})
    return;
  int64_t count =
      length <= fewestElements
          ? length
          : std::min(length, std::max(mostWork / length, fewestElements));
  for (int64_t i = 0; i < count; ++i) {
    int64_t element =
        count == length
            ? i
            : static_cast<int64_t>(transition.random().below(length));
    withTuning(transition, site, element, [&](Tuning &tuning) {
      moveElement(transition, site, element, tuning);
    });
  }
  if (support == SupportKind::RealVector &&
      priorTurnChance.comesUp(transition.random()))
    priorTurnChance.adapt(transition.adaptationRate,
                          std::fabs(sliceAroundPrior(transition, site)) >
                              usefulAngle);
}

/// A site outside loops, such as a change point, gets a longer enumeration now
/// and then.
static uint64_t mostClassesOf(Site site, uint64_t sweep) {
  constexpr uint64_t usualClasses = 32, longestPeriod = 32;
  if (site.frames->parent)
    return usualClasses;
  return usualClasses << std::countr_zero(sweep | longestPeriod);
}

void SiteKernel::updateSite(const Transition &transition, Site site) {
  // A draw from the prior can cross to another mode, which no local move does.
  constexpr int64_t jumpsEvery = 8;
  if (method == Method::Gibbs &&
      enumerate(transition, site, mostClassesOf(site, transition.sweep)))
    return;
  if (method == Method::Metropolis) {
    // Sites that are drawn and dropped cost more than their densities.
    constexpr double workOfJump = 600;
    transition.chain.otherWork += workOfJump;
    withTuning(transition, site, 0, [&](Tuning &tuning) {
      stepSite(transition, site, tuning.width);
    });
  } else {
    sliceElements(transition, site);
  }
  if (method != Method::Slice || turnCount % jumpsEvery == 0)
    proposeAfresh(transition, site);
}

void SiteKernel::step(Transition &transition) {
  Trace &trace = transition.trace();
  transition.countAs(&statistics);
  ordinal = 0;
  trace.forEachSite(statement, [&](Site site) {
    if (!trace.isObserved(site))
      updateSite(transition, site);
    ++ordinal;
  });
  ++turnCount;
}

void SiteKernel::report(std::vector<KernelStatistics> &list) const {
  list.push_back(statistics);
  // Only a site with too many classes to enumerate uses a width.
  if (method == Method::Gibbs && updates > 0)
    list.back().kernel = "slice";
}

} // namespace ppl::runtime
