// `ppl run`, from reading the inputs to printing the table.

#include "Json.h"
#include "ProgressBars.h"
#include "RunOutputs.h"

#include "ppl/Runtime/Draws/MixingWarnings.h"
#include "ppl/Runtime/Draws/Selection.h"
#include "ppl/Runtime/Draws/SummaryFormat.h"
#include "ppl/Runtime/Driver/Commands.h"
#include "ppl/Runtime/Driver/Inputs.h"
#include "ppl/Runtime/Driver/Process.h"
#include "ppl/Runtime/Support/Format.h"
#include "ppl/Runtime/Support/Stopwatch.h"

#include <algorithm>

namespace ppl::runtime {

/// A failure to save must not hide the fault that ended the run.
static void rescueAfterFault(Diagnostic &fault, RunOutputs &outputs,
                             DrawStore &store) {
  try {
    if (std::optional<Note> note = outputs.rescueDraws(store, true))
      fault.notes.push_back(*note);
  } catch (const std::exception &) {
    fault.notes.push_back({{}, describeException().message});
  }
}

static void inferAndSave(Engine &engine, Run &run, DrawStore &store,
                         RunOutputs &outputs, bool isQuiet) {
  ProgressBars bars(run.progress, run.settings, !isQuiet);
  OnInterrupt onInterrupt([&] {
    run.progress.isStopped = true;
    engine.awaitDraws();
    bars.close();
    // Said first, as writing millions of draws takes a while.
    printDiagnostic({{}, "interrupted"}, "note");
    if (std::optional<Note> note = outputs.rescueDraws(store, false))
      printDiagnostic({{}, note->message}, "note");
  });
  try {
    engine.fill(store, run);
  } catch (const std::exception &) {
    auto lock = OnInterrupt::finish();
    bars.close();
    Diagnostic fault = describeException();
    rescueAfterFault(fault, outputs, store);
    throw Error(fault);
  }
  auto lock = OnInterrupt::finish();
  bars.close();
  outputs.writeDraws(store);
}

static ModelFacts factsOf(const Run &run) {
  const std::vector<Statement> &statements = run.model.description.statements;
  ModelFacts facts{
      std::ranges::any_of(statements, [](const Statement &statement) {
        return statement.kind == Statement::Kind::Latent &&
               statement.type.scalar == ScalarType::Real;
      })};
  for (auto [statement, count] : run.statistics.trajectories.divergences)
    facts.divergences.emplace_back(statements[statement].address.str(), count);
  return facts;
}

static void showResult(const Run &run, const DrawStore &store,
                       const RunOutputs &outputs, bool isQuiet) {
  const Settings &settings = run.settings;
  std::vector<Diagnostic> warnings = warningsOf(run);
  if (std::optional<Diagnostic> repeat = store.repeatWarning())
    warnings.push_back(*repeat);
  bool canMixBadly = settings.runsChains() || store.isWeighted();
  if (!isQuiet || canMixBadly) {
    Summary summary =
        summarise(store, {static_cast<unsigned>(settings.threadCount())});
    if (canMixBadly)
      std::ranges::move(mixingWarnings(summary, factsOf(run)),
                        std::back_inserter(warnings));
    std::string table = isQuiet ? "" : formatSummaryTable(summary);
    for (auto [name, figure] :
         {std::pair("log evidence", run.statistics.logEvidence),
          {"ELBO", run.statistics.elbo}})
      if (figure && !isQuiet)
        table += concat(name, ": ", std::round(1000 * *figure) / 1000, "\n");
    if (run.statistics.sweepsPerDraw > 1 && !isQuiet)
      table += concat("warm-up chose up to ", run.statistics.sweepsPerDraw,
                      " sweeps for each draw; --thin sets that yourself\n");
    if (outputs.usesStandardOutput())
      std::fputs(table.c_str(), stderr);
    else if (!isQuiet)
      writeFile("-", table);
  }
  printWarnings(warnings);
  printWarnings(unusedGlobWarnings(settings.keep, store));
}

void runModel(const CompiledModel &compiled, RunOptions options,
              double compileSeconds, Engine &engine) {
  Stopwatch stopwatch;
  RunOutputs outputs(options);
  RunInputs inputs(compiled, options, engine);
  options.chooseSeed();

  const Settings &settings = options.settings;
  DrawStore store(settings.chainCount(), settings.method == Method::Smc);
  Progress progress(store.chainCount());
  Run run{*inputs.model, settings, inputs.start,
          [&](size_t chain) -> DrawSink & { return store.chain(chain); },
          progress};
  run.statistics.setupSeconds = stopwatch.lap();
  inferAndSave(engine, run, store, outputs, options.isQuiet);
  outputs.writeStats(formatStats(run, compileSeconds));
  showResult(run, store, outputs, options.isQuiet);
}

} // namespace ppl::runtime
