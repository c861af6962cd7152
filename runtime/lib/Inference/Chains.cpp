#include "Chains.h"

#include "Methods.h"
#include "ppl/Runtime/Support/ThreadPool.h"

namespace ppl::runtime {

void writeDraw(Trace &trace, DrawWriter &writer) {
  if (writer.needsValues()) {
    for (size_t statement = 0; statement < writer.values.size(); ++statement)
      trace.forEachSite(statement, [&](Site site) {
        writer.values[statement].push_back(trace.valueOf(site));
      });
    writer.replay();
  }
  writer.send(trace.logDensity().total());
}

namespace {
struct Member {
  size_t number;
  std::unique_ptr<DrawWriter> writer;
  std::unique_ptr<Chain> chain;
};
} // namespace

static void sample(Run &run, Member &member, int64_t batch) {
  const Settings &settings = run.settings;
  int64_t done = 0;
  auto advanceTo = [&](int64_t due) {
    while (done < due) {
      int64_t iterations = std::min(batch, due - done);
      member.chain->advance(iterations);
      if (!run.progress.report(member.number, done += iterations))
        return false;
    }
    return true;
  };
  if (!advanceTo(settings.warmup * settings.thin))
    return;
  member.chain->endWarmUp();
  for (int64_t draw = 1; draw <= settings.draws; ++draw) {
    if (!advanceTo((settings.warmup + draw) * settings.thin))
      return;
    member.chain->keepDraw(*member.writer);
  }
  member.chain->finish();
}

void runChains(
    Run &run, int64_t batch,
    const std::function<std::unique_ptr<Chain>(size_t, Random)> &makeChain) {
  const Settings &settings = run.settings;
  Stopwatch stopwatch;
  std::vector<Member> members;
  for (int64_t number = 0; number < settings.chains; ++number) {
    if (!run.share.runsChain(number))
      continue;
    run.progress.tasks[number].total =
        (settings.warmup + settings.draws) * settings.thin;
    members.push_back({static_cast<size_t>(number),
                       std::make_unique<DrawWriter>(
                           run.model, run.globsToWrite(), run.sinkOf(number))});
  }
  ThreadPool pool(std::min(settings.threadCount(), members.size()));
  auto start = [&](Member &member) {
    member.chain =
        makeChain(member.number, Random(settings.seed, member.number));
  };
  // One goes first, so that a model which fills the memory does so only once.
  if (!members.empty()) {
    start(members.front());
    pool.forEach(members.size() - 1,
                 [&](size_t index, size_t) { start(members[index + 1]); });
  }
  run.statistics.setupSeconds += stopwatch.lap();

  pool.forEach(members.size(), [&](size_t index, size_t) {
    try {
      sample(run, members[index], batch);
    } catch (...) {
      run.progress.isStopped = true;
      throw;
    }
  });
  run.statistics.inferenceSeconds += stopwatch.lap();
  for (const Member &member : members) {
    member.chain->addTo(run.statistics);
    run.statistics.add(*member.writer);
  }
}

} // namespace ppl::runtime
