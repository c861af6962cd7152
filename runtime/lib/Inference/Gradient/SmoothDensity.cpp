#include "SmoothDensity.h"

#include "State/Sites.h"
#include "Tuning.h"
#include "ppl/Runtime/Distributions/Functions.h"

#include <algorithm>
#include <cstring>

namespace ppl::runtime {

void readSiteValues(Trace &trace, SiteValues &values) {
  values.resize(trace.program.latents.size());
  for (int64_t statement = 0; statement < std::ssize(values); ++statement) {
    values[statement].clear();
    trace.forEachSite(statement, [&](Site site) {
      values[statement].push_back(trace.valueOf(site));
    });
  }
}

const GradientProgram *gradientFor(const Trace &trace) {
  return trace.model.description.gradientProgram(
      trace.program.isPruned ? "pruned" : "free");
}

const GradientProgram *summedGradientFor(const Trace &trace) {
  const Description &description = trace.model.description;
  const GradientProgram *program = description.gradientProgram("summed");
  if (!program ||
      trace.program.isPruned !=
          std::ranges::any_of(description.statements, &Statement::isPredictive))
    return nullptr;
  for (int64_t index = 0; index < std::ssize(program->treatments); ++index)
    if (program->isSummed(index) && trace.model.observations.mayCover(index))
      return nullptr;
  return program;
}

SmoothDensity::SmoothDensity(const BoundModel &model,
                             const GradientProgram &program, bool isAsWritten)
    : program(program), tape(model), isAsWritten(isAsWritten),
      summedStatements(program.labels), hasClasses(program.treatments.size()) {
  summedStatements.insert(summedStatements.end(), program.chains.begin(),
                          program.chains.end());
  // A gradient runs on past a term of -inf, where a loop may then never end.
  if (!isAsWritten)
    tape.passLimit = std::min(tape.passLimit, tuning::mostUncertainPasses);
}

size_t SmoothDensity::sizeOf(size_t statement, Word value) const {
  const Statement &source = tape.statement(static_cast<int64_t>(statement));
  if (source.type.rank == 0)
    return 1;
  auto length = static_cast<size_t>(fromWord<const Array *>(value)->length);
  if (source.type.rank == 2)
    return isAsWritten ? length * length : length * (length - 1) / 2;
  return length - (!isAsWritten &&
                   source.distribution->supportKind == SupportKind::Simplex);
}

void SmoothDensity::adopt(const SiteValues &values) {
  isSummed = false;
  tape.held.clear();
  firstCursors.clear();
  ends.resize(1);
  for (size_t index = 0; index < values.size(); ++index) {

    bool isHeld = program.holds(index);
    firstCursors.push_back(isHeld ? tape.held.size()
                                  : firstCoordinateNode + size());
    ends.push_back(size());
    for (Word value : values[index])
      if (isHeld)
        tape.held.push_back({value});
      else
        ends.back() += sizeOf(index, value);
  }
  for (int64_t statement : summedStatements) {
    tape.labelSums[statement].firstSite = firstCursors[statement];
    tape.labelSums[statement].siteCount = std::ssize(values[statement]);
  }
  for (auto *inputs :
       {&tape.coordinates, &tape.precisions, &tape.weightedMeans})
    inputs->resize(firstCoordinateNode + size());
}

void SmoothDensity::cover(int64_t statement, const Support &support) {
  LabelSum &sum = tape.labelSums[statement];
  Word first = support.first, last = support.last;
  if (hasClasses[statement]) {
    first = std::min(first, sum.firstClass);
    last = std::max(last, sum.firstClass + sum.classCount - 1);
  }
  double count = asReal(last) - asReal(first) + 1;
  double rows =
      std::ranges::count(program.chains, statement) ? count * count : count;
  if (rows > tuning::mostSummedRows ||
      rows * asReal(sum.siteCount) > tuning::mostKeptNumbers ||
      std::fabs(asReal(first)) > 0x1p50) {
    isOutgrown = true;
    return;
  }
  if (hasClasses[statement] && std::ranges::count(program.chains, statement) &&
      hasMovingBounds(tape.statement(statement)))
    for (Word end : {first, last})
      if (!sum.covers(end))
        frontier.emplace(statement, end);
  hasClasses[statement] = true;
  sum.firstClass = first;
  sum.classCount = last - first + 1;
}

bool SmoothDensity::covers(const SiteValues &values) const {
  return std::ranges::all_of(summedStatements, [&](int64_t statement) {
    return std::ranges::all_of(values[statement], [&](Word value) {
      return tape.labelSums[statement].covers(value);
    });
  });
}

bool SmoothDensity::sumAt(Reals position) {
  if (summedStatements.empty() ||
      (isSummed &&
       std::ranges::equal(
           position, std::span(tape.coordinates).subspan(firstCoordinateNode),
           {}, {}, &Tape::Input::real)))
    return true;
  Point gradient(size());
  return evaluate(position, gradient) > -infinity;
}

void SmoothDensity::drawSummed(Random &random, SiteValues &values) const {
  for (int64_t statement : summedStatements) {
    const LabelSum &sum = tape.labelSums[statement];
    sum.draw(tape.tableOf(sum), random, values[statement]);
  }
}

double SmoothDensity::logChanceOfSummed(const SiteValues &values) const {
  double logChance = 0;
  for (int64_t statement : summedStatements) {
    const LabelSum &sum = tape.labelSums[statement];
    logChance += sum.logChanceOf(tape.tableOf(sum), values[statement]);
  }
  return logChance;
}

double SmoothDensity::evaluate(Reals position, std::span<double> gradient) {
  ++evaluationCount;
  isSummed = false;
  std::ranges::transform(position,
                         tape.coordinates.begin() + firstCoordinateNode,
                         [](double x) { return Tape::Input{x}; });
  std::ranges::copy(firstCursors, tape.cursors.begin());
  tape.clear();
  tape.passesLeft = tape.passLimit;
  try {
    program.function(&tape);
  } catch (const Error &) {
    if (isAsWritten)
      throw;
    // The first loop that does not end is expensive, and lowers the limit for
    // the rest.
    if (tape.passesLeft <= 0)
      tape.passLimit = std::min(
          tape.passLimit, tuning::mostTries + tuning::fewTries * mostPasses);
    return -INFINITY;
  }
  mostPasses = std::max(mostPasses, tape.passLimit - tape.passesLeft);
  std::memcpy(gradient.data(), tape.adjoints + firstCoordinateNode,
              gradient.size_bytes());
  double logDensity = tape.adjoints[totalNode].sum;
  isSummed =
      std::isfinite(logDensity) && std::isfinite(dot(gradient, gradient));
  return isSummed ? logDensity : -INFINITY;
}

} // namespace ppl::runtime
