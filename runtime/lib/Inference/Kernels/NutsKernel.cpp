#include "NutsKernel.h"

namespace ppl::runtime {

NutsKernel::NutsKernel(const Trace &trace, const GradientProgram &program,
                       NutsDevices devices)
    : program(program), devices(devices),
      isStructureFixed(std::ranges::none_of(trace.program.latents,
                                            &LatentLayout::changesStructure)) {}

NutsKernel::Visits *NutsKernel::visitsOf(Trace &trace, bool mayAdd) {
  if (isStructureFixed && !structures.empty())
    return &structures.begin()->second;
  structure.clear();
  bool hasCoordinates = false;
  for (int64_t statement = 0; statement < std::ssize(program.treatments);
       ++statement) {
    if (program.holds(statement))
      continue;
    size_t countAt = structure.size();
    structure.push_back(0);
    bool isSimplex =
        priorOf(trace, statement).supportKind == SupportKind::Simplex;
    trace.forEachSite(statement, [&](Site site) {
      ++structure[countAt];
      if (trace.statement(statement).type.rank > 0)
        structure.push_back(lengthOf(trace, site));
      if (trace.model.observations.mayCover(statement))
        structure.push_back(trace.isObserved(site));
      hasCoordinates |=
          !trace.isObserved(site) && lengthOf(trace, site) > isSimplex;
    });
  }
  if (hasCoordinates && mayAdd)
    return &structures[structure];
  auto found = structures.find(structure);
  return found == structures.end() ? nullptr : &found->second;
}

void NutsKernel::move(Transition &transition) {
  Visits *visits = visitsOf(transition.trace(), transition.isAdapting());
  if (!visits)
    return;
  if (transition.isAdapting() && !visits->hamiltonian &&
      (isStructureFixed || visits->count >= tuning::firstWindow) &&
      tunedCount < tuning::mostStructures) {
    visits->hamiltonian =
        std::make_unique<Hamiltonian>(transition.trace(), program, devices);
    ++tunedCount;
  }
  ++visits->count;
  if (!visits->hamiltonian)
    return;
  if (std::optional<WindowEnd> window = std::exchange(visits->pending, {}))
    visits->hamiltonian->adapt(transition.chain, *window);
  for (int64_t repeat = 0; repeat < transition.repeats; ++repeat)
    visits->hamiltonian->move(transition);
}

void NutsKernel::adapt(ChainState &chain, const WindowEnd &window) {
  Visits *present = visitsOf(chain.trace, /*mayAdd=*/false);
  bool isFinal = window.phase == WindowEnd::Phase::Final;
  tunedCount = 0;
  for (auto next = structures.begin(); next != structures.end();) {
    Visits &visits = next->second;
    visits.count *= tuning::memory;
    // One that the chain has left behind makes room for others.
    if (&visits != present && visits.count < 1 && !isFinal) {
      next = structures.erase(next);
      continue;
    }
    ++next;
    if (!visits.hamiltonian)
      continue;
    ++tunedCount;
    visits.pending = window;
    if (&visits == present || isFinal)
      visits.hamiltonian->adapt(chain, *std::exchange(visits.pending, {}));
  }
}

} // namespace ppl::runtime
