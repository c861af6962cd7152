#include "Gradient.h"

#include "FiniteMean.h"
#include "Start/TerminationCheck.h"
#include "State/Verifier.h"

#include "Tuning.h"
#include "ppl/Runtime/Support/Memory.h"

#include <numeric>

namespace ppl::runtime {

Family::Sample VariationalFactor::draw(const Support &support, Trace &trace) {
  size_t used = signals.size() * family->parameters.size();
  scores.resize(used + family->parameters.size());
  return family->draw(support, trace.random, trace.scratch(),
                      scores.data() + used);
}

void VariationalFactor::addPathwise(Reals derivatives) {
  pathwiseSums.resize(family->parameters.size());
  const double *own = scores.data() + scores.size() - pathwiseSums.size();
  for (size_t i = 0; i < derivatives.size(); ++i) {
    // A location's score is z / scale, which is also minus the derivative of
    // log q.
    double byLocation = derivatives[i] + own[2 * i];
    double byLogScale =
        byLocation * own[2 * i] * std::exp(2 * family->parameters[2 * i + 1]);
    for (auto [index, derivative] :
         {std::pair(2 * i, byLocation), {2 * i + 1, byLogScale}}) {
      pathwiseSums[index].first += derivative;
      pathwiseSums[index].second += square(derivative);
    }
  }
}

GradientEstimator::GradientEstimator(const BoundModel &model,
                                     const Settings &settings,
                                     bool usesGradients)
    : trace(model, model.description.traceProgram(settings.flavour())),
      settings(settings), needsEvenRows(model.description.statements.size()),
      usesBlankets(settings.isSliced) {
  trace.random = Random(settings.seed);
  // These find a loop that never ends, before its sites each get a factor.
  checkPriorTerminates(model, trace.random, /*heedsObservations=*/true);
  trace.restart();
  trace.setCallback(this);
  trace.wantAllAddresses();
  for (int64_t statement : trace.program.evenRows)
    needsEvenRows[statement] = true;
  if (const GradientProgram *program =
          usesGradients ? model.description.gradientProgram("free") : nullptr)
    pathwise = std::make_unique<Pathwise>(trace, *program, settings.verifies);
}

VariationalFactor &GradientEstimator::factorOf(int64_t statement,
                                               const Parameters &parameters,
                                               const Text *address) {
  const Distribution &prior = *trace.statement(statement).distribution;
  Support support = prior.support(parameters);
  std::vector<VariationalFactor *> &known = byAddress[address];
  auto found = std::ranges::find_if(known, [&](VariationalFactor *factor) {
    return factor->family->fits(support);
  });
  if (found == known.end()) [[unlikely]] {
    usesBlankets &= known.empty() || !needsEvenRows[statement];
    factors.push_back({address, Family::make(prior, parameters, trace.random,
                                             trace.scratch())});
    found = known.insert(found, &factors.back());
  }
  return **found;
}

Word GradientEstimator::draw(int64_t statement, const Parameters &parameters,
                             const Text *address) {
  VariationalFactor &factor = factorOf(statement, parameters, address);
  Support support =
      trace.statement(statement).distribution->support(parameters);
  bool isPathwise = pathwise && pathwise->takes(statement);
  Family::Sample sample =
      isPathwise ? pathwise->draw(statement, factor, support, trace)
                 : factor.draw(support, trace);
  met.push_back(isPathwise ? nullptr : &factor);
  logVariational.push_back(sample.logDensity);
  return sample.value;
}

bool GradientEstimator::drawTrace() {
  met.clear();
  logVariational.clear();
  logJoint = pathwise ? pathwise->begin(trace.random) : 0;
  if (trace.restart() != Outcome::Complete) {
    rejections.add(trace.machine());
    return false;
  }
  if (settings.verifies) {
    Verifier check(trace);
    trace.setCallback(this);
  }
  return true;
}

double GradientEstimator::logRatio() const {
  return trace.logDensity().total() - std::accumulate(logVariational.begin(),
                                                      logVariational.end(),
                                                      logJoint);
}

/// Gives log p - log q.
double GradientEstimator::addSignals() {
  double whole = logRatio();
  for (size_t index = 0; index < met.size(); ++index)
    if (met[index])
      met[index]->signals.push_back(
          usesBlankets ? trace.blanketOf(trace.latents()[index], logVariational)
                             .value_or(whole)
                       : whole);
  lostCount += pathwise && !pathwise->add(trace);
  return whole;
}

/// Where the model has no mass the true signal is -inf. A large loss in its
/// place moves the fit away, and has no effect once the fit has left.
static void settleSignals(VariationalFactor &factor) {
  FiniteMean finite;
  for (double signal : factor.signals)
    finite.add(signal);
  if (finite.count > 0) {
    factor.usualSignal = finite.mean;
    factor.signalSpread = std::sqrt(finite.squares / finite.count);
  }
  for (double &signal : factor.signals)
    if (!std::isfinite(signal))
      signal = factor.usualSignal - tuning::negligibleLogRatio -
               std::sqrt(2 * tuning::negligibleLogRatio) * factor.signalSpread;
}

/// A sample's baseline is the mean of the other samples' signals, weighted by
/// their squared scores. That has nearly the least variance, and no bias.
void GradientEstimator::finish(VariationalFactor &factor) const {
  size_t count = factor.signals.size();
  size_t size = count == 0 && factor.pathwiseSums.empty()
                    ? 0
                    : factor.family->parameters.size();
  factor.pathwiseSums.resize(size);
  factor.gradient.resize(size);
  factor.variance.resize(size);
  double earlier = factor.usualSignal,
         samples = asReal(settings.gradientSamples);
  settleSignals(factor);
  for (size_t parameter = 0; parameter < size; ++parameter) {
    auto scoreOf = [&](size_t i) {
      return factor.scores[i * size + parameter];
    };
    double weight = 0, weighted = 0;
    auto [sum, squares] = factor.pathwiseSums[parameter];
    for (size_t i = 0; settings.usesBaseline && i < count; ++i) {
      weight += square(scoreOf(i));
      weighted += square(scoreOf(i)) * (factor.signals[i] - earlier);
    }
    for (size_t i = 0; i < count; ++i) {
      double score = scoreOf(i), signal = factor.signals[i];
      if (settings.usesBaseline) {
        signal -= earlier;
        if (double others = weight - square(score); others > 1e-9 * weight)
          signal -= (weighted - square(score) * signal) / others;
      }
      sum += score * signal;
      squares += square(score * signal);
    }
    factor.gradient[parameter] = sum / samples;
    factor.variance[parameter] =
        std::max(squares - sum * sum / samples, 0.0) / (samples - 1);
  }
  factor.signals.clear();
  factor.pathwiseSums.clear();
}

double GradientEstimator::estimate() {
  double total = 0, count = 0;
  for (int64_t sample = 0; sample < settings.gradientSamples; ++sample) {
    if (drawTrace()) {
      total += addSignals();
      if (++count == 1)
        requireMemory(asReal(settings.gradientSamples) * asReal(met.size()) *
                          2 * sizeof(double),
                      "the gradient samples", "--gradient-samples");
      continue;
    }
    ++lostCount;
    for (VariationalFactor *factor : met)
      if (factor)
        factor->signals.push_back(-infinity);
  }
  for (VariationalFactor &factor : factors)
    finish(factor);
  if (pathwise)
    pathwise->review(trace);
  return total / count;
}

} // namespace ppl::runtime
