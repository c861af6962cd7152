#include "LatentGraph.h"

#include "State/Sites.h"

#include <numeric>
#include <set>

namespace ppl::runtime {

static bool isWhollyObserved(Trace &trace, int64_t statement) {
  return trace.model.observations.mayCover(statement) &&
         trace.statement(statement).isAligned &&
         latentSitesOf(trace, statement).empty();
}

LatentGraph::LatentGraph(Trace &trace)
    : parents(trace.program.latents.size()), children(parents.size()),
      partOf(parents.size(), -1) {
  std::map<int64_t, int64_t> byFactor;
  for (int64_t index = 0; index < std::ssize(parents); ++index)
    if (trace.program.latents[index].canRun && !isWhollyObserved(trace, index))
      byFactor[trace.statement(index).factor] = latents.emplace_back(index);

  std::vector<int64_t> roots(parents.size());
  std::iota(roots.begin(), roots.end(), 0);
  auto rootOf = [&](int64_t index) {
    while (roots[index] != index)
      index = roots[index] = roots[roots[index]];
    return index;
  };
  for (int64_t index = 0; index < std::ssize(parents); ++index) {
    const Statement &source = trace.statement(index);
    if (source.isPredictive && trace.program.isPruned)
      continue;
    for (int64_t factor : source.dependsOn) {
      auto found = byFactor.find(factor);
      if (found == byFactor.end())
        continue;
      int64_t parent = parents[index].emplace_back(found->second);
      if (std::ranges::binary_search(latents, index))
        children[parent].push_back(index);
      roots[rootOf(parent)] = rootOf(index);
    }
  }

  std::map<int64_t, int64_t> parts;
  for (int64_t latent : latents) {
    auto [part, isNew] = parts.try_emplace(rootOf(latent), components.size());
    if (isNew)
      components.emplace_back();
    components[partOf[latent] = part->second].push_back(latent);
  }
}

Block LatentGraph::descendantsOf(int64_t statement) const {
  std::set<int64_t> found;
  for (Block open = {statement}; !open.empty();) {
    int64_t parent = open.back();
    open.pop_back();
    for (int64_t child : children[parent])
      if (found.insert(child).second)
        open.push_back(child);
  }
  return {found.begin(), found.end()};
}

} // namespace ppl::runtime
