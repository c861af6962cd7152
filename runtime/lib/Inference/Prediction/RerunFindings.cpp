#include "ppl/Runtime/Inference/RerunFindings.h"

#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

static std::string listAddresses(const std::set<std::string> &addresses) {
  constexpr size_t mostShown = 3;
  std::string list;
  size_t shown = 0;
  for (const std::string &address : addresses) {
    if (shown == mostShown)
      return concat(list, " and ", addresses.size() - shown, " more");
    list += concat(shown++ > 0 ? ", '" : "'", address, "'");
  }
  return list;
}

static bool hasColumn(const Statement &source,
                      std::span<const Column> columns) {
  std::string glob = source.address.str() + (source.type.rank > 0 ? "[*]" : "");
  // An address that is wholly computed would match any column.
  return glob != "*" && std::ranges::any_of(columns, [&](const Column &column) {
           return matchesGlob(glob, column.name);
         });
}

std::vector<RerunFindings::Remark>
RerunFindings::freshLatents(const Description &description,
                            std::span<const Column> columns) const {
  std::vector<Remark> remarks;
  for (const auto &[index, latent] : latents) {
    if (latent.freshAddresses.empty())
      continue;
    const Statement &source = description.statements[index];
    Remark remark{
        description.diagnose(
            source.place,
            concat("the draws lack ", listAddresses(latent.freshAddresses),
                   ", so this statement was drawn afresh there")),
        latent.wasKept || hasColumn(source, columns)};
    if (!remark.isExpected)
      remark.diagnostic.notes.push_back(
          {{},
           "they have no site of it at all; if --keep left its columns out, "
           "fit again with them"});
    remarks.push_back(std::move(remark));
  }
  return remarks;
}

std::vector<Diagnostic>
RerunFindings::warnings(const Description &description) const {
  std::vector<Diagnostic> warnings = invalidParameters.warnings(description);
  std::set<int64_t> freshFactors;
  for (const auto &[index, latent] : latents)
    if (!latent.freshAddresses.empty())
      freshFactors.insert(description.statements[index].factor);
  for (const Statement &source : description.statements)
    if (source.kind == Statement::Kind::Factor && source.failure.empty() &&
        std::ranges::any_of(source.dependsOn, [&](int64_t factor) {
          return freshFactors.contains(factor);
        }))
      warnings.push_back(description.diagnose(
          source.place,
          "this factor depends on a latent that was drawn afresh, "
          "and the new values take no account of it"));
  return warnings;
}

} // namespace ppl::runtime
