#include "Verifier.h"

#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

Verifier::Verifier(Trace &trace)
    : trace(trace), runner(trace.model, trace.program.isPruned) {
  runner.wantAllAddresses();
  trace.wantAllAddresses();
  trace.setCallback(this);
  follow();
}

void Verifier::fail(const std::string &difference) const {
  std::string message = concat(
      "--verify found a difference from full re-execution",
      visited ? concat(" in an update of '", visited->chars, "'") : "", ": ",
      difference, ". This is a fault in ppl; --no-slicing avoids it");
  if (!visited)
    throw Error(message);
  trace.machine().fail(trace.statement(visitedStatement).place, message);
}

void Verifier::expectClose(const char *what, double found,
                           double expected) const {
  double scale = 1 + current.magnitude + (proposed ? proposed->magnitude : 0);
  if (found != expected && !(std::fabs(found - expected) <= 1e-9 * scale))
    fail(concat(what, " is ", found, ", not ", expected));
}

/// Calls `visit` with each number of a value.
template <typename Visit>
static void forEachWord(Word &value, unsigned rank, Visit visit) {
  if (rank == 0)
    return visit(value);
  auto &array = *fromWord<Array *>(value);
  for (Element &element : std::span(array.elements(), array.length))
    forEachWord(element.word, rank - 1, visit);
}

std::vector<Word> Verifier::wordsOf(int64_t statement, Word value) const {
  std::vector<Word> words;
  forEachWord(value, trace.statement(statement).type.rank,
              [&](Word word) { words.push_back(word); });
  return words;
}

Word Verifier::valueOf(const Suspension &pending, std::span<const Word> words) {
  const Statement &source = runner.statement(pending.statement);
  if (source.type.rank == 0)
    return words[0];
  Word value =
      toWord(source.type.rank == 1
                 ? runner.arena.allocateShared(std::ssize(words))
                 : runner.arena.allocateFor(
                       source.distribution->support(pending.parameters)));
  size_t next = 0;
  forEachWord(value, source.type.rank,
              [&](Word &word) { word = words[next++ % words.size()]; });
  return value;
}

Word Verifier::draw(int64_t statement, const Parameters &parameters,
                    const Text *address) {
  Word value = *trace.draw(statement, *trace.statement(statement).distribution,
                           parameters, address);
  drawn[address] = wordsOf(statement, value);
  return value;
}

std::optional<Verifier::Execution>
Verifier::execute(const std::function<Choice(const Suspension &)> &choose) {
  Execution result;
  result.addresses.resize(runner.wantsAddress.size());
  Outcome outcome = runner.run([&](const Suspension &pending) -> Word {
    const Statement &source = runner.statement(pending.statement);
    if (source.kind == Statement::Kind::Record)
      return 0;
    std::optional<Word> value = runner.pendingObservation();
    Entry entry{pending.statement, {}, 0, !value, false};
    if (source.kind == Statement::Kind::Latent)
      result.addresses[pending.statement].push_back(pending.address);
    if (entry.isLatent) {
      if (!source.distribution->isValid(pending.parameters))
        return runner.drawPending().value_or(0);
      Choice choice = choose(pending);
      entry.isFresh = choice.isFresh;
      entry.words = std::move(choice.words);
      value = valueOf(pending, entry.words);
      ++result.latentCount;
    } else if (source.kind == Statement::Kind::Latent) {
      entry.words = wordsOf(pending.statement, *value);
    }
    entry.logDensity = runner.scorePending(*value);
    result.logDensity += entry.logDensity;
    result.magnitude += std::fabs(entry.logDensity);
    if (!source.distribution)
      result.factors += entry.logDensity;
    else if (!result.sites.emplace(pending.address, entry).second)
      fail(concat("'", pending.address->chars, "' was used twice, unnoticed"));
    return *value;
  });
  if (outcome != Outcome::Complete)
    return std::nullopt;
  return result;
}

