#include "Gibbs.h"

namespace ppl::runtime {
namespace {

/// Goes `step` values up from the present one, round the end of their run.
struct Cycle : ScopedContext {
  Cycle(Trace &trace, int64_t mostClasses)
      : ScopedContext(trace), mostClasses(mostClasses) {}

  Word visit(const SiteView &site) override {
    if (count == 0)
      findRun(site);
    int64_t position = site.value - first + step;
    return first + (position < count ? position : position - count);
  }

  void findRun(const SiteView &site) {
    Support support = site.distribution->support(site.parameters);
    // Unsigned, as the support may span all the ints.
    uint64_t most = mostClasses, value = site.value;
    uint64_t below = value - support.first, above = support.last - value;
    if (below + above >= most) {
      uint64_t place = trace.random.below(most);
      below = std::min(below, place);
      above = std::min(above, most - 1 - place);
    }
    first = static_cast<Word>(value - below);
    count = static_cast<int64_t>(below + above + 1);
  }

  int64_t mostClasses, step = 1, count = 0;
  Word first = 0;
};

} // namespace

void Gibbs::moveSite(Transition &transition, Site site, int64_t) {
  ChainState &chain = transition.chain;
  // No value of a few is far out, so a parameter of 0 or NaN is the model's.
  ScopedExcuse excuse(chain.trace, Excused::Overflow);
  Cycle cycle(chain.trace, mostClasses);
  auto gainAt = [&](int64_t step) {
    cycle.step = step;
    return transition.gainOf(chain.update(site));
  };
  double gain = gainAt(1);
  int64_t count = cycle.count;
  if (count <= 2) {
    transition.settle(count == 2 &&
                      transition.random().uniform() * (1 + std::exp(-gain)) <
                          1);
    return;
  }
  weights.resize(count);
  weights[0] = 0;
  weights[1] = gain;
  double peak = std::max(gain, 0.0), total = 0;
  for (int64_t step = 2; step < count; ++step) {
    chain.settle(/*isAccepted=*/false);
    peak = std::max(peak, weights[step] = gainAt(step));
  }
  for (double &weight : weights)
    weight = total += std::exp(weight - peak);
  double level = total * transition.random().uniform();
  int64_t chosen = 0;
  for (int64_t step = 0; step + 1 < count; ++step)
    chosen += weights[step] <= level;
  // The last value that was scored is still in the trace.
  if (chosen != 0 && chosen + 1 != count) {
    chain.settle(/*isAccepted=*/false);
    gainAt(chosen);
  }
  transition.settle(chosen != 0);
}

} // namespace ppl::runtime
