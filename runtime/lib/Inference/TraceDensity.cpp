#include "ppl/Runtime/Inference/TraceDensity.h"

#include "Gradient/SmoothDensity.h"
#include "Gradient/Smoothness.h"
#include "ppl/Runtime/Execution/Runner.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

namespace {
/// Collects the latent sites of an execution, and differentiates by the real
/// ones.
class GradientOfTrace {
public:
  explicit GradientOfTrace(const BoundModel &model)
      : model(model), values(model.description.statements.size()) {}

  void add(const Suspension &pending, Word value, bool isObserved) {
    sites.push_back({pending.statement, pending.address, value, isObserved});
    values[pending.statement].push_back(value);
  }

  std::vector<TraceDensity::Derivatives> find(bool verifies) const;

private:
  struct Site {
    int64_t statement;
    const Text *address;
    Word value;
    bool isObserved;
  };

  const BoundModel &model;
  std::vector<Site> sites;
  SiteValues values;
};
} // namespace

static void appendReals(Word value, unsigned rank, Point &reals) {
  if (rank == 0)
    return reals.push_back(fromWord<double>(value));
  const Array &array = *fromWord<const Array *>(value);
  for (int64_t i = 0; i < array.length; ++i)
    appendReals(array.integer(i), rank - 1, reals);
}

/// One number at a time; a simplex can move only by trading two shares, and no
/// number of a correlation factor can move alone.
static void verifySite(SmoothDensity &density, Reals position, SupportKind kind,
                       size_t first, size_t end) {
  for (size_t i = first; i < end && kind != SupportKind::CorrelationFactor;
       ++i) {
    Point direction(position.size());
    direction[i] = 1;
    if (kind == SupportKind::Simplex)
      direction[first] -= 1;
    verifyGradient(density, position, direction);
  }
}

std::vector<TraceDensity::Derivatives>
GradientOfTrace::find(bool verifies) const {
  const GradientProgram *program = model.description.gradientProgram("written");
  if (!program)
    return {};
  SmoothDensity density(model, *program, /*isAsWritten=*/true);
  density.adopt(values);
  Point position;
  std::vector<size_t> cursors;
  for (size_t statement = 0; statement < values.size(); ++statement) {
    cursors.push_back(position.size());
    if (!program->holds(statement))
      for (Word value : values[statement])
        appendReals(value, model.description.statements[statement].type.rank,
                    position);
  }
  Point gradient(position.size());
  if (!std::isfinite(density.evaluate(position, gradient)) && verifies)
    throw Error("--verify found that the gradient is not finite at this trace");
  std::vector<TraceDensity::Derivatives> list;
  for (const Site &site : sites) {
    if (program->holds(site.statement))
      continue;
    const Statement &source = model.description.statements[site.statement];
    size_t first = cursors[site.statement],
           end = cursors[site.statement] +=
           density.sizeOf(site.statement, site.value);
    if (site.isObserved)
      continue;
    list.push_back({site.address->chars, source.type.rank,
                    Point(gradient.data() + first, gradient.data() + end)});
    if (verifies)
      verifySite(density, position, source.distribution->supportKind, first,
                 end);
  }
  return list;
}

TraceDensity densityOfTrace(const BoundModel &model,
                            const AddressValues &values,
                            GradientOptions options) {
  GradientOfTrace gradient(model);
  TraceDensity density{0, std::vector<double>(model.description.factorCount)};
  Runner runner(model);
  runner.wantAllAddresses();
  Outcome outcome = runner.run([&](const Suspension &pending) -> Word {
    const Statement &source = runner.statement(pending.statement);
    if (source.kind == Statement::Kind::Record)
      return 0;
    std::optional<Word> value = runner.pendingObservation();
    bool isObserved = value.has_value();
    if (!value && !(value = values.find(pending.address, source)))
      runner.fail(source.place, concat("the trace has no value for '",
                                       pending.address->chars, "'"));
    if (options.isWanted && source.kind == Statement::Kind::Latent)
      gradient.add(pending, *value, isObserved);
    double term = runner.scorePending(*value);
    term = std::isnan(term) ? -INFINITY : term;
    density.total += term;
    density.factors[source.factor - 1] += term;
    return *value;
  });
  if (options.isWanted)
    density.gradient = outcome == Outcome::Complete
                           ? gradient.find(options.verifies)
                           : std::vector<TraceDensity::Derivatives>();
  density.factors.resize(model.description.writtenFactorCount);
  density.warnings = runner.invalidParameters.warnings(model.description);
  if (std::optional<Diagnostic> unmet =
          model.observations.unmet(model.description);
      unmet && outcome == Outcome::Complete)
    density.warnings.push_back(*unmet);
  return density;
}

} // namespace ppl::runtime
