#include "Scheduler.h"

#include <numeric>

namespace ppl::runtime {

/// The squared jump to an independent draw, in variances.
constexpr double independentJump = 2;

Scheduler::Scheduler(Trace &trace, const Assignment &assignment)
    : assignment(assignment), monitor(trace, assignment.latents),
      accounts(assignment.kernels.size()), times(monitor.size()) {
  for (size_t entry = 0; entry < accounts.size(); ++entry) {
    Account &account = accounts[entry];
    const Plan::Entry &planned = assignment.plan.entries[entry];
    // It carries the reals to and fro, which refreshes nothing.
    bool onlyCarries = planned.kernel == Part::Refit;
    for (int64_t statement : assignment.reaches[entry]) {
      bool isOwn = std::ranges::binary_search(planned.block, statement);
      for (size_t i = monitor.begin(statement); i < monitor.end(statement); ++i)
        if (isOwn || !onlyCarries || monitor.isCount(i)) {
          account.statistics.push_back(i);
          account.isOwn.push_back(isOwn);
        }
    }
    account.window.jumps.resize(account.statistics.size());
    account.past = account.window;
  }
  ranking.resize(accounts.size());
  std::iota(ranking.begin(), ranking.end(), 0);
  std::ranges::sort(ranking, {}, [&](size_t entry) {
    Part kernel = assignment.plan.entries[entry].kernel;
    return std::tuple(kernel != Part::Particles,
                      !isJump(kernel) || kernel > Part::Particles, kernel,
                      entry);
  });
}

void Scheduler::beginSweep(ChainState &chain) {
  if (std::exchange(readAt, chain.stamp()) == chain.stamp())
    return;
  for (int64_t statement : assignment.latents)
    monitor.read(chain.trace, statement);
}

void Scheduler::countStep(ChainState &chain, size_t entry, int64_t repeats,
                          const StepReport &report, double work) {
  Account &account = accounts[entry];
  auto hasDisturbed = [&](const Account &other) {
    return other.lastChange > account.lastStep;
  };
  // Catching up is a cost of those who moved the trace in between.
  if (double count = report.catchUpWork > 0
                         ? asReal(std::ranges::count_if(accounts, hasDisturbed))
                         : 0) {
    double owed = std::min(report.catchUpWork, work / 2);
    work -= owed;
    for (Account &other : accounts)
      if (hasDisturbed(other)) {
        other.window.work += owed / count;
        other.mostImposed = std::max(other.mostImposed, owed);
      }
  }
  account.lastStep = ++stepCount;
  account.window.work += work + tuning::workOfUpdate;
  account.window.repeats += asReal(repeats);
  account.window.proposals += asReal(report.proposals);
  account.window.accepted += asReal(report.accepted);
  if (std::exchange(readAt, chain.stamp()) == chain.stamp())
    return;
  account.lastChange = stepCount;
  before.clear();
  for (size_t i : account.statistics)
    before.push_back(monitor.values[i]);
  for (int64_t statement : assignment.reaches[entry])
    monitor.read(chain.trace, statement);
  for (size_t place = 0; place < before.size(); ++place)
    account.window.jumps[place] +=
        square(monitor.values[account.statistics[place]] - before[place]);
}

void Scheduler::endSweep(const ChainState &chain) {
  monitor.record(chain.trace);
}

double Scheduler::gainOf(const Account &account, size_t place,
                         bool isHopeful) const {
  double hope = isHopeful && account.isOwn[place]
                    ? 1 / ((1 + account.totalAccepted) * account.totalWork)
                    : 0;
  return account.trust[place] * account.past.jumps[place] / account.past.work +
         hope;
}

std::vector<double> Scheduler::totalGains(bool isHopeful) const {
  std::vector<double> totals(monitor.size());
  for (const Account &account : accounts)
    for (size_t place = 0;
         account.share > 0 && place < account.statistics.size(); ++place)
      totals[account.statistics[place]] +=
          account.share * gainOf(account, place, isHopeful);
  return totals;
}

void Scheduler::endWindow() {
  double count = asReal(monitor.sweepCount());
  areTimesKnown |= count >= tuning::fewestLooks;
  std::vector<Monitor::Spread> spreads = monitor.summarise();
  double work = 0;
  for (const Account &account : accounts)
    work += account.window.work;
  for (Account &account : accounts) {
    account.imposedWork = std::exchange(account.mostImposed, 0);
    Tally &past = account.past, &window = account.window;
    account.share = window.repeats > 0 ? window.work / work : 0;
    account.totalWork += window.work;
    account.totalAccepted += window.accepted;
    for (auto field :
         {&Tally::work, &Tally::repeats, &Tally::proposals, &Tally::accepted})
      past.*field = tuning::memory * past.*field + window.*field;
    for (size_t place = 0; place < past.jumps.size(); ++place) {
      // A constant has nothing to gain but its turn.
      double variance = spreads[account.statistics[place]].variance;
      past.jumps[place] = tuning::memory * past.jumps[place] +
                          (variance > 0 ? window.jumps[place] / variance
                                        : independentJump * window.repeats *
                                              account.isOwn[place]);
    }
    account.trust.assign(past.jumps.size(), 1);
    window = {.jumps = std::vector<double>(past.jumps.size())};
  }
  for (size_t i = 0; i < spreads.size(); ++i) {
    Time &time = times[i];
    time.logSum *= tuning::memory;
    time.weight *= tuning::memory;
    if ((time.hasMoved = spreads[i].autocorrelationTime > 0)) {
      time.logSum +=
          work * std::log(spreads[i].autocorrelationTime * work / count);
      time.weight += work;
    }
  }
  apportionTrust();
  std::vector<double> gains = totalGains(/*isHopeful=*/false);
  for (size_t i = 0; i < times.size(); ++i)
    times[i].excess =
        gains[i] > 0 ? std::max(times[i].value() - 4 / gains[i], 0.0) : 0;
}

/// Local moves can jump to and fro and get nowhere. So where the jumps promise
/// more than was measured, the kernels that change most at once are believed
/// first, and the others for what is left.
void Scheduler::apportionTrust() {
  std::vector<double> promised = totalGains(/*isHopeful=*/false), left,
                      most(times.size());
  for (size_t i = 0; i < times.size(); ++i)
    left.push_back(std::min(4 / times[i].value(), promised[i]));
  const std::vector<double> measured = left;
  for (size_t entry : ranking) {
    Account &account = accounts[entry];
    for (size_t place = 0; account.share > 0 && place < account.trust.size();
         ++place) {
      size_t i = account.statistics[place];
      double gain = account.share * gainOf(account, place, false);
      if (!(gain > 0))
        continue;
      double credit = std::min(gain, left[i]);
      left[i] -= credit;
      // Each also gets an even part, or one that is last could never prove
      // itself.
      account.trust[place] = square(credit / gain + measured[i] / promised[i]);
      most[i] = std::max(most[i], account.trust[place]);
    }
  }
  for (Account &account : accounts)
    for (size_t place = 0; place < account.trust.size(); ++place)
      if (double best = most[account.statistics[place]]; best > 0)
        account.trust[place] = std::min(account.trust[place] / best, 1.0);
}

std::optional<double>
Scheduler::workOfEffectiveDraw(const Block &statements) const {
  if (!areTimesKnown || statements.empty())
    return std::nullopt;
  double longest = 0;
  for (int64_t statement : statements)
    for (size_t i = monitor.begin(statement); i < monitor.end(statement); ++i)
      if (times[i].hasMoved)
        longest = std::max(longest, times[i].value());
  // Nothing at all has moved in the last window.
  if (longest == 0)
    return infinity;
  return statements == assignment.latents
             ? std::max(longest, times.back().value())
             : longest;
}

double Scheduler::workOfLeads() const {
  double work = 0;
  for (size_t index = 0; index < accounts.size(); ++index)
    if (const Plan::Entry &entry = assignment.plan.entries[index];
        entry.isLead && entry.frequency > 0)
      work += workOfStep(index);
  return work;
}

/// A few steps of a fixed-point iteration, and no more, so that one noisy
/// window does not undo the others.
void Scheduler::improveShares(bool isHopeful) {
  for (int iteration = 0; iteration < tuning::rarely; ++iteration) {
    std::vector<double> gains = totalGains(isHopeful), wanted;
    double wantedTotal = 0, total = 0;
    for (const Account &account : accounts) {
      double worth = 0;
      for (size_t place = 0; account.share > 0 && place < account.isOwn.size();
           ++place)
        if (size_t i = account.statistics[place]; gains[i] > 0)
          worth += monitor.weights[i] * (4 / gains[i] + times[i].excess) *
                   gainOf(account, place, isHopeful) / square(gains[i]);
      wantedTotal += wanted.emplace_back(account.share * worth);
    }
    if (!(wantedTotal > 0 && std::isfinite(wantedTotal)))
      return;
    for (size_t entry = 0; entry < accounts.size(); ++entry) {
      double &share = accounts[entry].share;
      total += share = std::cbrt(square(share) * wanted[entry] / wantedTotal);
    }
    for (Account &account : accounts)
      account.share /= total;
  }
}

double Scheduler::workOfStep(size_t entry) const {
  const Tally &past = accounts[entry].past;
  // Where NUTS could seldom move in warm-up, it still may afterwards.
  double steps = assignment.plan.entries[entry].kernel == Part::Nuts
                     ? std::min(past.repeats, 1 + past.proposals)
                     : past.repeats;
  return std::max(assignment.kernels[entry]->expectedWork().value_or(0),
                  steps > 0 ? past.work / steps : tuning::workOfUpdate);
}

double Scheduler::mostRepeats(size_t entry) const {
  const Tally &past = accounts[entry].past;
  // Any other kernel is already near a draw from its conditional distribution.
  if (!isJump(assignment.plan.entries[entry].kernel))
    return 1;
  double most =
      tuning::mostAcceptedInARow * (1 + past.repeats) / (1 + past.accepted);
  // Nor do repeats pay once they take all of the block halfway to independence.
  double leastJumps = past.accepted > 1 ? infinity : 0;
  for (size_t place = 0; place < past.jumps.size(); ++place)
    if (accounts[entry].isOwn[place])
      leastJumps = std::min(leastJumps, past.jumps[place]);
  return std::clamp(std::min(most, (1 + past.repeats) / leastJumps), 1.0,
                    tuning::mostSweeps);
}

/// A lead was a poor guess if it is a jump that is hardly ever accepted, or if
/// a better jump gains far more on all of its block.
std::vector<double> Scheduler::merits() const {
  std::vector<double> merits(accounts.size()), best(times.size());
  for (size_t entry : ranking) {
    const Account &account = accounts[entry];
    merits[entry] = account.share > 0 ? 0 : 1;
    for (size_t place = 0; account.share > 0 && place < account.trust.size();
         ++place) {
      double gain = gainOf(account, place, /*isHopeful=*/false);
      double rival = std::max(best[account.statistics[place]], gain);
      if (isJump(assignment.plan.entries[entry].kernel))
        best[account.statistics[place]] = rival;
      if (account.isOwn[place])
        merits[entry] = std::max(merits[entry], rival > 0 ? gain / rival : 1);
    }
    if (isJump(assignment.plan.entries[entry].kernel))
      merits[entry] = std::min(merits[entry], (1 + account.past.accepted) /
                                                  (1 + account.past.proposals) /
                                                  tuning::negligibleShare);
  }
  return merits;
}

/// Long enough for each lead to get a turn, but not so long that most of the
/// work would go on repeats that do not pay.
double Scheduler::chooseSweepLength(std::span<const double> floors) const {
  double longest = 0, level = 0;
  std::vector<std::pair<double, double>> limits;
  for (size_t entry = 0; entry < accounts.size(); ++entry) {
    double share = accounts[entry].share;
    if (!(share > 0))
      continue;
    level += share / 2;
    limits.emplace_back(workOfStep(entry) * mostRepeats(entry) / share, share);
    if (std::max(share, floors[entry]) > 2 * tuning::negligibleShare)
      longest =
          std::max(longest, workOfStep(entry) / std::max(share, floors[entry]));
  }
  std::ranges::sort(limits);
  for (auto [limit, share] : limits)
    if ((level -= share) <= 0)
      return longest > 0 ? std::min(longest, limit) : limit;
  return infinity;
}

/// The least shares. The leads of each kernel have one part of theirs between
/// them.
std::vector<double> Scheduler::floors(std::span<const char> isOut) const {
  const std::vector<Plan::Entry> &entries = assignment.plan.entries;
  std::map<std::optional<Part>, double> counts;
  auto countOf = [&](size_t index) -> double & {
    return counts[entries[index].isLead ? std::optional(entries[index].kernel)
                                        : std::nullopt];
  };
  for (size_t index = 0; index < entries.size(); ++index)
    countOf(index) += !isOut[index];
  std::vector<double> floors = merits();
  for (size_t index = 0; index < entries.size(); ++index)
    floors[index] *=
        entries[index].isLead && !isOut[index] ? 1 / countOf(index) : 0;
  double totalMerit = std::max(std::reduce(floors.begin(), floors.end()), 1.0);
  for (double &floor : floors)
    floor = std::max(tuning::leadsShare * floor / totalMerit,
                     tuning::alternativesShare /
                         std::max(counts[std::nullopt], 1.0));
  return floors;
}

void Scheduler::schedule(Plan &plan, bool areFinal) {
  std::vector<char> isOut(accounts.size());
  for (size_t index = 0; index < accounts.size(); ++index) {
    isOut[index] = assignment.kernels[index]->isDormant() ||
                   (areFinal && plan.entries[index].kernel == Part::Redraw &&
                    accounts[index].totalAccepted == 0);
    accounts[index].share *= !isOut[index];
  }
  improveShares(!areFinal);
  std::vector<double> least = floors(isOut), steps;
  double length = chooseSweepLength(least);
  if (!std::isfinite(length))
    return;
  for (size_t index = 0; index < accounts.size(); ++index) {
    const Account &account = accounts[index];
    // In a tiny model, a little more costs nothing and may find another mode.
    double work = std::max(account.share, least[index]) * length +
                  tuning::workOfLeapfrog / asReal(accounts.size());
    // Entries that make another catch up would each find their part of that
    // cheap.
    double imposed = work < account.imposedWork ? account.imposedWork : 0;
    steps.push_back(isOut[index] ? 0
                                 : work / std::max(imposed, workOfStep(index)));
  }

  // No sweep is empty.
  double scale = std::min(std::ranges::max(steps), 1.0);
  plannedWork = 0;
  for (size_t index = 0; index < accounts.size(); ++index) {
    Plan::Entry &entry = plan.entries[index];
    // While the windows are short, a lead needs every turn to adapt.
    double frequency = std::clamp(
        steps[index] / scale,
        entry.isLead && !areTimesKnown ? 1 : 1 / tuning::longestPeriod,
        mostRepeats(index));
    entry.frequency = isOut[index] ? 0
                      : frequency >= 1
                          ? std::round(frequency)
                          : std::exp2(std::round(std::log2(frequency)));
    accounts[index].share =
        isOut[index] ? 0 : entry.frequency * workOfStep(index);
    plannedWork += accounts[index].share;
  }
  // One that has only now woken has no gains yet.
  for (Account &account : accounts)
    account.share = account.past.work > 0 ? account.share / plannedWork : 0;
}

double Scheduler::workOfEffectiveDrawWithout(size_t entry) const {
  std::vector<double> gains(times.size());
  for (const Account &other : accounts)
    for (size_t place = 0; other.share > 0 && &other != &accounts[entry] &&
                           place < other.statistics.size();
         ++place)
      gains[other.statistics[place]] +=
          other.share * other.past.jumps[place] / other.past.work;
  double longest = 0;
  for (size_t i : accounts[entry].statistics)
    if (times[i].hasMoved)
      longest = std::max(longest, 4 / gains[i] + times[i].excess);
  return longest;
}

} // namespace ppl::runtime
