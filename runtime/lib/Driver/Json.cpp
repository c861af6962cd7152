#include "Json.h"

#include "ppl/Runtime/Support/JsonWriter.h"

namespace ppl::runtime {

static double share(int64_t part, int64_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

/// All null for a move of several statements at once.
static void writeStatement(JsonWriter &json, const Description &description,
                           int64_t index) {
  if (index < 0) {
    for (const char *key : {"factor", "line", "address"})
      json.field(key, nullptr);
    return;
  }
  const Statement &statement = description.statements[index];
  json.field("factor", statement.factor);
  json.field("line", description.places[statement.place].place.line);
  json.field("address", statement.address.str());
}

static void writeKernels(JsonWriter &json, const Run &run) {
  double seconds = 0;
  for (const auto &[key, kernel] : run.statistics.kernels)
    seconds += kernel.seconds;
  for (const auto &[key, kernel] : run.statistics.kernels)
    json.object([&] {
      writeStatement(json, run.model.description, kernel.statement);
      json.field("kernel", kernel.kernel);
      json.field("updates", kernel.proposals);
      json.field("acceptance_rate", share(kernel.accepted, kernel.proposals));
      json.field("time_share", kernel.seconds / seconds);
    });
}

static void writeTrajectories(JsonWriter &json, const Run &run) {
  const TrajectoryStatistics &statistics = run.statistics.trajectories;
  json.field("count", statistics.count);
  json.field("steps", statistics.steps);
  json.field("divergent", statistics.divergenceCount());
  json.field("saturated", statistics.saturated);
  json.key("divergences").array([&] {
    for (auto [statement, times] : statistics.divergences)
      json.object([&] {
        writeStatement(json, run.model.description, statement);
        json.field("count", times);
      });
  });
}

std::string formatStats(const Run &run, double compileSeconds) {
  const Statistics &statistics = run.statistics;
  JsonWriter json(JsonWriter::Layout::Indented);
  json.object([&] {
    json.field("method", methodNames[static_cast<size_t>(run.settings.method)]);
    json.field("seed", run.settings.seed);
    json.field("compile_seconds", compileSeconds);
    json.field("setup_seconds", statistics.setupSeconds);
    json.field("inference_seconds", statistics.inferenceSeconds);
    json.field("density_evaluations", statistics.evaluations);
    if (run.settings.runsChains()) {
      json.field("updates", statistics.updates);
      json.field("acceptance_rate",
                 share(statistics.accepted, statistics.updates));
    }
    if (run.settings.method == Method::Mcmc) {
      json.key("kernels").array([&] { writeKernels(json, run); });
      if (statistics.plan)
        statistics.plan->write(json.key("plan"), run.model.description);
      json.field("sweeps_per_draw",
                 statistics.sweepsPerDraw * run.settings.thin);
    }
    if (statistics.trajectories.count > 0)
      json.key("trajectories").object([&] { writeTrajectories(json, run); });
    for (auto [key, figure] :
         {std::pair("log_evidence", statistics.logEvidence),
          {"elbo", statistics.elbo},
          {"gradient_variance", statistics.gradientVariance},
          {"pareto_k", statistics.paretoShape}})
      if (figure)
        json.field(key, *figure);
  });
  return json.text() + "\n";
}

static void writeDerivatives(JsonWriter &json,
                             const TraceDensity::Derivatives &derivatives) {
  std::span<const double> reals = derivatives.reals;
  if (derivatives.rank == 0)
    json.value(reals[0]);
  else if (derivatives.rank == 1)
    json.values(reals);
  else
    json.array([&] {
      auto width = static_cast<size_t>(std::lround(std::sqrt(reals.size())));
      for (size_t first = 0; first < reals.size(); first += width)
        json.values(reals.subspan(first, width));
    });
}

std::string formatTraceDensity(const TraceDensity &density) {
  JsonWriter json;
  json.object([&] {
    json.field("logp", density.total);
    json.key("factors").values(density.factors);
    if (density.gradient)
      json.key("gradient").object([&] {
        for (const TraceDensity::Derivatives &derivatives : *density.gradient)
          writeDerivatives(json.key(derivatives.address), derivatives);
      });
  });
  return json.text() + "\n";
}

} // namespace ppl::runtime
