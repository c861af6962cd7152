// The life of a site: made, visited, handed to another statement, dropped.
//
// A value is kept when its address is latent in both traces with the same type
// and shape. Otherwise a new one is drawn and the old one counts as dropped.

#include "ppl/Runtime/Trace/TraceMachine.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime {

TraceMachine::TraceMachine(const BoundModel &model, const TraceProgram &program)
    : Machine(model), program(program),
      hasClasses(model.description.hasClasses()) {
  for (const LatentLayout &layout : program.latents) {
    hasObservedAddresses |= model.observations.mayCover(std::ssize(columns));
    columns.push_back(layout.column);
  }
  Frames &top = frames.emplace_back();
  top.storage = Buffer(program.regions[0].width * sizeof(Slot));
  top.slots = top.storage.data<Slot>();
  top.capacity = 1;
}

void TraceMachine::release(Site site, int64_t column) {
  const Statement &source = statement(site.statement);
  auto at = [&](SiteColumn offset) -> Slot & {
    return site.frames->at(site.pass, column + offset);
  };
  double logDensity = realIn(at(LogDensityColumn));
  int64_t latentIndex = -1;
  if (source.kind != Statement::Kind::Latent ||
      (latentIndex = at(LatentIndexColumn).word) < 0)
    change.likelihood -= logDensity;

  hasBookKeeping = true;
  if (source.isKeyed) {
    auto &entry = addresses.touch(fromWord<Text *>(at(AddressColumn).word));
    entry.isReleased = hasKeyedWork = true;
    entry.released = {at(ValueColumn).word, logDensity, latentIndex};
  } else if (latentIndex >= 0) {
    removed.push_back(latentIndex);
  }
}

void TraceMachine::drop(int64_t region, Frames &owner, int64_t begin,
                        int64_t end) {
  dropUpToCalls(region, owner, begin, end);
  while (!droppedCalls.empty()) {
    Frames &call = *droppedCalls.back();
    droppedCalls.pop_back();
    dropUpToCalls(call.region, call, 0, 1);
  }
}

void TraceMachine::dropUpToCalls(int64_t region, Frames &owner, int64_t begin,
                                 int64_t end) {
  const Region &source = program.regions[region];
  for (int64_t pass = begin; pass < end; ++pass) {
    for (auto [index, column] : source.members)
      release(
          {&owner, static_cast<uint32_t>(pass), static_cast<int32_t>(index)},
          column);
    for (int64_t child : source.children) {
      Extent extent = extentOf(program.regions[child], owner, pass);
      if (program.regions[child].kind == Region::Kind::Call)
        droppedCalls.push_back(extent.frames);
      else if (extent.begin < extent.end)
        dropUpToCalls(child, *extent.frames, extent.begin, extent.end);
    }
  }
}

bool TraceMachine::hasShape(int64_t index, const Parameters &parameters,
                            Word value) const {
  const Statement &source = statement(index);
  return source.type.rank == 0 ||
         source.distribution->support(parameters).length ==
             fromWord<const Array *>(value)->length;
}

/// Gives the site its address, and what it can take over from the last holder.
std::optional<Holding> TraceMachine::claim(Site site, const Text *address,
                                           const Parameters &parameters) {
  AddressTable::Entry &entry = addresses.touch(address);
  if (entry.isClaimed)
    failOnDuplicate(address, entry.claimant.statement, site.statement);
  entry.isClaimed = hasKeyedWork = hasBookKeeping = true;
  entry.claimant = site;
  undo.write(slot(site, AddressColumn), toWord(address));

  Site holder = entry.holder;
  const Statement &source = statement(site.statement);
  if (!holder.frames || source.kind != Statement::Kind::Latent ||
      statement(holder.statement).kind != Statement::Kind::Latent ||
      !source.takesValuesOf(statement(holder.statement)) || mustRedraw(site))
    return std::nullopt;
  Holding holding =
      entry.isReleased
          ? entry.released
          : Holding{valueOf(holder), realIn(slot(holder, LogDensityColumn)),
                    slot(holder, LatentIndexColumn).word};
  if (holding.latentIndex < 0 ||
      !hasShape(site.statement, parameters, holding.value))
    return std::nullopt;
  entry.isAdopted = true;
  return holding;
}

void TraceMachine::settleAddresses() {
  addresses.forEachTouched([&](const Text *address,
                               AddressTable::Entry &entry) {
    if (entry.isClaimed && entry.holder.frames && !entry.isReleased)
      failOnDuplicate(address, entry.holder.statement,
                      entry.claimant.statement);
    if (entry.isReleased && !entry.isAdopted && entry.released.latentIndex >= 0)
      removed.push_back(entry.released.latentIndex);
  });
}

