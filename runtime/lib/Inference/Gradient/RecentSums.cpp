#include "RecentSums.h"

#include <algorithm>

namespace ppl::runtime {

void RecentSums::keep(Reals position, const Tape &tape,
                      std::span<const int64_t> statements) {
  constexpr int64_t mostEntries = 16'000;
  int64_t size = 0;
  for (int64_t statement : statements)
    size += tape.labelSums[statement].tableSize();
  if (size > mostEntries)
    return;
  Entry &entry = entries[keptCount++ % entries.size()];
  entry.position.assign(position.begin(), position.end());

  entry.tables.clear();
  for (int64_t statement : statements) {
    const LabelSum &sum = tape.labelSums[statement];

    entry.tables.insert(entry.tables.end(), tape.tableOf(sum),
                        tape.tableOf(sum) + sum.tableSize());
  }
}

bool RecentSums::restore(Reals position, Tape &tape,
                         std::span<const int64_t> statements) const {
  auto kept = std::span(entries).first(std::min(keptCount, entries.size()));
  auto entry = std::ranges::find_if(kept, [&](const Entry &each) {
    return std::ranges::equal(each.position, position);
  });
  if (entry == kept.end())
    return false;
  const double *table = entry->tables.data();
  for (int64_t statement : statements) {
    const LabelSum &sum = tape.labelSums[statement];
    std::copy_n(table, sum.tableSize(), tape.tableOf(sum));
    table += sum.tableSize();
  }
  return true;
}

} // namespace ppl::runtime
