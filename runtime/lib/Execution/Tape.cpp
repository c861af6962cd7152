#include "ppl/Runtime/Execution/Tape.h"

#include "MatrixSteps.h"
#include "ppl/Runtime/Distributions/Differences.h"
#include "ppl/Runtime/Support/Memory.h"

namespace ppl::runtime {

Tape::Tape(const BoundModel &model)
    : Machine(model), cursors(model.description.statements.size()),
      labelSums(cursors.size()), matrixSteps(std::make_unique<MatrixSteps>()) {}

Tape::~Tape() = default;

void Tape::clear() {
  std::fill_n(adjoints, nodeCount, Adjoint());
  nodeCount = linkCount = work = 0;
  matrixSteps->clear();
  arena.rewind(0);
  newNodes(std::ssize(coordinates));
}

/// Gives how many items the buffer then holds.
static int64_t growTape(Buffer &storage, int64_t count, size_t itemBytes) {
  if (count > UINT32_MAX)
    throw Error("a gradient needs more than 4 billion intermediate values");
  requireMemory(static_cast<double>(count) * static_cast<double>(itemBytes),
                "the tape of a gradient", "--threads");
  storage.grow(count * itemBytes);
  return count;
}

void Tape::makeRoomForNodes(int64_t count) {
  nodeRoom = growTape(nodeStorage, 2 * (nodeCount + count), sizeof(Adjoint));
  adjoints = nodeStorage.data<Adjoint>();
}

void Tape::makeRoomForLinks() {
  linkRoom = growTape(linkStorage, 2 * linkRoom + 256, sizeof(Link));
  links = linkStorage.data<Link>();
}

/// The number of reals in a value.
static int64_t sizeOf(Word value, unsigned rank) {
  if (rank == 0)
    return 1;
  const Array &array = *fromWord<const Array *>(value);
  int64_t size = rank == 1 ? array.length : 0;
  for (int64_t i = 0; rank > 1 && i < array.length; ++i)
    size += sizeOf(array.integer(i), rank - 1);
  return size;
}

int64_t Tape::linkMatrix(MatrixStep kind, Operand left, Operand right,
                         Operand result) {
  int64_t first = newNodes(sizeOf(toWord(result.values), 1 + result.isMatrix));
  work += matrixSteps->push(kind, left, right, result, first);
  link(blankNode, blankNode, 0);
  return first;
}

void Tape::unwind(int64_t mark) {
  constexpr int64_t workOfLink = 4;
  work += workOfLink * (linkCount - mark);
  Adjoint *sums = adjoints;
  for (const Link *entry = links + linkCount, *end = links + mark;
       entry != end;) {
    --entry;
    if (entry->target == blankNode) [[unlikely]]
      matrixSteps->unwindLast(sums);
    // A value that nothing used may have a derivative that is not finite.
    else if (double adjoint = sums[entry->target].sum; adjoint != 0)
      sums[entry->source].sum += adjoint * entry->derivative;
  }
  linkCount = mark;
}

double Tape::sumOut(int64_t statement, int64_t tableNode, bool isChain) {
  constexpr int64_t workOfEntry = 12;
  LabelSum &sum = labelSums[statement];
  sum.tableNode = tableNode;
  work += workOfEntry * sum.siteCount * sum.classCount *
          (isChain ? sum.classCount : 1);
  return sum.sum(tableOf(sum), isChain);
}

Array *Tape::derivativesOf(const Distribution &distribution,
                           const Parameters &parameters, Word value,
                           int64_t position,
                           std::optional<bool> isOfUpperTail) {
  const Signature &signature = distribution.signature;
  int64_t size = position == 0
                     ? sizeOf(value, signature.result.rank)
                     : sizeOf(parameters[position - 1],
                              signature.parameters[position - 1].type.rank);
  Array *derivatives = arena.allocateShared(size);
  auto *reals = reinterpret_cast<double *>(derivatives->elements());
  std::fill_n(reals, size, 0.0);
  if (isOfUpperTail)
    writeTailDerivatives(distribution, parameters, fromWord<double>(value),
                         *isOfUpperTail, position, reals);
  else if (distribution.isValid(parameters) &&
           (signature.result.rank == 0 ||
            fromWord<const Array *>(value)->length ==
                distribution.support(parameters).length))
    distribution.writeDerivatives(parameters, value, position, reals);
  return derivatives;
}

} // namespace ppl::runtime
