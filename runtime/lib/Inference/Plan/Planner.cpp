#include "Planner.h"

#include "Kernels/Clusters.h"
#include "Kernels/Gibbs.h"
#include "Kernels/NutsKernel.h"
#include "Kernels/Particles.h"
#include "Kernels/Redraw.h"
#include "Kernels/Refit.h"
#include "Kernels/Slice.h"
#include "Kernels/SplitMerge.h"
#include "Kernels/SummedDraw.h"
#include "Kernels/TransDimensional.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

Parts partsNamed(std::span<const std::string> names) {
  Parts parts;
  for (const std::string &name : names)
    parts.insert(partNamed(name));
  return parts;
}

namespace {

class Planner {
public:
  Planner(ChainState &chain, const Parts &without)
      : chain(chain), trace(chain.trace), without(without), graph(trace),
        widths(trace.program.latents.size()), isLed(widths.size()),
        hasJump(isLed) {
    for (int64_t statement : graph.latents)
      widths[statement] = std::make_shared<Width>();
  }

  Assignment assign();

private:
  struct Choice {
    Plan::Entry entry;
    std::unique_ptr<Kernel> kernel;
    Block reach;
    size_t number;
  };

  // The factories, best first.
  void offerNuts();
  void offerRefit(const Block &component);
  void offerSplitMerge(int64_t statement);
  void offerClusters(int64_t statement);
  void offerParticles(const Block &component);
  void offerSiteKernels(int64_t statement);
  void offerRedraws(const Block &component);

  /// Gives the gradient that sums out labels and chains, if it can be used.
  const GradientProgram *offerSums();
  /// Null if nothing speaks against it.
  const char *objectionTo(const GradientProgram *gradient);

  template <typename Chosen, typename... Arguments>
  void take(Part part, Block block, bool isLead, Arguments &&...arguments) {
    for (int64_t statement : block)
      hasJump[statement] |= isJump(part) && isLead;
    // Only jumps change more than their block.
    Block reach = isJump(part) ? graph.componentOf(block.front()) : block;
    choices.push_back(
        {{part, std::move(block), isLead},
         std::make_unique<Chosen>(std::forward<Arguments>(arguments)...),
         std::move(reach),
         choices.size()});
  }
  /// Notes why, and gives true, if there is an objection or the user has one.
  bool declines(Part part, const Block &block, const char *objection = nullptr);

  template <typename Predicate>
  static Block select(const Block &block, Predicate predicate) {
    Block selected;
    std::ranges::copy_if(block, std::back_inserter(selected), predicate);
    return selected;
  }
  const LatentLayout &layoutOf(int64_t statement) const {
    return trace.program.latents[statement];
  }
  bool isInt(int64_t statement) const {
    return trace.statement(statement).type == ValueType{ScalarType::Int, 0};
  }
  bool isObservable(int64_t statement) const {
    return trace.model.observations.mayCover(statement);
  }
  bool dependsOnItself(int64_t statement) const {
    return std::ranges::count(graph.parents[statement], statement) > 0;
  }

  ChainState &chain;
  Trace &trace;
  const Parts &without;
  LatentGraph graph;
  /// By statement: the usual width of its single-site moves.
  std::vector<std::shared_ptr<Width>> widths;
  /// By statement: NUTS or a sum moves it.
  std::vector<char> isLed;
  /// By statement: a jump kernel leads it.
  std::vector<char> hasJump;
  Plan plan;
  std::vector<Choice> choices;
};

} // namespace

bool Planner::declines(Part part, const Block &block, const char *objection) {
  if (!objection && without.contains(part))
    objection = "it is left out by --without";
  for (int64_t statement : objection ? block : Block())
    plan.refusals.push_back({part, statement, objection});
  return objection != nullptr;
}

const char *Planner::objectionTo(const GradientProgram *gradient) {
  if (!gradient)
    return "the model was compiled without its gradient";
  for (int64_t index = 0; index < std::ssize(isLed); ++index)
    if (isObservable(index) && !gradient->holds(index) &&
        hasMovingBounds(trace.statement(index)))
      return "a site with moving bounds is observed by address, which the "
             "model was not compiled for";
  return nullptr;
}

