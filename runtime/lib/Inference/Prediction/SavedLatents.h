// Finds the values of latents in the columns of a draw.

#ifndef PPL_RUNTIME_LIB_INFERENCE_PREDICTION_SAVEDLATENTS_H
#define PPL_RUNTIME_LIB_INFERENCE_PREDICTION_SAVEDLATENTS_H

#include "ppl/Runtime/Draws/DrawSink.h"
#include "ppl/Runtime/Execution/Runner.h"

namespace ppl::runtime {

/// The reverse of `DrawWriter`, which spreads an array `w` over `w[1]`, ...
class SavedLatents {
public:
  void addColumn(std::string_view name);
  void load(const Draw &draw);

  /// The loaded value of the runner's pending site, if the draw has one. Throws
  /// if it has another type or length.
  std::optional<Word> find(Runner &runner);

  /// Throws if the pending record shows that it took the column of a latent,
  /// whose value was then not the latent's.
  void checkRecord(Runner &runner);

private:
  struct Entry {
    std::optional<Cell> cell;
    bool isLatent = false;
  };
  /// An address, or an element of its value at any depth.
  struct Node {
    std::optional<size_t> column;
    /// How many columns there were when it was looked for.
    size_t columnsSeen = 0;
    std::vector<Node> elements;
  };

  void checkElements(Runner &runner, Node &node, Word value, unsigned rank);
  /// Null if the loaded draw has none.
  Entry *entryOf(const Text *address, Node &node);
  std::optional<Word> findElements(Runner &runner, Node &node, unsigned rank);
  std::optional<Word> findScalar(Runner &runner, Node &node);

  std::unordered_map<std::string, size_t> columnOfName;
  /// By column, of the loaded draw.
  std::vector<Entry> entries;
  TextMap<Node> nodes;
  /// The indices of the element that is being looked for.
  std::vector<int64_t> indices;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_PREDICTION_SAVEDLATENTS_H
