#include "Merge.h"
#include "Part.h"
#include "Roles.h"

#include "ppl/Runtime/Draws/DrawTransfer.h"
#include "ppl/Runtime/Driver/Program.h"
#include "ppl/Runtime/Support/Format.h"
#include "ppl/Runtime/Support/Stopwatch.h"

#include <latch>
#include <utility>

namespace ppl::runtime::mpi {

namespace {
class Leader : public Engine {
public:
  Leader(World &world, int argc, char **argv)
      : world(world), job{{argv, argv + argc}} {}
  /// Sends the followers home if the run never began, and ends them if a fault
  /// broke off the exchange with them.
  ~Leader() override {
    if (!hasBegun)
      Job().broadcast(world);
    else if (!gathered.try_wait())
      world.abort();
  }

  std::string readInput(const std::string &path) override {
    return job.inputs.emplace_back(Engine::readInput(path));
  }
  void fill(DrawStore &store, Run &run) override;
  void awaitDraws() override { gathered.wait(); }

private:
  DrawSink &beginSource(DrawStore &store, size_t chain);
  Report collect(int64_t rank, DrawStore &store);

  World &world;
  Job job;
  bool hasBegun = false;
  /// The islands of `smc` all append to one chain.
  std::optional<DrawMerger> islands;
  std::optional<Diagnostic> fault;
  std::latch gathered{1};
};

DrawSink &Leader::beginSource(DrawStore &store, size_t chain) {
  if (!store.isWeighted())
    return store.chain(chain);
  if (!islands)
    islands.emplace(store.chain(chain));
  islands->beginSource();
  return *islands;
}

/// Reads on after a fault, since the follower sends on.
Report Leader::collect(int64_t rank, DrawStore &store) {
  std::optional<Diagnostic> lost;
  world.send(rank, "");
  for (std::string chain; !(chain = world.receive(rank)).empty();) {
    DrawDecoder decoder(beginSource(store, std::stoul(chain)));
    for (std::string chunk; !(chunk = world.receive(rank)).empty();)
      if (!lost)
        attempt(lost, [&] { decoder.feed(chunk); });
    attempt(lost, [&] { decoder.finish(); });
  }
  Report report = Report::decode(world.receive(rank));
  if (report.fault)
    report.fault->notes.push_back({{}, concat("this was on rank ", rank)});
  if (!fault)
    fault = report.fault ? report.fault : lost;
  return report;
}

void Leader::fill(DrawStore &store, Run &run) {
  hasBegun = true;
  job.seed = run.settings.seed;
  std::exchange(job, {}).broadcast(world);
  run.share = world.share;
  run.sinkOf = [&](size_t chain) -> DrawSink & {
    return beginSource(store, chain);
  };
  fault = runPart(world, run.progress, [&] { infer(run); });

  Stopwatch stopwatch;
  std::vector<Report> reports;
  for (int64_t rank = 1; rank < world.share.size; ++rank)
    reports.push_back(collect(rank, store));
  double gatherSeconds = stopwatch.lap();
  if (!fault && !run.progress.isStopped)
    attempt(fault, [&] { mergeReports(run, store, reports); });
  run.statistics.inferenceSeconds += gatherSeconds;
  gathered.count_down();
  // Only now, as this never returns once mpirun has begun to abort.
  world.leave();
  if (fault)
    throw Error(*fault);
}
} // namespace

int lead(World &world, const CompiledModel &model, int argc, char **argv) {
  Leader leader(world, argc, argv);
  return runProgram(model, argc, argv, leader);
}

} // namespace ppl::runtime::mpi
