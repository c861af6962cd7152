// Counts how often a chain truly crosses between the values of its switches.

#ifndef PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_SWITCHWATCH_H
#define PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_SWITCHWATCH_H

#include "State/ChainState.h"

#include <map>

namespace ppl::runtime {

struct Interval {
  bool contains(double number) const {
    return number >= least && number <= most;
  }
  bool isPoint() const { return least == most; }

  double least, most;
};

/// An int latent, or a real one that is compared with a threshold. It is known
/// by its place among its statement's sites.
struct Switch {
  std::optional<Site> siteIn(Trace &trace) const;

  int64_t statement;
  int64_t ordinal;
};

/// A value, or a side of a threshold, whose share of the posterior the chain
/// has not measured.
struct UnvisitedValue {
  Switch where;
  /// Where the chain mostly was.
  Interval home;
  Interval other;
  /// The shares of the draws that were at `other`, and that went there.
  double timeThere;
  double arrivalRate;
  /// The chain has moved freely among other values of the switch.
  bool isAmongMany = false;
};

/// A draw can differ from the last only because two rungs of a ladder swapped
/// states. That says nothing of the odds between the values, so a crossing
/// counts only if one and the same trace comes back with another value.
class SwitchWatch {
public:
  /// At each draw, with the trace that is at the posterior.
  void look(Trace &trace);

  /// In random order. The chain keeps its values.
  std::vector<UnvisitedValue> unvisitedValues(ChainState &chain,
                                              bool isTempered) const;
  /// Those that can change the structure and have hardly ever done so, other
  /// than the ints whose values are watched.
  std::vector<int64_t> stuckStatements(ChainState &chain) const;

private:
  struct Tally {
    int64_t stays = 0;
    int64_t arrivals = 0;
  };
  struct Watched {
    int64_t looks = 0;
    int64_t crossings = 0;
    /// Of an int, and only while the values are few.
    std::map<Word, Tally> tallies;
    Interval range = {INFINITY, -INFINITY};
  };
  struct WatchedStatement {
    int64_t statement;
    /// Of many sites, such as labels, only every so many is watched.
    int64_t stride;
    std::vector<Watched> sites;
  };

  static void addValues(Trace &trace, Switch where, const Watched &watched,
                        bool isTempered, std::vector<UnvisitedValue> &found);

  int64_t lookCount = 0;
  /// The looks at which the number of latents had changed, and its last value.
  int64_t resizings = 0;
  size_t latentCount = 0;
  std::vector<WatchedStatement> statements;
  /// By trace, then statement, then site.
  std::map<const Trace *, std::vector<std::vector<Word>>> lastValues;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_SWITCHWATCH_H
