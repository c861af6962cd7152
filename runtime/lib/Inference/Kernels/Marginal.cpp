#include "Marginal.h"

#include "State/SiteProposal.h"

#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

static double freeValueOf(const Trace &trace, Site site, int64_t element) {
  SupportKind kind = trace.statement(site.statement).distribution->supportKind;
  Word value = trace.valueOf(site);
  if (kind == SupportKind::RealVector)
    return fromWord<const Array *>(value)->real(element);
  double real = fromWord<double>(value);
  return kind == SupportKind::Positive ? std::log(clampPositive(real)) : real;
}

void Marginal::move(const Transition &transition, Site site, int64_t element) {
  constexpr double widening = 1.15, fewestDraws = 20, memory = 20;
  double position = freeValueOf(transition.trace(), site, element);
  bool isLearning = transition.adaptationRate > 0;
  double rate = 0;
  if (isLearning) {
    rate = std::max(1 / ++count, transition.adaptationRate / memory);
    variance = (1 - rate) * (variance + rate * square(position - mean));
    mean += rate * (position - mean);
  }
  if (count < fewestDraws || !(variance > 0 && variance < infinity))
    return;

  double sd = widening * std::sqrt(variance), z = transition.random().normal();
  SiteProposal proposal(transition.trace());
  proposal.element = element;
  proposal.offset = mean + sd * z - position;
  double gain = transition.gainOf(transition.chain.update(site));
  bool isAccepted = transition.settleByMetropolis(
      gain + proposal.logCorrection +
      (z * z - square((position - mean) / sd)) / 2);
  if (isLearning)
    acceptance += transition.adaptationRate / 4 * (isAccepted - acceptance);
}

} // namespace ppl::runtime
