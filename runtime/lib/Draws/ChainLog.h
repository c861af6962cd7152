// One chain's draws: blocks in the spool, then a buffer.

#ifndef PPL_RUNTIME_LIB_DRAWS_CHAINLOG_H
#define PPL_RUNTIME_LIB_DRAWS_CHAINLOG_H

#include "DrawRecord.h"
#include "Spool.h"

#include <atomic>
#include <deque>
#include <unordered_map>

namespace ppl::runtime {

/// Numbers the column names of all chains, so that each is held once.
class NameTable {
public:
  uint32_t intern(std::string_view name, std::string_view family);
  /// Once every chain is frozen.
  const std::deque<Column> &columns() const { return entries; }

private:
  std::mutex mutex;
  std::deque<Column> entries;
  std::unordered_map<std::string_view, uint32_t> idByName;
};

/// What the chains of a store share.
struct SharedStorage {
  Spool spool;
  NameTable names;
  /// A buffer grows to this, or to one draw, before it is spooled.
  size_t blockWords = 0;
};

/// The writer takes no lock for a draw that fits the buffer: it appends, then
/// publishes the new extent. freeze() notes the extent under the lock. Later
/// draws land beyond it, and the buffer is never again moved or reused, since
/// that needs the lock. Aligned so that chains share no cache line.
class alignas(64) ChainLog : public DrawSink {
public:
  explicit ChainLog(SharedStorage &shared) : shared(shared) {}

  void addColumn(std::string_view name, std::string_view family) override;
  void addDraw(const Draw &draw) override;

  void freeze();
  uint64_t drawCount() const;

  // Once frozen.

  /// The NameTable's number for each of this chain's columns.
  std::span<const uint32_t> nameIds() const { return ids; }
  void forEachRecord(const std::function<void(DrawRecord)> &visit) const;

  double logWeightOffset = 0;

private:
  struct Extent {
    uint32_t words = 0;
    uint32_t draws = 0;
  };
  struct Block {
    uint64_t offset;
    size_t words;
  };

  bool makeRoom(size_t words);

  SharedStorage &shared;
  std::unique_ptr<uint64_t[]> buffer;
  size_t capacity = 0;
  size_t columnCount = 0;
  alignas(8) std::atomic<Extent> published{Extent{0, 0}};

  mutable std::mutex mutex;
  bool frozen = false;
  Extent frozenExtent;
  std::vector<uint32_t> ids;
  std::vector<Block> blocks;
  uint64_t spooledDraws = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_CHAINLOG_H
