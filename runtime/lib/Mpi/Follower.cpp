#include "Part.h"
#include "Report.h"
#include "Roles.h"

#include "ppl/Runtime/Draws/DrawTransfer.h"
#include "ppl/Runtime/Driver/Inputs.h"
#include "ppl/Runtime/Driver/Process.h"
#include "ppl/Runtime/Support/Stopwatch.h"

namespace ppl::runtime::mpi {

static std::atomic<bool> isInterrupted = false;
static std::atomic<Progress *> progressToStop = nullptr;

/// A launcher signals all ranks, and rank 0 will want this one's draws.
static void stopOnInterrupt(Progress &progress) {
  progressToStop = &progress;
  catchInterrupts([](int, siginfo_t *, void *) {
    isInterrupted = true;
    if (Progress *running = progressToStop)
      running->isStopped = true;
  });
}

static RunOptions optionsOf(Job &job) {
  std::vector<char *> argv;
  for (std::string &argument : job.arguments)
    argv.push_back(argument.data());
  RunOptions options;
  // Rank 0 has found them sound.
  parseProgramOptions(options, static_cast<int>(argv.size()), argv.data());
  options.settings.seed = job.seed;
  return options;
}

namespace {
class Follower : public Engine {
public:
  Follower(World &world, Job job)
      : world(world), job(std::move(job)), options(optionsOf(this->job)),
        progress(options.settings.chainCount()) {
    stopOnInterrupt(progress);
  }
  ~Follower() override { progressToStop = nullptr; }

  std::string readInput(const std::string &) override {
    return std::move(job.inputs.at(inputsRead++));
  }

  void serve(const CompiledModel &model) {
    report.fault = runPart(world, progress, [&] { work(model); });
    if (isInterrupted && !report.fault)
      report.fault = Diagnostic{{}, "the process was interrupted"};
    world.receive(0);
    for (size_t chain = 0; store && chain < store->chainCount(); ++chain)
      sendChain(chain);
    world.send(0, "");
    world.send(0, report.encode());
  }

private:
  void work(const CompiledModel &model) {
    Stopwatch stopwatch;
    RunInputs inputs(model, options, *this);
    const Settings &settings = options.settings;
    store.emplace(settings.chainCount(), settings.method == Method::Smc);
    Run run{*inputs.model,
            settings,
            inputs.start,
            [&](size_t chain) -> DrawSink & { return store->chain(chain); },
            progress,
            world.share};
    run.statistics.setupSeconds = stopwatch.lap();
    fill(*store, run);
    report.statistics = run.statistics;
    report.metObservations = inputs.model->observations.listMet();
    report.metStart = inputs.start.listMet();
  }

  void sendChain(size_t chain) {
    if (store->drawCount(chain) == 0)
      return;
    world.send(0, std::to_string(chain));
    attempt(report.fault, [&] {
      DrawEncoder encoder(
          [&](std::string_view chunk) { world.send(0, chunk); });
      store->replay(chain, encoder);
      encoder.finish();
    });
    world.send(0, "");
  }

  World &world;
  Job job;
  size_t inputsRead = 0;
  RunOptions options;
  Progress progress;
  std::optional<DrawStore> store;
  Report report;
};
} // namespace

void follow(World &world, const CompiledModel &model) {
  Job job;
  job.broadcast(world);
  if (!job.arguments.empty())
    Follower(world, std::move(job)).serve(model);
}

} // namespace ppl::runtime::mpi
