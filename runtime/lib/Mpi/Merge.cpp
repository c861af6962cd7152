#include "Merge.h"

#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime::mpi {

static void addStatistics(Statistics &whole, const Statistics &part) {
  whole.setupSeconds = std::max(whole.setupSeconds, part.setupSeconds);
  whole.inferenceSeconds =
      std::max(whole.inferenceSeconds, part.inferenceSeconds);
  whole.add(part);
}

/// The evidence is the islands' mean, weighted by their particles, in which one
/// that died out counts as zero.
static void combineIslands(Run &run, DrawStore &store,
                           std::span<const Report> reports) {
  struct Island {
    double particles;
    double logEvidence;
  };
  std::vector<Island> living;
  std::optional<Diagnostic> extinction;
  for (int64_t rank = 0; rank < run.share.size; ++rank) {
    const Statistics &statistics =
        rank == 0 ? run.statistics : reports[rank - 1].statistics;
    int64_t count = Share{rank, run.share.size}.partOf(run.settings.particles);
    if (statistics.logEvidence)
      living.push_back({static_cast<double>(count), *statistics.logEvidence});
    else if (!extinction)
      extinction = statistics.extinction;
  }
  if (living.empty())
    throw Error(extinction.value());

  double peak = std::ranges::max(living, {}, &Island::logEvidence).logEvidence;
  double sum = 0, livingParticles = 0;
  for (auto [particles, logEvidence] : living) {
    sum += particles * std::exp(logEvidence - peak);
    livingParticles += particles;
  }
  auto allParticles = static_cast<double>(run.settings.particles);
  run.statistics.logEvidence = peak + std::log(sum / allParticles);
  if (!extinction)
    return;
  // So that the mean weight of the draws is still the evidence.
  store.shiftLogWeights(0, std::log(livingParticles / allParticles));
  extinction->message =
      concat(run.share.size - std::ssize(living), " of ", run.share.size,
             " islands died out and left no draws; on the first, ",
             extinction->message);
  run.statistics.warnings.push_back(*extinction);
}

void mergeReports(Run &run, DrawStore &store, std::span<const Report> reports) {
  if (run.settings.method == Method::Smc)
    combineIslands(run, store, reports);
  for (const Report &report : reports) {
    addStatistics(run.statistics, report.statistics);
    run.model.observations.addMet(report.metObservations);
    run.start.addMet(report.metStart);
  }
}

} // namespace ppl::runtime::mpi
