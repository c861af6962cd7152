#include "Population.h"

#include "ppl/Runtime/Execution/SlowPaths.h"
#include "ppl/Runtime/Support/Format.h"
#include "ppl/Runtime/Support/Memory.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace ppl::runtime {

/// Marks a node that garbage collection has copied.
constexpr int64_t hasMoved = -1;

void listHistory(const Particle &particle,
                 std::vector<const Ancestor *> &list) {
  list.clear();
  for (const Ancestor *last : {particle.history, particle.firstChoices})
    for (; last; last = last->parent)
      list.push_back(last);
  std::ranges::reverse(list);
}

Population::Population(const BoundModel &model, const ResumableProgram &program,
                       size_t count)
    : description(model.description), program(program),
      stateSize(program.stateSize) {
  requireMemory(
      static_cast<double>(count) *
          static_cast<double>(2 * (sizeof(Particle) + sizeof(Ancestor) +
                                   stateSize * sizeof(Element))),
      concat(count, " particles"), "--particles");
  particles.resize(count, {.passesLeft = model.limits.passes});

  states.resize(count * stateSize);
  weights.resize(count);
}

void Population::restart(int64_t passLimit) {
  std::ranges::fill(particles, Particle{.passesLeft = passLimit});
  generation = 0;
  survivors.rewind(0);
}

const ResumableProgram::Point *
Population::pointOf(const Particle &particle) const {
  if (!particle.isRunning())
    return nullptr;
  return &program.points[particle.statement];
}

Population::Weighing Population::weigh() {
  double peak = -INFINITY, squares = 0;
  for (const Particle &particle : particles)
    peak = std::max(peak, particle.logWeight);
  if (peak == -INFINITY)
    return {peak, 0};
  totalWeight = 0;
  for (size_t index = 0; index < particles.size(); ++index) {
    double weight = std::exp(particles[index].logWeight - peak);
    weights[index] = weight;
    totalWeight += weight;
    squares += weight * weight;
  }
  return {peak + std::log(totalWeight / static_cast<double>(particles.size())),
          totalWeight * totalWeight / squares};
}

void Population::shareCalls(OpenCall *call) const {
  for (; call && !std::exchange(call->isShared, true); call = call->outer) {
    const Element *saved = call->words();
    for (auto [word, rank] : program.points[call->point].saved)
      if (auto *array = fromWord<Array *>((saved++)->word); rank > 0 && array)
        share(*array);
  }
}

void Population::breed(std::span<const size_t> parents) {
  ++generation;
  nextParticles.resize(particles.size());
  nextStates.resize(states.size());
  for (size_t child = 0; child < parents.size(); ++child) {
    size_t parent = parents[child];
    bool isSibling = child > 0 && parents[child - 1] == parent;
    Particle &born = nextParticles[child] = particles[parent];
    born.kinship = child > 0 ? generation : 0;
    for (size_t gap = child > 0 ? parents[child - 1] : parent; gap < parent;)
      born.kinship = std::min(born.kinship, particles[++gap].kinship);
    if (!born.isRunning())
      continue;

    const ResumableProgram::Point &point = *pointOf(born);
    const Element *state = stateOf(parent);
    if (isSibling)
      shareCalls(born.calls);
    std::copy_n(state, point.stateSize, nextStates.data() + child * stateSize);
    for (size_t i = 0; isSibling && i < point.arrays.size(); ++i)
      if (auto *array = fromWord<Array *>(state[point.arrays[i].first].word))
        share(*array);
  }
  particles.swap(nextParticles);
  states.swap(nextStates);
}

bool Population::haveSeenTheSameData() const {
  auto first = std::ranges::find_if(particles, &Particle::isAlive);
  return std::all_of(first, particles.end(), [&](const Particle &particle) {
    return !particle.isAlive() || particle.dataSeen == first->dataSeen;
  });
}

void Population::chooseParents(double uniform) {
  size_t count = particles.size(), last = count - 1, parent = 0;
  while (weights[last] == 0)
    --last;
  chosen.resize(count);
  double spacing = totalWeight / static_cast<double>(count), sum = weights[0];
  for (size_t child = 0; child < count; ++child) {
    double level = (static_cast<double>(child) + uniform) * spacing;
    while (sum < level && parent < last)
      sum += weights[++parent];
    chosen[child] = parent;
  }
}

void Population::breedChosen(double logMean) {
  for (size_t parent : chosen)
    particles[parent].logWeight = logMean;
  breed(chosen);
}

void Population::resample(double uniform, double logMean) {
  chooseParents(uniform);
  breedChosen(logMean);
}

