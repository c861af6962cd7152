#include "FlatPriors.h"

#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

/// Null if nothing is wrong.
static const char *findObjection(const Run &run, const Statement &source,
                                 bool areRolesKnown) {
  Method method = run.settings.method;
  if (method == Method::Prior)
    return "--method prior cannot draw from it";
  if (!source.isAligned)
    return "the odds of this site's existence, which a latent decides, have no "
           "meaning";
  if (source.isPredictive && areRolesKnown)
    return "neither has the posterior, as no observation depends on this site";
  if (method == Method::Smc)
    return "--method smc cannot draw from it, though mcmc can use it";
  if (method == Method::Lmh && !source.proposal)
    return "--method lmh needs 'proposal=' here, though mcmc does not";
  if (method == Method::Mcmc && run.settings.temperatures > 1)
    return "--temperatures cannot reach from the posterior to the prior";
  return nullptr;
}

void checkFlatPriors(const Run &run) {
  const Description &description = run.model.description;
  const AddressValues &observations = run.model.observations;
  // A model that was built ahead did not know what would be observed.
  bool areRolesKnown = true;
  for (int64_t index = 0; index < std::ssize(description.statements); ++index)
    areRolesKnown &= !(description.statements[index].isPredictive &&
                       observations.mayCover(index));
  bool drawsAll = run.settings.method == Method::Prior;
  for (int64_t index = 0; index < std::ssize(description.statements); ++index) {
    const Statement &source = description.statements[index];
    bool isObserved =
        source.kind != Statement::Kind::Latent ||
        (source.address.isLiteral() && observations.mayCover(index));
    if (!source.distribution || !source.distribution->signature.isImproper ||
        (isObserved && !drawsAll))
      continue;
    if (const char *objection = findObjection(run, source, areRolesKnown))
      throw Error(description.diagnose(
          source.place,
          concat(source.distribution->signature.name,
                 " has no finite mass, so ", objection, "; give '",
                 source.address.str(), "' a proper prior",
                 source.distribution->signature.isTruncated
                     ? ", such as Uniform if both bounds are finite"
                     : "")));
  }
}

namespace {

/// Takes one number of the visited value far out.
struct Stretch : ScopedContext {
  Stretch(Trace &trace, int64_t element, double factor)
      : ScopedContext(trace), element(element), factor(factor) {}

  Word visit(const SiteView &site) override {
    if (trace.statement(site.statement).type.rank == 0)
      return toWord(stretch(fromWord<double>(site.value)));
    Array &vector =
        *trace.scratch().copy(fromWord<const Array *>(site.value), 1);
    vector.initialise(element, stretch(vector.real(element)));
    return toWord(&vector);
  }
  double stretch(double number) {
    double moved = factor * (1 + std::fabs(number));
    hasRunAway = !std::isfinite(square(moved));
    return clampFinite(moved);
  }

  int64_t element;
  double factor;
  bool hasRunAway = false;
};

} // namespace

/// Whether as much mass lies about a far larger value as about the present one.
static bool staysHigh(Trace &trace, Site site, int64_t element, double sign) {
  double factor = 1 / square(tuning::leastPower), gain = -infinity;
  Stretch stretch(trace, element, sign * factor);
  try {
    if (!trace.program.latents[site.statement].changesStructure &&
        trace.update(site) == Outcome::Complete)
      gain = trace.densityChange().total();
  } catch (const Error &) {
    gain = -infinity;
  }
  trace.discard();
  return stretch.hasRunAway ||
         gain + std::log(factor) > std::log(tuning::negligibleShare);
}

std::vector<Diagnostic> findImproperPosteriors(ChainState &chain) {
  Trace &trace = chain.trace;
  std::vector<Diagnostic> warnings;
  for (int64_t index = 0; index < std::ssize(trace.program.latents); ++index) {
    const Statement &source = trace.statement(index);
    if (!source.distribution || !source.distribution->signature.isImproper)
      continue;
    bool isImproper = false;
    int64_t count = 0;
    for (Site site : latentSitesOf(trace, index))
      for (int64_t i = 0;
           i < lengthOf(trace, site) && ++count <= tuning::mostElements; ++i)
        isImproper |=
            staysHigh(trace, site, i, 1) || staysHigh(trace, site, i, -1);
    if (!isImproper)
      continue;
    warnings.push_back(trace.model.description.diagnose(
        source.place,
        concat("the posterior of '", source.address.str(),
               "' seems improper: its density does not die away, however far "
               "out it goes")));
    warnings.back().notes.push_back(
        {{}, "its draws then mean nothing; give it a proper prior"});
  }
  return warnings;
}

} // namespace ppl::runtime
