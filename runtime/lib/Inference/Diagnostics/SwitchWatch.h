// Counts how often a chain truly crosses between the values of its ints.

#ifndef PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_SWITCHWATCH_H
#define PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_SWITCHWATCH_H

#include "ppl/Runtime/Trace/Trace.h"

#include <map>

namespace ppl::runtime {

/// An int latent, known by its place among its statement's sites.
struct Switch {
  int64_t statement;
  int64_t ordinal;

  std::optional<Site> siteIn(Trace &trace) const;
};

/// A value whose share of the posterior the chain has not measured.
struct Doubt {
  Switch where;
  /// Where the chain mostly was.
  Word home;
  Word other;
  /// The shares of the sweeps that were spent at `other`, and that went there.
  double timeThere;
  double arrivalRate;
};

/// A draw can differ from the last only because two rungs of a ladder swapped
/// states. That says nothing of the odds between the values, so a crossing
/// counts only if one and the same trace comes back with another value.
class SwitchWatch {
public:
  /// After each sweep past warm-up, with the trace that is at the posterior.
  void look(Trace &trace);

  /// Those of ints outside loops come first. The order is otherwise random.
  std::vector<Doubt> doubts(Trace &trace, bool isTempered) const;

private:
  struct Tally {
    int64_t stays = 0;
    int64_t arrivals = 0;
  };
  struct Watched {
    int64_t looks = 0;
    int64_t crossings = 0;
    /// Only while the values are few.
    std::map<Word, Tally> tallies;
  };
  struct Plan {
    int64_t statement;
    /// Of many sites, such as labels, only every so many is watched.
    int64_t stride;
    std::vector<Watched> sites;
  };

  void addDoubts(Trace &trace, Switch where, const Watched &watched,
                 bool isTempered, std::vector<Doubt> &doubts) const;

  std::optional<std::vector<Plan>> plans;
  /// By trace, then plan, then site.
  std::map<const Trace *, std::vector<std::vector<Word>>> lastValues;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_SWITCHWATCH_H