const GradientProgram *Planner::offerSums() {
  Block labels = select(graph.latents, [&](int64_t statement) {
    return layoutOf(statement).role == Role::Label;
  });
  Block chains = select(graph.latents, [&](int64_t statement) {
    return layoutOf(statement).role == Role::Chain;
  });
  if (labels.empty() && chains.empty())
    return nullptr;
  const GradientProgram *summing = summedGradientFor(trace);
  const char *objection =
      summing ? objectionTo(summing)
              : "the sum was compiled for other observed addresses";
  if (!objection) {
    SmoothState state(trace, *summing);
    // A start at the edge of a support speaks against no sum.
    bool isRead = state.read(trace);
    if (state.density.isOutgrown)
      objection = "a summed statement has too many classes or sites";
    else if (isRead && !state.density.sumAt(state.position))
      objection = "the model faults on some class";
    else if (chains.empty() && without.contains(Part::Nuts))
      objection = "without NUTS it gains nothing";
    else if ((!labels.empty() && without.contains(Part::SummedLabel)) ||
             (!chains.empty() && without.contains(Part::SummedChain)))
      objection = "a part of the sum is left out by --without";
  }
  if (objection) {
    declines(Part::SummedLabel, labels, objection);
    declines(Part::SummedChain, chains, objection);
    return nullptr;
  }
  for (int64_t statement : labels)
    plan.summed[statement] = Part::SummedLabel;
  for (int64_t statement : chains)
    plan.summed[statement] = Part::SummedChain;
  return summing;
}

void Planner::offerNuts() {
  const GradientProgram *summing = offerSums();
  const GradientProgram *gradient = summing ? summing : gradientFor(trace);
  Block smooth = select(graph.latents, [&](int64_t statement) {
    return layoutOf(statement).role == Role::Smooth;
  });
  declines(Part::Nuts,
           select(graph.latents,
                  [&](int64_t statement) {
                    return isContinuous(
                               priorOf(trace, statement).supportKind) &&
                           layoutOf(statement).role != Role::Smooth;
                  }),
           "it decides which sites there are, or some of its own are observed");
  bool hasNuts =
      !smooth.empty() && !declines(Part::Nuts, smooth, objectionTo(gradient));
  Block block = select(graph.latents, [&](int64_t statement) {
    return isLed[statement] = plan.summed.contains(statement) ||
                              (hasNuts && !gradient->holds(statement));
  });
  if (hasNuts)
    take<NutsKernel>(Part::Nuts, block, true, trace, *gradient,
                     NutsDevices{!without.contains(Part::Lbfgs),
                                 !without.contains(Part::Centring),
                                 !without.contains(Part::LowRank),
                                 !without.contains(Part::Slice),
                                 block == graph.latents});
  Block summed = select(block, [&](int64_t statement) {
    return plan.summed.contains(statement);
  });
  if (!summed.empty() && (!hasNuts || !summing->chains.empty()))
    take<SummedDraw>(Part::SummedChain, summed, !hasNuts, trace, *summing,
                     !hasNuts);
}

void Planner::offerRefit(const Block &component) {
  auto isSmooth = [&](int64_t statement) {
    return layoutOf(statement).role == Role::Smooth;
  };
  Block reals = select(component, isSmooth),
        switches = select(component, std::not_fn(isSmooth));
  Block unled = select(switches, [&](int64_t statement) {
    return isInt(statement) && !isLed[statement];
  });
  if (reals.empty() || unled.empty())
    return;
  const char *objection = objectionTo(gradientFor(trace));
  size_t count = 0;
  for (int64_t statement : switches) {
    const Statement &source = trace.statement(statement);
    size_t own = latentSitesOf(trace, statement).size();
    count += own;
    if (!isInt(statement))
      objection = "it is tied to a latent that is neither smooth nor one int";
    else if (count > tuning::mostSwitches ||
             (isLed[statement] && own > tuning::fewValues) ||
             (layoutOf(statement).region != 0 &&
              (source.distribution->supportKind == SupportKind::Counts ||
               hasMovingBounds(source) || dependsOnItself(statement))))
      objection = "the ints have too many settings for any to come back";
  }
  if (!declines(Part::Refit, unled, objection))
    take<Refit>(Part::Refit, switches, true, trace, *gradientFor(trace),
                switches, reals);
}