/// One of the evenly spaced levels then lies anywhere in the kept one's weight
/// (Chopin and Singh, 2015).
size_t Population::resampleKeeping(size_t kept, double uniform,
                                   double logMean) {
  double level = std::accumulate(weights.begin(),
                                 weights.begin() + static_cast<ptrdiff_t>(kept),
                                 uniform * weights[kept]) *
                 static_cast<double>(particles.size()) / totalWeight;
  size_t child = std::min(static_cast<size_t>(level), particles.size() - 1);
  chooseParents(level - static_cast<double>(child));
  // Its weight may have rounded to nothing.
  for (size_t other = 0; other < chosen.size(); ++other)
    chosen[other] = other < child   ? std::min(chosen[other], kept)
                    : other > child ? std::max(chosen[other], kept)
                                    : kept;
  breedChosen(logMean);
  return child;
}

const Particle &Population::pick(double uniform) const {
  size_t picked = 0;
  double sum = 0;
  for (size_t index = 0; index < weights.size() && sum <= uniform * totalWeight;
       ++index) {
    sum += weights[index];
    picked = weights[index] > 0 ? index : picked;
  }
  return particles[picked];
}

void Population::replaceDead() {
  size_t count = particles.size(), rank = 0;
  size_t living = std::ranges::count_if(particles, &Particle::isAlive);
  if (living == count)
    return;
  chosen.clear();
  for (size_t index = 0; index < count; ++index) {
    if (!particles[index].isAlive())
      continue;
    size_t copies = count / living + (rank++ < count % living);
    particles[index].logWeight -= std::log(static_cast<double>(copies));
    chosen.insert(chosen.end(), copies, index);
  }
  breed(chosen);
}

/// Copies arrays and histories, keeping what was shared shared.
class Population::Evacuator {
public:
  Evacuator(const Description &description, const ResumableProgram &program,
            Arena &target)
      : description(description), program(program), target(target) {}

  Word moveValue(Word value, unsigned rank) {
    if (rank == 0 || value == 0)
      return value;
    auto [entry, isNew] = moved.try_emplace(value);
    if (!isNew)
      return entry->second;
    const auto &array = *fromWord<const Array *>(value);
    Array *copy = target.allocate(array.length, array.length);
    copy->capacity = std::clamp<int64_t>(array.capacity, 0, array.length);
    copy->weightTotal = array.weightTotal;
    entry->second = toWord(copy);
    for (int64_t i = 0; i < array.length; ++i)
      copy->initialise(i, moveValue(array.integer(i), rank - 1));
    return toWord(copy);
  }

  /// A node that has moved points to its copy.
  Ancestor *moveHistory(Ancestor *node) {
    Ancestor *first = nullptr, **link = &first;
    while (node && node->statement != hasMoved) {
      auto *copy = *link = target.make<Ancestor>(*node);
      copy->value = moveValue(
          node->value, description.statements[node->statement].type.rank);
      *node = {copy, hasMoved};
      link = &copy->parent;
      node = copy->parent;
    }
    *link = node ? node->parent : nullptr;
    return first;
  }

  /// A call that has moved points to its copy. Each copy counts as shared, as
  /// it is too short to be used again for another call.
  OpenCall *moveCalls(OpenCall *call) {
    OpenCall *first = nullptr, **link = &first;
    while (call && call->point != hasMoved) {
      const auto &saved = program.points[call->point].saved;
      auto *copy = *link =
          new (target.allocateBytes(OpenCall::bytesFor(saved.size())))
              OpenCall(*call);
      copy->isShared = true;
      for (size_t i = 0; i < saved.size(); ++i) {
        Word word = copy->words()[i].word =
            moveValue(call->words()[i].word, saved[i].second);
        if (saved[i].second > 0 && word != 0)
          share(*fromWord<Array *>(word));
      }
      *call = {copy, hasMoved};
      link = &copy->outer;
      call = copy->outer;
    }
    *link = call ? call->outer : nullptr;
    return first;
  }

private:
  const Description &description;
  const ResumableProgram &program;
  Arena &target;
  std::unordered_map<Word, Word> moved;
};

void Population::collectGarbage(std::span<Arena *const> arenas) {

  int64_t fresh = 0;
  for (const Arena *arena : arenas)
    fresh += arena->position();
  if (fresh < thresholds::particleGarbageBytes + 2 * survivors.position())
    return;

  Evacuator evacuator(description, program, nextSurvivors);
  for (size_t index = 0; index < particles.size(); ++index) {
    Particle &particle = particles[index];
    for (Ancestor **choices : {&particle.history, &particle.firstChoices})
      *choices = particle.isAlive() ? evacuator.moveHistory(*choices) : nullptr;
    const ResumableProgram::Point *point = pointOf(particle);
    if (!point)
      continue;
    particle.calls = evacuator.moveCalls(particle.calls);
    if (particle.statement < std::ssize(description.statements))
      particle.value = evacuator.moveValue(
          particle.value, description.statements[particle.statement].type.rank);
    for (auto [word, rank] : point->arrays)
      stateOf(index)[word].word =
          evacuator.moveValue(stateOf(index)[word].word, rank);
  }
  std::swap(survivors, nextSurvivors);
  nextSurvivors.rewind(0);
  for (Arena *arena : arenas)
    arena->rewind(0);
}

} // namespace ppl::runtime
