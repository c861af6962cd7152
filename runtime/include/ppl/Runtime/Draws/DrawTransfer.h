// Moving draws between processes, and joining several sources in one chain.

#ifndef PPL_RUNTIME_DRAWS_DRAWTRANSFER_H
#define PPL_RUNTIME_DRAWS_DRAWTRANSFER_H

#include "ppl/Runtime/Draws/DrawSink.h"

#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

namespace ppl::runtime {

/// Turns draws into bytes for a DrawDecoder on a machine of the same kind.
class DrawEncoder : public DrawSink {
public:
  using Send = std::function<void(std::string_view chunk)>;

  /// No chunk is empty or longer than `chunkBytes`, however wide a draw is.
  explicit DrawEncoder(Send send, size_t chunkBytes = size_t{1} << 20);

  void addColumn(std::string_view name, std::string_view family) override;
  void addDraw(const Draw &draw) override;
  /// Sends what is left.
  void finish();

private:
  void sendFullChunks();

  Send send;
  size_t chunkBytes;
  std::string pending;
  std::vector<uint64_t> record;
};

/// Feeds a sink with what one DrawEncoder sent.
class DrawDecoder {
public:
  explicit DrawDecoder(DrawSink &sink) : sink(sink) {}

  void feed(std::string_view chunk);
  /// Throws if the bytes stopped in the middle of a draw.
  void finish() const;

private:
  void deliverDraw(std::string_view bytes);

  DrawSink &sink;
  size_t columnCount = 0;
  std::string pending;
  std::vector<uint64_t> record;
  std::vector<Cell> cells;
};

/// Appends several sources, each with its own column numbers, to a sink that
/// has no columns yet. Columns are matched by name.
class DrawMerger : public DrawSink {
public:
  explicit DrawMerger(DrawSink &target) : target(target) {}

  /// Call before each source. The offset is added to its log weights.
  void beginSource(double logWeightOffset = 0);

  void addColumn(std::string_view name, std::string_view family) override;
  void addDraw(const Draw &draw) override;

private:
  DrawSink &target;
  double offset = 0;
  std::unordered_map<std::string, uint32_t> targetColumnByName;
  std::vector<uint32_t> targetColumns;
  std::vector<Cell> cells;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DRAWS_DRAWTRANSFER_H