void TraceMachine::setValue(Site site, Word value) {
  Slot &place = slot(site, ValueColumn);
  if (const Statement &source = statement(site.statement);
      source.type.rank > 0) {
    bool isWeights =
        hasClasses && source.distribution->supportKind == SupportKind::Simplex;
    valueChange = arrays.store(place.word, fromWord<const Array *>(value),
                               source.type.rank, anyElement, isWeights);
    return;
  }
  valueChange = place.word == value ? noElement : anyElement;
  undo.write(place, value);
}

/// Scores the site's value, and gives the log density that it had before.
double TraceMachine::setLogDensity(Site site, const Parameters &parameters,
                                   const Text *address) {
  Slot &place = slot(site, LogDensityColumn);
  double old = realIn(place);
  undo.write(place,
             toWord(score(site.statement, parameters, valueOf(site), address)));
  return old;
}

std::optional<Word> TraceMachine::drawAnew(Site site, const Text *address,
                                           const Parameters &parameters) {
  const Distribution &distribution = *statement(site.statement).distribution;
  drawnSite = site;
  if (callback && distribution.isValid(parameters))
    return callback->draw(site.statement, parameters, address);
  return draw(site.statement, distribution, parameters, address);
}

void TraceMachine::makeRoomToAdd(int64_t index) {
  auto limit = static_cast<size_t>(model.limits.sites);
  if (proposedLatentCount() >= limit)
    failOnSiteLimit(statement(index).loop);
  if (addedCount == added.size())
    added.resize(2 * addedCount + 8);
  addedRoom = std::clamp(limit - std::min(limit, latentSites.size()),
                         addedCount + 1, added.size());
}

Word TraceMachine::create(Site site, const Text *address,
                          const Parameters &parameters) {
  const Statement &source = statement(site.statement);
  std::optional<Word> value;
  if (model.observations.mayCover(site.statement))
    value = model.observations.find(address, source);
  bool isObserved = value.has_value();
  if (!isObserved && !(value = drawAnew(site, address, parameters)))
    return 0;

  setValue(site, *value);
  setLogDensity(site, parameters, address);
  if (isObserved) {
    undo.write(slot(site, LatentIndexColumn), -1);
    change.likelihood += realIn(slot(site, LogDensityColumn));
  } else {
    // An observed site may have been here before.
    if (hasObservedAddresses)
      undo.write(slot(site, LatentIndexColumn), 0);
    addLatent(site);
  }
  return valueOf(site);
}

Word TraceMachine::place(Site site, bool isNew, const Text *address,
                         const Parameters &parameters) {
  ++placedCount;
  bool isKeyed = statement(site.statement).isKeyed;
  bool isRenamed =
      isKeyed && !isNew && slot(site, AddressColumn).word != toWord(address);
  if (isRenamed)
    release(site, columns[site.statement]);

  double oldLogDensity;
  if (isNew || isRenamed) {
    std::optional<Holding> holding;
    if (!isKeyed || !(holding = claim(site, address, parameters)))
      return create(site, address, parameters);
    setValue(site, holding->value);
    undo.write(slot(site, LatentIndexColumn), holding->latentIndex);
    moved.push_back(site);
    setLogDensity(site, parameters, address);
    oldLogDensity = holding->logDensity;
  } else if (site == target) {
    return visit(site, parameters);
  } else if (isReplacing
                 ? redrawn[site.statement]
                 : !isObserved(site) &&
                       (mustRedraw(site) ||
                        !hasShape(site.statement, parameters, valueOf(site)))) {
    if (std::optional<Word> value = drawAnew(site, address, parameters)) {
      setValue(site, *value);
      setLogDensity(site, parameters, address);
    }
    return valueOf(site);
  } else {
    valueChange = noElement;
    oldLogDensity = setLogDensity(site, parameters, address);
  }
  (isObserved(site) ? change.likelihood : change.prior) +=
      realIn(slot(site, LogDensityColumn)) - oldLogDensity;
  return valueOf(site);
}

void TraceMachine::placeObservation(Site site, bool isNew,
                                    const Text *address) {
  if (!isNew)
    release(site, columns[site.statement]);
  claim(site, address, {});
}

Word TraceMachine::askContext(int64_t index, Word old, PPL_PARAMETER_WORDS) {
  return context->visit(
      {index, statement(index).distribution, {PPL_PARAMETERS}, old});
}

void TraceMachine::failOnProposal(int64_t index,
                                  const Parameters &parameters) const {
  const Statement &source = statement(index);
  fail(source.place,
       concat("in the proposal ", source.proposal->signature.title(), ", ",
              source.proposal->explain(parameters)));
}

