#include "Pathwise.h"

#include "Gradient.h"
#include "Gradient/Lbfgs.h"
#include "Gradient/Smoothness.h"
#include "JointGaussian.h"
#include "State/Bijector.h"
#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

static size_t sizeOf(const VariationalFactor &factor) {
  return factor.family->parameters.size() / 2;
}

Pathwise::Pathwise(Trace &trace, const GradientProgram &program, bool verifies)
    : state(trace, program), verifies(verifies),
      drawn(program.treatments.size()) {
  // The gradient holds such a real still, but its factor moves with its bounds.
  const std::vector<Statement> &statements = trace.model.description.statements;
  for (size_t held = 0; held < statements.size(); ++held)
    for (size_t moved = 0; moved < statements.size(); ++moved)
      hasFailed |= statements[held].kind == Statement::Kind::Latent &&
                   program.holds(held) && !program.holds(moved) &&
                   hasMovingBounds(statements[held]) &&
                   std::ranges::count(statements[held].dependsOn,
                                      statements[moved].factor) > 0;
}

Pathwise::~Pathwise() = default;

/// The fit is of centred values, whose coordinates are so many times as large.
double Pathwise::unitOf(size_t statement) const {
  return density.program.recentres(statement) ? std::sqrt(centringPrecision)
                                              : 1;
}

double Pathwise::begin(Random &random) {
  isAtSample = false;
  for (std::vector<Drawn> &list : drawn)
    list.clear();
  return joint ? joint->draw(random) : 0;
}

Family::Sample Pathwise::draw(int64_t statement, VariationalFactor &factor,
                              const Support &support, Trace &trace) {
  drawn[statement].push_back({&factor});
  if (!factor.jointIndex)
    return factor.draw(support, trace);
  Bijector::Constrained value = Bijector(support).constrain(
      joint->point.data() + *factor.jointIndex, trace.scratch());
  return {value.value, -value.logJacobian};
}

bool Pathwise::add(Trace &trace) {
  state.adopt(trace);
  for (size_t i = 0; i < density.size(); ++i)
    density.precision(i) = centringPrecision;
  gradient.resize(density.size());
  if (!state.read(trace) ||
      !std::isfinite(density.evaluate(position, gradient)))
    return false;
  size_t jointCount = 0;
  for (size_t statement = 0; statement < drawn.size(); ++statement) {
    if (!takes(static_cast<int64_t>(statement)))
      continue;
    size_t next = density.begin(statement), count = 0;

    trace.forEachSite(static_cast<int64_t>(statement), [&](Site site) {
      size_t first = std::exchange(
          next, next + density.sizeOf(statement, trace.valueOf(site)));
      if (!trace.isObserved(site))
        drawn[statement][count++].first = first;
      else // Its coordinate would be held, and not its value.
        hasFailed |= hasMovingBounds(trace.statement(site.statement));
    });
    for (auto [factor, first] : drawn[statement]) {
      std::span<double> derivatives(gradient.data() + first, sizeOf(*factor));
      for (double &derivative : derivatives)
        derivative *= unitOf(statement);
      if (!factor->jointIndex)
        factor->addPathwise(derivatives);
      else
        std::ranges::copy(derivatives,
                          jointGradient.data() + *factor->jointIndex);
      jointCount += factor->jointIndex ? derivatives.size() : 0;
    }
  }
  // An array's length may be latent after all.
  hasFailed |= jointCount != jointGradient.size();
  if (joint)
    joint->add(jointGradient);
  return isAtSample = true;
}

/// Only where the data are far stronger than the prior. Elsewhere no optimum is
/// needed, and it might end in the neck of a funnel.
void Pathwise::optimiseFrom(Point &locations, Reals scales) {
  Subspace target(density, position);
  target.coordinates.resize(locations.size());
  for (size_t statement = 0; statement < drawn.size(); ++statement)
    for (auto [factor, first] : drawn[statement])
      for (size_t i = 0; factor->jointIndex && i < sizeOf(*factor); ++i)
        target.coordinates[*factor->jointIndex + i] = {
            first + i, unitOf(statement) * scales[*factor->jointIndex + i]};
  Point point(locations.size()), origin = point, derivatives = point;
  std::ranges::transform(locations, scales, point.begin(), std::divides());
  if (target.evaluate(origin, derivatives) >
      target.evaluate(point, derivatives))
    point = origin;
  if (std::isfinite(target.evaluate(point, derivatives)) &&
      dot(derivatives, derivatives) > square(tuning::steepGradient))
    maximiseByLbfgs(target, point, /*leastGain=*/1);
  multiply(point, scales, locations);
}

/// The smallest statements first, as they tend to be tied to all the rest.
void Pathwise::join(const Trace &trace) {
  std::vector<std::pair<size_t, size_t>> bySize;
  for (size_t statement = 0; statement < drawn.size(); ++statement) {
    size_t size = 0;
    for (const Drawn &each : drawn[statement])
      size += sizeOf(*each.factor);
    if (trace.statement(static_cast<int64_t>(statement)).isAligned)
      bySize.emplace_back(size, statement);
  }
  std::ranges::sort(bySize);
  Point locations, scales;
  for (auto [size, statement] : bySize) {
    if (locations.size() + size > tuning::mostJointCoordinates)
      break;
    for (const Drawn &each : drawn[statement]) {
      each.factor->jointIndex = locations.size();
      const std::vector<double> &parameters = each.factor->family->parameters;
      for (size_t i = 0; i < parameters.size(); i += 2) {
        locations.push_back(parameters[i]);
        scales.push_back(std::exp(parameters[i + 1]));
      }
    }
  }
  if (locations.empty())
    return;
  optimiseFrom(locations, scales);
  for (double &scale : scales)
    scale *= tuning::firstShareOfScale;
  joint = std::make_unique<JointGaussian>(locations, scales);
  jointGradient.resize(locations.size());
}

void Pathwise::review(Trace &trace) {
  if (!isAtSample)
    return;
  // A step of the size that the fit takes, in each of its coordinates.
  Point way(density.size());
  if (joint)
    joint->draw(trace.random);
  for (size_t statement = 0; statement < drawn.size(); ++statement)
    for (auto [factor, first] : drawn[statement])
      for (size_t i = 0; i < sizeOf(*factor); ++i) {
        const double *own = &factor->family->parameters[2 * i];
        double other = factor->jointIndex
                           ? joint->point[static_cast<Eigen::Index>(
                                 *factor->jointIndex + i)]
                           : own[0] + std::exp(own[1]) * trace.random.normal();
        way[first + i] = other * unitOf(statement) - position[first + i];
      }
  hasFailed |= hasJump(density, position, way);
  if (verifies)
    verifyGradient(density, position, way);
  if (!std::exchange(hasTriedJoining, true))
    join(trace);
}

} // namespace ppl::runtime
