// Sets how often each entry of the plan runs, from its gain for counted work.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_SCHEDULER_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_SCHEDULER_H

#include "Monitor.h"
#include "Plan/Planner.h"

namespace ppl::runtime {

/// An entry's *gain* on a statistic is its squared jumps, over the variance,
/// for a unit of work. A reversible chain's autocorrelation time is at least 4
/// over the sum of its gains, and the rest of the measured time is taken to be
/// beyond any entry's help. The shares of the work go toward the least sum of
/// squared times, so the slowest statistics count for most.
class Scheduler {
public:
  Scheduler(Trace &trace, const Assignment &assignment);

  // In each sweep of warm-up.
  void beginSweep(ChainState &chain);
  void countStep(ChainState &chain, size_t entry, int64_t repeats,
                 const StepReport &report, double work);
  void endSweep(const ChainState &chain);

  int64_t sweepCount() const { return monitor.sweepCount(); }
  void endWindow();
  /// Sets the frequencies, from all windows so far. Until they `areFinal`, an
  /// entry that has seldom moved gets the benefit of the doubt.
  void schedule(Plan &plan, bool areFinal);

  /// At the last frequencies; 0 before the first.
  double workOfSweep() const { return plannedWork; }
  /// Of one step of each lead.
  double workOfLeads() const;
  /// The longest autocorrelation time in these statements, in work. Nothing
  /// until the windows are long enough to tell.
  std::optional<double> workOfEffectiveDraw(const Block &statements) const;
  /// The same for an entry's block, as is to be expected of the other entries.
  double workOfEffectiveDrawWithout(size_t entry) const;

private:
  struct Tally {
    double work = 0, repeats = 0, proposals = 0, accepted = 0;
    /// By the statistics of the entry's reach.
    std::vector<double> jumps;
  };
  struct Account {
    /// Those that it can refresh, and whether each is of its block.
    std::vector<size_t> statistics;
    std::vector<char> isOwn;
    /// `past` has discounted windows, and its jumps are standardised.
    Tally window, past;
    double share = 0;
    /// By statistic: the part of its gain that is believed.
    std::vector<double> trust;
    /// What a step makes another entry spend on catching up: the most in the
    /// last window, and so far in this one.
    double imposedWork = 0, mostImposed = 0;
    /// In all of warm-up.
    double totalWork = 0, totalAccepted = 0;
    /// By the count of all steps.
    int64_t lastStep = 0, lastChange = 0;
  };

  double gainOf(const Account &account, size_t place, bool isHopeful) const;
  /// By statistic: the gains at the present shares.
  std::vector<double> totalGains(bool isHopeful) const;
  void apportionTrust();
  void improveShares(bool isHopeful);
  double workOfStep(size_t entry) const;
  /// The most repeats in a row that pay.
  double mostRepeats(size_t entry) const;
  /// By entry, from 0 to 1.
  std::vector<double> merits() const;
  std::vector<double> floors(std::span<const char> isOut) const;
  double chooseSweepLength(std::span<const double> floors) const;

  const Assignment &assignment;
  Monitor monitor;
  std::vector<Account> accounts;
  /// The entries, from those that change most at once to those that change
  /// least.
  std::vector<size_t> ranking;
  /// Of a statistic's autocorrelation time, in work.
  struct Time {
    double value() const { return weight > 0 ? std::exp(logSum / weight) : 0; }

    /// Over the discounted windows in which it moved, by their work.
    double logSum = 0, weight = 0;
    /// What the jumps do not explain of it.
    double excess = 0;
    /// In the last window.
    bool hasMoved = false;
  };
  std::vector<Time> times;
  /// Some window has been long enough to measure them.
  bool areTimesKnown = false;
  std::vector<double> before;
  ChainState::Stamp readAt = {};
  int64_t stepCount = 0;
  double plannedWork = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_SCHEDULER_H