void Verifier::follow() {
  visited = nullptr;
  std::vector<std::deque<Word>> values(runner.wantsAddress.size());
  for (size_t statement = 0; statement < values.size(); ++statement)
    trace.forEachSite(statement, [&](Site site) {
      if (!trace.isObserved(site))
        values[statement].push_back(trace.valueOf(site));
    });
  proposed = execute([&](const Suspension &pending) {
    std::deque<Word> &queue = values[pending.statement];
    if (queue.empty())
      fail(concat("the trace lacks '", pending.address->chars, "'"));
    Choice choice{wordsOf(pending.statement, queue.front())};
    queue.pop_front();
    return choice;
  });
  if (!proposed)
    fail("the trace has density zero");
  checkSettled(/*isAccepted=*/true);
}

void Verifier::beginUpdate(Site site) {
  size_t position = 0;
  trace.forEachSite(site.statement, [&](Site each) {
    if (each == site)
      visited = current.addresses[site.statement][position];
    ++position;
  });
  visitedStatement = site.statement;
  drawn.clear();
}

Verifier::Choice Verifier::chooseProposed(const Suspension &pending,
                                          Site site) {
  if (pending.address == visited)
    return {wordsOf(site.statement, trace.valueOf(site))};
  const Statement &source = runner.statement(pending.statement);
  auto old = current.sites.find(pending.address);
  int64_t length = source.distribution->support(pending.parameters).length;
  if (old != current.sites.end() && old->second.isLatent &&
      source.takesValuesOf(runner.statement(old->second.statement)) &&
      (source.type.rank == 0 ||
       (source.type.rank == 1 ? length : length * length) ==
           std::ssize(old->second.words)))
    return {old->second.words};
  auto fresh = drawn.extract(pending.address);
  if (!fresh)
    fail(concat("no value was drawn for '", pending.address->chars, "'"));
  return {std::move(fresh.mapped()), /*isFresh=*/true};
}

/// Leaves out the latents that were drawn or dropped.
double Verifier::expectedChange() const {
  double change = proposed->factors - current.factors;
  for (const auto &[address, entry] : proposed->sites)
    change += entry.isFresh ? 0 : entry.logDensity;
  for (const auto &[address, entry] : current.sites) {
    auto heir = proposed->sites.find(address);
    bool isKept = heir != proposed->sites.end() && heir->second.isLatent &&
                  !heir->second.isFresh;
    change -= entry.isLatent && !isKept ? 0 : entry.logDensity;
  }
  return change;
}

void Verifier::checkUpdate(Site site, Outcome outcome) {
  proposed.reset();
  if (outcome == Outcome::Unchanged || outcome == Outcome::Refused)
    return;
  proposed = execute(
      [&](const Suspension &pending) { return chooseProposed(pending, site); });
  // Finite log densities can add up to an infinite one.
  bool isPossible = proposed && std::isfinite(proposed->logDensity);
  if (isPossible != (outcome == Outcome::Complete &&
                     std::isfinite(trace.densityChange().total())))
    fail(concat("the new trace should be ",
                isPossible ? "possible" : "impossible"));
  if (!isPossible)
    return;
  if (!drawn.empty())
    fail(
        concat("'", drawn.begin()->first->chars, "' should not be drawn anew"));
  expectClose("the change in log density", trace.densityChange().total(),
              expectedChange());
  if (trace.proposedLatentCount() != proposed->latentCount)
    fail(concat("there are ", trace.proposedLatentCount(), " latents, not ",
                proposed->latentCount));
}

void Verifier::checkSettled(bool isAccepted) {
  if (isAccepted && proposed)
    current = std::move(*proposed);
  proposed.reset();
  compareStates();
}

void Verifier::compareStates() {
  expectClose("the log density", trace.logDensity().total(),
              current.logDensity);
  if (trace.latents().size() != current.latentCount)
    fail("the list of latents has the wrong length");
  for (size_t statement = 0; statement < current.addresses.size();
       ++statement) {
    const std::vector<const Text *> &addresses = current.addresses[statement];
    size_t position = 0;
    trace.forEachSite(statement, [&](Site site) {
      if (position++ >= addresses.size())
        return;
      const Text *address = addresses[position - 1];
      const Entry &entry = current.sites.at(address);

      if (wordsOf(statement, trace.valueOf(site)) != entry.words ||
          trace.isListed(site) != entry.isLatent)
        fail(concat("the trace holds '", address->chars, "' wrongly"));
    });
    if (position != addresses.size())
      fail(concat("'", trace.statement(statement).address.str(), "' has ",
                  position, " sites, not ", addresses.size()));
  }
}

} // namespace ppl::runtime
