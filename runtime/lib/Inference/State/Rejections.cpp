#include "Rejections.h"

#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime {

void Rejections::add(const Machine &machine) {
  const Rejection &rejection = machine.lastRejection;
  Entry &entry = entries[{rejection.statement,
                          rejection.address ? rejection.address->chars : ""}];
  if (entry.count++ == 0)
    entry.explanation = machine.explainRejection();
  else if (!hasVaried && totalCount < 100)
    hasVaried = entry.explanation != machine.explainRejection();
  ++totalCount;
}

void Rejections::merge(const Rejections &other) {
  for (const auto &[site, theirs] : other.entries)
    entries.try_emplace(site, Entry{0, theirs.explanation})
        .first->second.count += theirs.count;
  totalCount += other.totalCount;
}

Diagnostic Rejections::diagnose(const Description &description,
                                std::string_view lead,
                                std::string_view things) const {
  const auto &[site, entry] = *std::ranges::max_element(
      entries, {}, [](const auto &each) { return each.second.count; });
  const Statement &source = description.statements[site.first];
  std::string address =
      site.second.empty() ? source.address.str() : site.second;
  return description.diagnose(
      source.place,
      concat(lead, ": ",
             source.distribution ? concat("'", address, "'") : "this factor",
             " was impossible in ", entry.count, " of ", totalCount, " ",
             things, "; for example, ", entry.explanation));
}

} // namespace ppl::runtime