Word TraceMachine::visit(Site site, const Parameters &parameters) {
  const Statement &source = statement(site.statement);
  const Distribution *proposal = context ? nullptr : source.proposal;
  Word old = valueOf(site), value;
  hasVisited = true;
  target = {};
  if (context) {
    value =
        context->visit({site.statement, source.distribution, parameters, old});
  } else if (!proposal) {
    value = *draw(site.statement, *source.distribution, parameters, nullptr);
  } else if (proposal->isValid(proposalParameters)) {
    value = *draw(site.statement, *proposal, proposalParameters, nullptr);
    logProposalRatio = proposal->logDensity(proposalParameters, old) -
                       proposal->logDensity(proposalParameters, value);
  } else {
    failOnProposal(site.statement, proposalParameters);
  }

  setValue(site, value);
  // A redraw goes on all the same, as its dependents may still move.
  if (valueChange == noElement && !redrawn) {
    outcome = Outcome::Unchanged;
    return old;
  }
  double oldLogDensity = setLogDensity(site, parameters, nullptr);
  double gain = realIn(slot(site, LogDensityColumn)) - oldLogDensity;
  if (outcome == Outcome::Complete)
    admitGain(gain);
  if (!context && !proposal)
    logProposalRatio = -gain;
  return valueOf(site);
}

void TraceMachine::rejectSum(double sum) {
  bool needsDiagnosis = !(sum < 0) || isLenient || diagnosesLeft > 0;
  diagnosesLeft -= sum < 0 && !isLenient && diagnosesLeft > 0;
  outcome = needsDiagnosis ? Outcome::Undiagnosed : Outcome::Impossible;
}

Frames *TraceMachine::openLoop(Frames &parent, int64_t pass, int64_t region) {
  Frames &loop = frames.emplace_back();
  loop.parent = &parent;
  loop.parentPass = pass;
  loop.region = region;
  parent.at(pass, program.regions[region].column).word = toWord(&loop);
  return &loop;
}

Frames *TraceMachine::openCall(Frames &from, int64_t pass, int64_t region) {
  const Region &site = program.regions[region];
  CallFrames *caller = nullptr;
  if (site.kind == Region::Kind::Call) {
    Frames *around = &from;
    while (around->region != site.body)
      around = around->parent;
    caller = static_cast<CallFrames *>(around);
  }
  int64_t depth = caller ? caller->depth + 1 : 1;
  if (depth > model.limits.depth)
    failOnDepthLimit(site.callee, site.place);
  if (std::ssize(callFrames) / 4 > model.limits.sites)
    failOnSiteLimit(site.place);

  CallFrames &call = callFrames.emplace_back();
  call.storage = Buffer(program.regions[site.body].width * sizeof(Slot));
  call.slots = call.storage.data<Slot>();
  call.count.word = call.capacity = 1;
  call.region = site.body;
  call.parent = caller ? caller->parent : &from;
  call.parentPass = caller ? caller->parentPass : pass;
  call.caller = caller;
  call.from = &from;
  call.fromPass = pass;
  call.fromRegion = region;
  call.depth = depth;
  from.at(pass, site.column).word = toWord<Frames *>(&call);
  return &call;
}

void TraceMachine::seek(Site site) {
  target = site;
  ++searchCount;
  for (Frames *around = site.frames; around && !callFrames.empty();
       around = around->parent)
    if (program.regions[around->region].kind == Region::Kind::Function)
      for (auto *call = static_cast<CallFrames *>(around); call;
           call = call->caller)
        call->lastSearch = searchCount;
}

void TraceMachine::grow(Frames &loop, int64_t count) {
  const Region &region = program.regions[loop.region];
  int64_t most = std::numeric_limits<uint32_t>::max();
  if (!region.members.empty())
    most = std::min<int64_t>(most, model.limits.sites / region.members.size());
  else
    most = std::min(most, std::max(model.limits.sites, Limits::arrayLength));
  if (count > most)
    failOnSiteLimit(region.place);
  // Odd, so that the columns do not compete for one set of the cache.
  int64_t capacity = std::min(std::max(count, 2 * loop.capacity + 8) | 1, most);
  Buffer storage(capacity * region.width * sizeof(Slot));
  for (int64_t column = 0; column < region.width; ++column)
    std::copy_n(loop.slots + column * loop.capacity, loop.capacity,
                storage.data<Slot>() + column * capacity);
  undo.relocate(loop, region.width, storage.data<Slot>(), capacity);
  loop.storage = std::move(storage);
  loop.slots = loop.storage.data<Slot>();
  loop.capacity = capacity;
}

} // namespace ppl::runtime
