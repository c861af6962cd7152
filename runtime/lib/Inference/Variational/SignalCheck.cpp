#include "SignalCheck.h"

#include "State/Verifier.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

SignalCheck::SignalCheck(GradientEstimator &estimator, Random random)
    : estimator(estimator),
      trace(estimator.trace.model, estimator.trace.program) {
  trace.random = random;
  trace.wantAllAddresses();
}

Word SignalCheck::draw(int64_t statement, const Parameters &parameters,
                       const Text *address) {
  const Statement &source = trace.statement(statement);
  Support support = source.distribution->support(parameters);
  Family &family = *estimator.factorOf(statement, parameters, address).family;
  auto old = kept.find(address);
  if (old != kept.end() && old->second.support == support) {
    drawn.push_back(old->second);
  } else {
    std::vector<double> scores(family.parameters.size());
    Family::Sample sample =
        family.draw(support, trace.random, arrays, scores.data());
    drawn.push_back(
        {address, statement, support, sample.value, sample.logDensity});
  }
  return drawn.back().value;
}

std::optional<double> SignalCheck::signalOf(const Sample &sample) {
  std::vector<double> logVariational;
  for (const Latent &latent : sample.latents)
    logVariational.push_back(latent.logVariational);

  return trace.blanketOf(trace.latents()[chosen], logVariational);
}

std::optional<std::array<SignalCheck::Sample, 2>> SignalCheck::drawPair() {
  arrays.rewind(0);
  kept.clear();
  std::array<Sample, 2> pair;
  for (Sample &sample : pair) {
    trace.setCallback(this);
    drawn.clear();
    if (trace.restart() != Outcome::Complete || drawn.empty())
      return std::nullopt;
    Verifier check(trace);
    sample = {drawn, trace.logDensity().total()};
    if (&sample == &pair.front()) {
      chosen = trace.random.below(drawn.size());
      for (const Latent &latent : drawn)
        kept.emplace(latent.address, latent);
      kept.erase(drawn[chosen].address);
    }
    std::optional<double> signal = signalOf(sample);
    if (!signal || !estimator.hasBlankets())
      return std::nullopt;
    sample.signal = *signal;
  }
  return pair;
}

void SignalCheck::verify() {
  std::optional<std::array<Sample, 2>> pair = drawPair();
  if (!pair)
    return;
  double difference = 0, magnitude = 1, sign = 1;
  for (const Sample &sample : *pair) {
    double rest = sample.logDensity - sample.signal;
    magnitude += std::fabs(sample.logDensity) + std::fabs(sample.signal);
    for (const Latent &latent : sample.latents) {
      rest -= latent.logVariational;
      magnitude += std::fabs(latent.logVariational);
    }
    difference += std::exchange(sign, -1) * rest;
  }
  const Latent &site = pair->front().latents[chosen];
  if (std::fabs(difference) > 1e-9 * magnitude)
    trace.machine().fail(
        trace.statement(site.statement).place,
        concat("--verify found that the signal of '", site.address->chars,
               "' leaves out terms that change with it, by ", difference,
               ". This is a fault in ppl; --no-slicing avoids it"));
}

} // namespace ppl::runtime
