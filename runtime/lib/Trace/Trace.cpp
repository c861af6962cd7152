// Beginning and ending updates.

#include "ppl/Runtime/Trace/Trace.h"

#include <algorithm>
#include <ranges>
#include <utility>

namespace ppl::runtime {

Trace::Trace(const BoundModel &model, const TraceProgram &program)
    : TraceMachine(model, program) {
  for (const LatentLayout &layout : program.latents) {
    routes.push_back(CallWalk::routesTo(program, std::ssize(slices)));
    slices.push_back(layout.slice);

    std::vector<int64_t> &path = paths.emplace_back();
    for (int64_t region = layout.region; region != 0;
         region = program.regions[region].parent)
      path.insert(path.begin(), region);
  }

  allowDiagnoses();
}

void Trace::allowDiagnoses() {
  constexpr int64_t mostDiagnoses = 20;
  for (const Statement &source : model.description.statements)
    if (source.mayRound ||
        (source.distribution && source.distribution->signature.isLinked()))
      diagnosesLeft = mostDiagnoses;
}

void Trace::endWarmUp() {
  invalidParameters.endWarmUp();
  allowDiagnoses();
}

void Trace::setLenient(bool lenient) {
  // A loop may never end once the constraint that guards it is broken.
  constexpr int64_t mostLenientPasses = 100'000'000;
  isLenient = lenient;
  passLimit =
      std::min(model.limits.passes, lenient ? mostLenientPasses : INT64_MAX);
}

bool Trace::isListed(Site site) const {
  auto index = static_cast<size_t>(slot(site, LatentIndexColumn).word);
  return index < latentSites.size() && latentSites[index] == site;
}

bool Trace::contains(Site site) const {
  const Frames *owner = site.frames;
  int64_t pass = site.pass;
  for (int64_t index = program.latents[site.statement].region; index != 0;
       index = program.regions[index].parent) {
    const Region &region = program.regions[index];
    if (region.kind == Region::Kind::Function) {
      const auto &call = static_cast<const CallFrames &>(*owner);
      owner = call.from;
      pass = call.fromPass;
      index = call.fromRegion;
    } else if (region.kind == Region::Kind::Loop) {
      if (pass >= owner->count.word)
        return false;
      pass = owner->parentPass;
      owner = owner->parent;
    } else if (Extent arm = extentOf(region, *owner, pass);
               arm.begin == arm.end) {
      return false;
    }
  }
  return true;
}

Outcome Trace::updateWholly(Site site) {
  beginUpdate();
  executeWithVisit(site);
  return endUpdate();
}

Outcome Trace::restart() {
  Frames &top = frames.front();
  if (top.count.word != 0) {
    drop(0, top, 0, 1);
    endBookKeeping(/*isAccepted=*/true);
    latentSites.clear();
    top.count.word = 0;
  }
  beginUpdate();
  target = {};
  hasVisited = false;
  program.execute(this, &top, /*isNew=*/true);
  top.count.word = endUpdate() == Outcome::Complete;
  if (outcome != Outcome::Complete) {
    discard();
    return outcome;
  }
  accept();
  if (isAuditing) {
    isAuditing = false;
    undo.shrink();
    added = std::vector<Site>();
    addedRoom = 0;
    if (!audit.finish())
      for (size_t index = 0; index < slices.size(); ++index)
        if (program.latents[index].needsAudit)
          slices[index] = nullptr;
  }
  return outcome;
}

void Trace::executeWithVisit(Site site) {
  target = site;
  hasVisited = false;
  program.execute(this, &frames.front(), /*isNew=*/false);
}

Outcome Trace::updateAndRedraw(Site site, const std::vector<char> &statements) {
  beginUpdate();
  redrawn = statements.data();
  try {
    executeWithVisit(site);
  } catch (...) {
    redrawn = nullptr;
    isReplacing = false;
    throw;
  }
  redrawn = nullptr;
  isReplacing = false;
  return endUpdate();
}

Outcome Trace::replaceValues(const std::vector<char> &statements) {
  isReplacing = true;
  return updateAndRedraw({}, statements);
}

Outcome Trace::updateTogether(std::span<const Site> sites,
                              std::span<const Word> values) {
  beginUpdate();
  for (size_t i = 0; i < sites.size(); ++i)
    setValue(sites[i], values[i]);
  executeWithVisit({});
  return endUpdate();
}

/// Runs the update again with every check, to warn of the site at fault.
void Trace::diagnose(Site site) {
  Word value = valueOf(site);
  Arena own;
  if (unsigned rank = statement(site.statement).type.rank)
    value = toWord(own.copy(fromWord<Array *>(value), rank));
  discard();
  Random stream = random;
  SamplingCallback *method = std::exchange(callback, nullptr);
  updateTogether({&site, 1}, {&value, 1});
  callback = method;
  random = stream;
  outcome = Outcome::Impossible;
}

void Trace::finishAccepting() {
  for (Site site : moved)
    latentSites[slot(site, LatentIndexColumn).word] = site;
  // Sorted, so that the list does not depend on when a slice noticed a loss.
  if (removed.size() > 1)
    std::ranges::sort(removed, std::greater());
  for (int64_t index : removed) {
    Site last = latentSites.back();
    latentSites.pop_back();
    if (static_cast<size_t>(index) < latentSites.size()) {
      latentSites[index] = last;
      slot(last, LatentIndexColumn).word = index;
    }
  }
  for (Site site : std::span(added).first(addedCount)) {
    slot(site, LatentIndexColumn).word = latentSites.size();
    latentSites.push_back(site);
  }
  endBookKeeping(/*isAccepted=*/true);
}

void Trace::finishDiscarding() { endBookKeeping(/*isAccepted=*/false); }

void Trace::endBookKeeping(bool isAccepted) {
  if (hasKeyedWork)
    addresses.endUpdate(isAccepted);
  if (arrays.hasPendingWork())
    isAccepted ? arrays.commit() : arrays.rollBack();
  addedCount = 0;
  if (latentSites.size() + addedRoom > static_cast<size_t>(model.limits.sites))
    addedRoom = 0;
  moved.clear();
  removed.clear();
  hasBookKeeping = hasKeyedWork = false;
}

void Trace::addLogDensity(int64_t region, const Frames &owner, int64_t begin,
                          int64_t end, LogDensity &sum,
                          std::vector<const Frames *> &calls) const {
  const Region &source = program.regions[region];
  for (auto [index, column] : source.members) {
    double total = 0, observed = 0;
    bool mayBeObserved = model.observations.mayCover(index);
    bool isPrior = statement(index).kind == Statement::Kind::Latent;
    for (int64_t pass = begin; pass < end; ++pass) {
#pragma clang fp reassociate(on)
      (isPrior && mayBeObserved &&
               owner.at(pass, column + LatentIndexColumn).word < 0
           ? observed
           : total) += realIn(owner.at(pass, column));
    }
    (isPrior ? sum.prior : sum.likelihood) += total;
    sum.likelihood += observed;
  }
  for (int64_t child : source.children)
    for (int64_t pass = begin; pass < end; ++pass) {
      Extent extent = extentOf(program.regions[child], owner, pass);
      if (program.regions[child].kind == Region::Kind::Call)
        calls.push_back(extent.frames);
      else
        addLogDensity(child, *extent.frames, extent.begin, extent.end, sum,
                      calls);
    }
}

size_t Trace::bytes() const {
  size_t total = 0;
  for (const Frames &each : frames)
    total += sizeof each +
             each.capacity * program.regions[each.region].width * sizeof(Slot);
  for (const CallFrames &each : callFrames)
    total += sizeof each + each.storage.size();
  return total;
}

LogDensity Trace::logDensity() const {
  LogDensity sum;
  std::vector<const Frames *> calls;
  addLogDensity(0, frames.front(), 0, 1, sum, calls);
  while (!calls.empty()) {
    const Frames &call = *calls.back();
    calls.pop_back();
    addLogDensity(call.region, call, 0, 1, sum, calls);
  }
  return sum;
}

} // namespace ppl::runtime
