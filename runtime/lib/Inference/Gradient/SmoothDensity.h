// The log density as a function of some latents' coordinates.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_SMOOTHDENSITY_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_SMOOTHDENSITY_H

#include "Vectors.h"
#include "ppl/Runtime/Execution/Tape.h"
#include "ppl/Runtime/Trace/Trace.h"

#include <algorithm>
#include <set>

namespace ppl::runtime {

/// By statement: the values of its latent sites, in execution order.
using SiteValues = std::vector<std::vector<Word>>;

void readSiteValues(Trace &trace, SiteValues &values);

/// The gradient by the trace's smooth latents with all others held, or null.
const GradientProgram *gradientFor(const Trace &trace);

/// The one with the labels and chains summed out, or null.
const GradientProgram *summedGradientFor(const Trace &trace);

/// Runs a compiled gradient. The density is known up to a constant, which
/// depends on the latents that are held.
class SmoothDensity : public Target {
public:
  /// `isAsWritten` is for the flavour whose coordinates are the values
  /// themselves.
  SmoothDensity(const BoundModel &model, const GradientProgram &program,
                bool isAsWritten = false);

  /// Takes the held values, and the number of coordinates, from a trace whose
  /// density is not zero. Its arrays must stay as they are.
  void adopt(const SiteValues &values);

  /// A fault counts as density zero, since a trajectory may go anywhere.
  double evaluate(Reals position, std::span<double> gradient) override;

  size_t size() const { return ends.back(); }
  size_t statementCount() const { return program.treatments.size(); }
  /// A statement's coordinates are those from its `begin` up to its `end`.
  size_t begin(size_t statement) const { return ends[statement]; }
  size_t end(size_t statement) const { return ends[statement + 1]; }
  /// The number of coordinates of a site that moves.
  size_t sizeOf(size_t statement, Word value) const;
  size_t statementOf(size_t coordinate) const {
    return std::ranges::upper_bound(ends, coordinate) - ends.begin() - 1;
  }

  double &precision(size_t coordinate) {
    return tape.precisions[firstCoordinateNode + coordinate].real;
  }
  double &weightedMean(size_t coordinate) {
    return tape.weightedMeans[firstCoordinateNode + coordinate].real;
  }

  /// The labels and the chains.
  const std::vector<int64_t> &summed() const { return summedStatements; }
  /// Widens the classes over which a statement is summed. If there would
  /// be too many, it leaves them and sets `isOutgrown`.
  void cover(int64_t statement, const Support &support);
  /// Whether the summed sites have values among those classes.
  bool covers(const SiteValues &values) const;
  /// Evaluates the density there, unless that was the last point. Gives
  /// whether it is finite, as the next two need.
  bool sumAt(Reals position);
  void drawSummed(Random &random, SiteValues &values) const;
  double logChanceOfSummed(const SiteValues &values) const;

  /// A sum may also hide mass beyond a class that it makes too rare to visit.
  bool hasOutgrown(bool hasExplored) const {
    return isOutgrown || (hasExplored && !frontier.empty());
  }

  /// About how many operations the last evaluation took.
  double work() const { return static_cast<double>(tape.work); }

  const GradientProgram &program;
  int64_t evaluationCount = 0;
  bool isOutgrown = false;
  /// The statements and outermost classes to which a chain with moving bounds
  /// has been widened, and whose own supports have not been seen.
  std::set<std::pair<int64_t, Word>> frontier;

private:
  Tape tape;
  bool isAsWritten;
  std::vector<size_t> ends = {0};
  std::vector<int64_t> firstCursors;
  std::vector<int64_t> summedStatements;
  /// By statement: whether `cover` has given it classes.
  std::vector<char> hasClasses;
  /// The coordinates on the tape are those of a finite density.
  bool isSummed = false;
  /// Of the loop passes that an evaluation has needed.
  int64_t mostPasses = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_SMOOTHDENSITY_H
