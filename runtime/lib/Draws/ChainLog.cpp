#include "ChainLog.h"

namespace ppl::runtime {

uint32_t NameTable::intern(std::string_view name, std::string_view family) {
  std::lock_guard lock(mutex);
  if (auto known = idByName.find(name); known != idByName.end())
    return known->second;
  uint32_t id = entries.size();
  entries.push_back({std::string(name), std::string(family)});
  idByName.emplace(entries.back().name, id);
  return id;
}

void ChainLog::addColumn(std::string_view name, std::string_view family) {
  std::lock_guard lock(mutex);
  if (!frozen)
    ids.push_back(shared.names.intern(name, family));
  ++columnCount;
}

void ChainLog::addDraw(const Draw &draw) {
  size_t needed = DrawRecord::mostWords(draw);
  Extent extent = published.load(std::memory_order_relaxed);
  if (extent.words + needed > capacity) [[unlikely]] {
    if (!makeRoom(needed))
      return;
    extent = published.load(std::memory_order_relaxed);
  }
  extent.words += DrawRecord::encode(draw, columnCount, &buffer[extent.words]);
  ++extent.draws;
  published.store(extent, std::memory_order_release);
}

bool ChainLog::makeRoom(size_t words) {
  std::lock_guard lock(mutex);
  if (frozen)
    return false;
  Extent extent = published.load();
  if (extent.words > 0 && extent.words + words > shared.blockWords) {
    uint64_t offset = shared.spool.append({buffer.get(), extent.words});
    blocks.push_back({offset, extent.words});
    spooledDraws += extent.draws;
    extent = {};
    published.store(extent);
  }
  if (extent.words + words > capacity) {
    size_t larger = std::max(extent.words + words,
                             std::min(4 * capacity, shared.blockWords));
    auto grown = std::make_unique_for_overwrite<uint64_t[]>(larger);
    std::copy_n(buffer.get(), extent.words, grown.get());
    buffer = std::move(grown);
    capacity = larger;
  }
  return true;
}

void ChainLog::freeze() {
  std::lock_guard lock(mutex);
  if (!frozen)
    frozenExtent = published.load();
  frozen = true;
}

uint64_t ChainLog::drawCount() const {
  std::lock_guard lock(mutex);
  return spooledDraws + (frozen ? frozenExtent : published.load()).draws;
}

void ChainLog::forEachRecord(
    const std::function<void(DrawRecord)> &visit) const {
  auto visitAll = [&](const uint64_t *words, size_t count) {
    for (size_t at = 0; at < count; at += DrawRecord(words + at).wordCount())
      visit(DrawRecord(words + at));
  };
  std::vector<uint64_t> words;
  for (const Block &block : blocks) {
    words.resize(block.words);
    shared.spool.read(block.offset, words);
    visitAll(words.data(), words.size());
  }
  visitAll(buffer.get(), frozenExtent.words);
}

} // namespace ppl::runtime
