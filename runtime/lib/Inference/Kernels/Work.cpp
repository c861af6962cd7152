#include "Work.h"

#include "Gradient/SmoothDensity.h"
#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

double workOfEvaluation(Trace &trace) {
  constexpr double leastWork = 35, workOfByte = 2;
  int64_t before = trace.machine().evaluations;
  trace.updateTogether({}, {});
  double work = workOfByte * asReal(trace.scratchBytes());
  trace.discard();
  double count =
      asReal(std::max<int64_t>(trace.machine().evaluations - before, 1));
  if (const GradientProgram *program = gradientFor(trace)) {
    SmoothDensity density(trace.model, *program);
    SiteValues values;
    readSiteValues(trace, values);
    density.adopt(values);
    Point origin(density.size()), gradient(density.size());
    density.evaluate(origin, gradient);
    work = std::max(work, density.work());
  }
  return std::max(work / count, leastWork);
}

double workOn(const ChainState &chain, double workOfEvaluation) {
  constexpr double workOfUpdate = 100;
  return workOfEvaluation * asReal(chain.trace.machine().evaluations) +
         workOfUpdate * asReal(chain.updateCount) + chain.otherWork;
}

} // namespace ppl::runtime
