#include "FlatPriors.h"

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

} // namespace ppl::runtime