void Planner::offerSplitMerge(int64_t statement) {
  if (!layoutOf(statement).changesStructure || !isInt(statement) ||
      layoutOf(statement).region != 0 ||
      declines(Part::SplitMerge, {statement}))
    return;
  std::optional<ComponentLayout> layout =
      ComponentLayout::find(trace, statement, graph.descendantsOf(statement));
  if (!declines(Part::SplitMerge, {statement},
                layout ? nullptr : "it does not count like components"))
    take<SplitMerge>(Part::SplitMerge, {statement}, true, std::move(*layout),
                     widths);
}

void Planner::offerClusters(int64_t statement) {
  if (!layoutOf(statement).changesStructure || !dependsOnItself(statement) ||
      priorOf(trace, statement).supportKind != SupportKind::Finite ||
      !trace.statement(statement).isAligned ||
      declines(Part::Clusters, {statement},
               isObservable(statement) ? "some of its sites are observed"
                                       : nullptr))
    return;
  std::optional<ComponentLayout> layout =
      Clusters::findLayout(trace, statement, graph.descendantsOf(statement));
  if (declines(Part::Clusters, {statement},
               layout ? nullptr : "its values do not open clusters in order"))
    return;
  for (auto move : {Clusters::Move::Reseat, Clusters::Move::SplitOrMerge})
    take<Clusters>(Part::Clusters, {statement}, true, trace, *layout, move);
}

void Planner::offerParticles(const Block &component) {
  Block parameters, path;
  for (int64_t statement : component) {
    const Statement &source = trace.statement(statement);
    // A long series of noise is better left to the filter.
    bool isParameter =
        source.isAligned && isContinuous(source.distribution->supportKind) &&
        (source.type.rank == 0 || graph.parents[statement].empty()) &&
        (latentSitesOf(trace, statement).size() <= tuning::mostParameters ||
         source.distribution->signature.isImproper) &&
        std::ranges::all_of(graph.parents[statement], [&](int64_t parent) {
          return std::ranges::binary_search(parameters, parent);
        });
    (isParameter ? parameters : path).push_back(statement);
  }
  Block unled = select(path, [&](int64_t statement) {
    return !isLed[statement] && trace.statement(statement).mayNeedParticles;
  });
  const char *objection = "its observations do not come in steps";
  for (int64_t index = 0; index < std::ssize(isLed); ++index)
    if (!graph.contains(index) && trace.statement(index).isRepeated &&
        std::ranges::find_first_of(graph.parents[index], path) !=
            graph.parents[index].end())
      objection = nullptr;
  if (!trace.model.description.isResumable(trace.program.isPruned))
    objection = "the model was compiled without resume functions";
  for (int64_t statement : path)
    if (priorOf(trace, statement).signature.isImproper)
      objection = "a filter cannot draw from a flat prior";
  if (unled.empty() || declines(Part::Particles, unled, objection))
    return;
  auto kernel = std::make_unique<Particles>(trace, parameters, path);
  chain.settle(/*isAccepted=*/true);
  Block block = kernel->movesParameters() ? component : path;
  choices.push_back({{Part::Particles, block, true},
                     std::move(kernel),
                     component,
                     choices.size()});
}

