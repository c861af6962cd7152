#include "Json.h"

#include <nlohmann/json.hpp>

namespace ppl::runtime {

using Json = nlohmann::ordered_json;

/// NaN becomes null.
static Json number(double value) {
  if (std::isinf(value))
    return value > 0 ? "Infinity" : "-Infinity";
  return value;
}

static Json share(int64_t part, int64_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

static std::string format(const Json &json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

static Json describeKernels(const Run &run) {
  const Description &description = run.model.description;
  double seconds = 0;
  for (const auto &[key, kernel] : run.figures.kernels)
    seconds += kernel.seconds;
  Json kernels = Json::array();
  for (const auto &[key, kernel] : run.figures.kernels) {
    Json entry = {{"factor", nullptr}, {"line", nullptr}, {"address", nullptr}};
    if (kernel.statement >= 0) {
      const Statement &source = description.statements[kernel.statement];
      entry = {{"factor", source.factor},
               {"line", description.places[source.place].place.line},
               {"address", source.address.str()}};
    }
    entry["kernel"] = kernel.kernel;
    entry["updates"] = kernel.proposals;
    entry["acceptance_rate"] = share(kernel.accepted, kernel.proposals);
    entry["time_share"] = kernel.seconds / seconds;
    kernels.push_back(entry);
  }
  return kernels;
}

std::string formatStats(const Run &run, double compileSeconds) {
  const Figures &figures = run.figures;
  Json stats = {
      {"method", methodNames[static_cast<size_t>(run.settings.method)]},
      {"seed", run.settings.seed},
      {"compile_seconds", compileSeconds},
      {"setup_seconds", figures.setupSeconds},
      {"inference_seconds", figures.inferenceSeconds},
      {"density_evaluations", figures.evaluations}};
  if (run.settings.runsChains()) {
    stats["updates"] = figures.updates;
    stats["acceptance_rate"] = share(figures.accepted, figures.updates);
  }
  if (run.settings.method == Method::Mcmc)
    stats["kernels"] = describeKernels(run);
  for (auto [key, figure] : {std::pair("log_evidence", figures.logEvidence),
                             {"elbo", figures.elbo},
                             {"gradient_variance", figures.gradientVariance}})
    if (figure)
      stats[key] = number(*figure);
  return format(stats, 2);
}

std::string formatTraceDensity(const TraceDensity &density) {
  Json factors = Json::array();
  for (double factor : density.factors)
    factors.push_back(number(factor));
  return format({{"logp", number(density.total)}, {"factors", factors}}, -1);
}

} // namespace ppl::runtime
