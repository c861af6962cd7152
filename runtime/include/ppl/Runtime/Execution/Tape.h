// The state that a compiled gradient runs with.

#ifndef PPL_RUNTIME_EXECUTION_TAPE_H
#define PPL_RUNTIME_EXECUTION_TAPE_H

#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Execution/LabelSum.h"
#include "ppl/Runtime/Execution/Machine.h"

#include <memory>

namespace ppl::runtime {

/// Its memory is kept from run to run, so a gradient allocates nothing once the
/// first is done.
class Tape : public Machine {
public:
  // Types of their own, so that alias analysis tells them apart.
  struct Input {
    double real = 0;
  };
  struct Adjoint {
    double sum = 0;
  };
  struct Held {
    Word word;
  };

  /// A vector or a matrix, and the nodes of its numbers, in its shape. There
  /// are none if they have no derivatives.
  struct Operand {
    const Array *values;
    const Array *nodes;
    bool isMatrix;
  };

  explicit Tape(const BoundModel &model);
  ~Tape();

  /// Empties the tape, and leaves a node with adjoint 0 for each coordinate.
  void clear();

  int64_t newNodes(int64_t count) {
    if (nodeCount + count > nodeRoom) [[unlikely]]
      makeRoomForNodes(count);
    return std::exchange(nodeCount, nodeCount + count);
  }
  void link(int64_t target, int64_t source, double derivative) {
    if (linkCount == linkRoom) [[unlikely]]
      makeRoomForLinks();
    Link &entry = links[linkCount++];
    entry.target = static_cast<uint32_t>(target);
    entry.source = static_cast<uint32_t>(source);
    entry.derivative = derivative;
  }
  /// Gives the first node of the result, whose others follow row by row.
  int64_t linkMatrix(MatrixStep kind, Operand left, Operand right,
                     Operand result);
  int64_t length() const { return linkCount; }
  /// Passes adjoints back along the tape, until it has this length.
  void unwind(int64_t mark);

  /// As `ppl.sum_out`.
  double sumOut(int64_t statement, int64_t tableNode, bool isChain);
  double *tableOf(const LabelSum &sum) const {
    return &adjoints[sum.tableNode].sum;
  }

  /// As `ppl.derivative`, where some operand is an array.
  Array *derivativesOf(const Distribution &distribution,
                       const Parameters &parameters, Word value,
                       int64_t position, std::optional<bool> isOfUpperTail);

  // By node.
  std::vector<Input> coordinates, precisions, weightedMeans;
  Adjoint *adjoints = nullptr;
  /// By statement: the node of its next coordinate, or its next index in
  /// `held`.
  std::vector<int64_t> cursors;
  std::vector<Held> held;
  /// By statement; only those of labels and chains are used.
  std::vector<LabelSum> labelSums;
  /// About how many operations the last run took.
  int64_t work = 0;

private:
  /// A target of `blankNode` stands for the last matrix step.
  struct Link {
    uint32_t target;
    uint32_t source;
    double derivative;
  };
  class MatrixSteps;

  [[gnu::cold]] void makeRoomForNodes(int64_t count);
  [[gnu::cold]] void makeRoomForLinks();

  Link *links = nullptr;
  int64_t nodeCount = 0, nodeRoom = 0, linkCount = 0, linkRoom = 0;
  Buffer nodeStorage, linkStorage;
  std::unique_ptr<MatrixSteps> matrixSteps;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_EXECUTION_TAPE_H
