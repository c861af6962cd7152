#include "ChainState.h"

#include "ppl/Runtime/Support/Memory.h"

namespace ppl::runtime {

ChainState::ChainState(const Run &run, Random random, StartKind kind,
                       bool isPruned)
    : trace(run.model, run.model.description.traceProgram(
                           isPruned ? "pruned" : run.settings.flavour())),
      forgivesFarFaults(kind == StartKind::Modest) {
  trace.random = random;
  if (forgivesFarFaults)
    trace.excused = Excused::FloatingPoint;
  hadHardStart = findStart(trace, run.start, kind);
  int64_t traceCount = run.share.partOf(run.settings.chains) *
                       std::max<int64_t>(run.settings.temperatures, 1);
  requireMemory(
      static_cast<double>(trace.bytes()) * static_cast<double>(traceCount),
      std::to_string(traceCount) + " traces", "--chains or --temperatures");
  if (run.settings.verifies)
    verifier = std::make_unique<Verifier>(trace);
}

Outcome ChainState::updateAndVerify(Site site) {
  verifier->beginUpdate(site);
  Outcome outcome = attempt(site, [&] { return trace.update(site); });
  verifier->checkUpdate(site, outcome);
  isCheckingUpdate = true;
  return outcome;
}

void ChainState::verifySettled(bool isAccepted) {
  std::exchange(isCheckingUpdate, false) ? verifier->checkSettled(isAccepted)
                                         : verifier->follow();
}

/// A fault where the prior has no mass says nothing of the model. Nor does an
/// overflow from a wild value, which sites drawn from vague priors often have.
bool ChainState::forgives(const Error &fault) {
  if (!forgivesFarFaults)
    return false;
  if (trace.densityChange().prior < -tuning::negligibleLogRatio)
    return true;
  bool isExcused = dynamic_cast<const IntOverflow *>(&fault) != nullptr &&
                   (trace.excused == Excused::FloatingPoint ||
                    (trace.excused == Excused::Overflow &&
                     trace.proposalChangesStructure()));
  trace.excusedCount += isExcused;
  return isExcused;
}

} // namespace ppl::runtime