void Planner::offerSiteKernels(int64_t statement) {
  const Statement &source = trace.statement(statement);
  if (layoutOf(statement).changesStructure) {
    if (!declines(Part::TransDimensional, {statement}))
      take<TransDimensional>(Part::TransDimensional, {statement},
                             !hasJump[statement], statement, widths[statement]);
    return;
  }
  // NUTS does nothing in a structure that warm-up seldom met.
  bool isLead =
      !isLed[statement] ||
      std::ranges::any_of(graph.componentOf(statement), [&](int64_t other) {
        return layoutOf(other).changesStructure;
      });
  if (source.distribution->supportKind == SupportKind::Finite &&
      !declines(Part::Gibbs, {statement})) {
    std::vector<Site> sites = latentSitesOf(trace, statement);
    double classes = 0;
    for (size_t i = 0; i < sites.size();
         i += 1 + sites.size() / tuning::watchedElements) {
      Support support = supportOf(trace, sites[i]);
      classes = std::max(classes, support.greatest() - support.least() + 1);
    }
    bool isShort = classes <= tuning::mostGibbsClasses;
    // An int outside loops, such as a change point, may have distant modes.
    if (isShort || layoutOf(statement).region == 0)
      take<Gibbs>(Part::Gibbs, {statement}, isLead && isShort, statement,
                  isShort ? tuning::mostGibbsClasses
                          : square(tuning::mostGibbsClasses));
    else
      declines(Part::Gibbs, {statement}, "it has too many values");
    if (isShort && !sites.empty() && !hasMovingBounds(source))
      return;
    isLead &= !isShort;
  }
  if (!declines(Part::Slice, {statement}))
    take<Slice>(Part::Slice, {statement}, isLead, statement, widths[statement],
                isLead);
}

void Planner::offerRedraws(const Block &component) {
  if (without.contains(Part::Redraw))
    return;
  // Nothing else may be able to leave a branch, or a support.
  for (int64_t statement : component)
    if (const LatentLayout &layout = layoutOf(statement);
        (layout.changesStructure || layout.movesSupport) &&
        !graph.children[statement].empty())
      take<Redraw>(Part::Redraw, {statement}, layout.changesStructure,
                   statement,
                   std::vector{graph.children[statement],
                               graph.descendantsOf(statement)});
  // Nor to free latents that a constraint ties together.
  if ((component.size() > 1 || layoutOf(component.front()).region != 0) &&
      std::ranges::any_of(component, [&](int64_t statement) {
        return !isLed[statement] || trace.statement(statement).isThresholded;
      }))
    take<Redraw>(Part::Redraw, component, false, component.front(),
                 std::vector<Block>{component});
}

Assignment Planner::assign() {
  offerNuts();
  for (const Block &component : graph.components) {
    offerRefit(component);
    for (int64_t statement : component) {
      offerSplitMerge(statement);
      offerClusters(statement);
      offerSiteKernels(statement);
    }
    offerParticles(component);
    offerRedraws(component);
  }
  // The best come last in a sweep, so that a draw is theirs.
  std::ranges::sort(choices, {}, [](const Choice &choice) {
    Part part = choice.entry.kernel;
    return std::pair(
        -static_cast<int>(part == Part::Gibbs ? Part::Slice : part),
        choice.number);
  });
  Assignment assignment{std::move(plan), {}, {}, graph.latents};
  for (Choice &choice : choices) {
    choice.entry.frequency = choice.kernel->isDormant() ? 0 : 1;
    assignment.plan.entries.push_back(std::move(choice.entry));
    assignment.kernels.push_back(std::move(choice.kernel));
    assignment.reaches.push_back(std::move(choice.reach));
  }
  return assignment;
}

Assignment assignKernels(ChainState &chain, const Parts &without) {
  return Planner(chain, without).assign();
}

void Assignment::checkCovers(const Description &description) const {
  // These may never be accepted, or never run.
  const Parts unsure = {Part::SplitMerge, Part::Particles, Part::Redraw};
  std::set<int64_t> covered;
  for (const Plan::Entry &entry : plan.entries)
    if (!unsure.contains(entry.kernel))
      covered.insert(entry.block.begin(), entry.block.end());
  for (int64_t statement : latents) {
    if (covered.contains(statement))
      continue;
    const Statement &source = description.statements[statement];
    Diagnostic error = description.diagnose(
        source.place, concat("--without leaves no kernel that can move '",
                             source.address.str(), "'"));
    for (const Plan::Refusal &refusal : plan.refusals)
      if (refusal.statement == statement)
        error.notes.push_back(
            {{}, concat(nameOf(refusal.kernel), ": ", refusal.reason)});
    throw Error(error);
  }
}

} // namespace ppl::runtime
