#include "Thresholds.h"

#include "State/Bijector.h"

namespace ppl::runtime {

namespace {

/// What the rest of the model makes of one value of the site.
struct Response {
  double distanceTo(const Response &other) const {
    if (latentCount != other.latentCount ||
        changesStructure != other.changesStructure)
      return INFINITY;
    // New sites come from their priors, so the gain is then only noise.
    return changesStructure ? 0 : std::fabs(gain - other.gain);
  }

  double free, value, gain;
  size_t latentCount;
  bool changesStructure;
};

} // namespace

/// Nothing where the density is zero, or the site's prior has all but no mass.
static std::optional<Response> respond(Trace &trace, Site site,
                                       const Bijector &bijector, double free) {
  auto [value, logJacobian, isExact] =
      bijector.constrain(&free, trace.scratch());
  // Rounding makes steps of its own there.
  if (!isExact)
    return std::nullopt;
  ScopedValue setter(trace, value);
  std::optional<Response> response;
  trace.boundOwnGain(-tuning::narrowestBand);
  try {
    if (trace.update(site) <= Outcome::Unchanged)
      response = {free, fromWord<double>(value),
                  trace.densityChange().total() - trace.ownGain(),
                  trace.proposedLatentCount(),
                  trace.proposalChangesStructure()};
  } catch (const Error &) {
    response.reset();
  }
  trace.discard();
  trace.boundOwnGain();
  return response;
}

/// Over a smooth stretch the change halves as the stretch does, but a jump
/// stays in one half.
std::optional<double> findThreshold(ChainState &chain, Site site, double from,
                                    int direction) {
  Trace &trace = chain.trace;
  Bijector bijector(supportOf(trace, site));
  double origin = 0;
  bijector.unconstrain(toWord(from), &origin);
  std::optional<Response> last = respond(trace, site, bijector, origin);
  for (int octave = -tuning::rarely; last && octave < tuning::mostHalvings;
       ++octave) {
    std::optional<Response> next =
        respond(trace, site, bijector, origin + direction * std::exp2(octave));
    std::optional<Response> near = std::exchange(last, next), far = next;
    for (int halving = 0; far && near->distanceTo(*far) > 1; ++halving) {
      if (halving == tuning::mostHalvings)
        return far->value;
      std::optional<Response> middle =
          respond(trace, site, bijector, (near->free + far->free) / 2);
      (!middle || near->distanceTo(*middle) >= middle->distanceTo(*far)
           ? far
           : near) = middle;
    }
  }
  return std::nullopt;
}

} // namespace ppl::runtime
