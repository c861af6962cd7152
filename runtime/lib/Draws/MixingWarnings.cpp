#include "ppl/Runtime/Draws/MixingWarnings.h"

#include "Figures.h"

#include "ppl/Runtime/Draws/ColumnNames.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime {

/// With fewer draws, the figures of an address that comes and goes are noise.
static bool isTooRare(const VariableSummary &variable) {
  return variable.present < 1 && variable.count < 100;
}

static double zeroIfUndefined(double value) {
  return std::isnan(value) ? 0 : value;
}

MixingLimits::MixingLimits(const Summary &summary) {
  double decades = std::log10(std::max<size_t>(summary.variables.size(), 1));
  highestRhat = std::min(1.01 + 0.01 * decades, 1.05);
  lowestEss = 100.0 * std::min<size_t>(summary.chainCount, 4) /
              (1 + std::min(decades, 4.0) / 4);
  // Weights are judged as a whole.
  if (summary.isWeighted)
    lowestEss = 0;
}

double MixingLimits::rhatConcern(const VariableSummary &variable) const {
  if (isTooRare(variable))
    return 0;
  return zeroIfUndefined((variable.rhat - 1) * variable.present /
                         (highestRhat - 1));
}

double MixingLimits::essConcern(const VariableSummary &variable) const {
  if (isTooRare(variable))
    return 0;
  return zeroIfUndefined(lowestEss * variable.present /
                         std::fmin(variable.essBulk, variable.essTail));
}

double MixingLimits::presenceConcern(const VariableSummary &variable) const {
  constexpr double highestPresenceRhat = 1.1;
  if (isTooRare(variable))
    return 0;
  return zeroIfUndefined((variable.presenceRhat - 1) /
                         (highestPresenceRhat - 1));
}

bool MixingLimits::hasHighRhat(const VariableSummary &variable) const {
  return rhatConcern(variable) > 1;
}

bool MixingLimits::hasLowEss(const VariableSummary &variable) const {
  return essConcern(variable) > 1;
}

bool MixingLimits::hasUnevenPresence(const VariableSummary &variable) const {
  return presenceConcern(variable) > 1;
}

double MixingLimits::concern(const VariableSummary &variable) const {
  return std::max(
      {rhatConcern(variable), essConcern(variable), presenceConcern(variable)});
}

namespace {

/// The variables that have one kind of trouble.
class Offenders {
public:
  void add(const VariableSummary &variable, double badness,
           std::string detail = "") {
    entries.push_back({&variable, badness, std::move(detail)});
  }

  void warn(std::vector<Diagnostic> &warnings, const char *trouble,
            const char *advice) {
    if (!entries.empty())
      warnings.push_back({{}, concat(trouble, nameWorst()), {{{}, advice}}});
  }

private:
  struct Entry {
    const VariableSummary *variable;
    double badness;
    std::string detail;
  };

  std::string nameWorst() {
    constexpr size_t mostNamed = 3;
    std::ranges::sort(entries, {}, [](const Entry &entry) {
      return std::pair(-entry.badness, entry.variable);
    });
    size_t named = std::min(entries.size(), mostNamed);
    std::string text;
    for (size_t i = 0; i < named; ++i) {
      if (i > 0)
        text += i + 1 == entries.size() ? " and " : ", ";
      text += concat("'", printableName(entries[i].variable->name), "'");
      if (!entries[i].detail.empty())
        text += concat(" (", entries[i].detail, ")");
    }
    if (named < entries.size())
      text += concat(" and ", entries.size() - named, " more");
    return text;
  }

  std::vector<Entry> entries;
};

} // namespace

static std::vector<Diagnostic> weightWarnings(const Summary &summary) {
  double lowest = std::min(100.0, summary.drawCount / 2.0);
  if (summary.weightEss >= lowest)
    return {};
  return {{{},
           concat("the weights are uneven: ", summary.drawCount,
                  " draws are worth about ",
                  withDecimals(zeroIfUndefined(summary.weightEss), 0)),
           {{{}, "try more --particles, or --method mcmc"}}}};
}

std::vector<Diagnostic> mixingWarnings(const Summary &summary) {
  if (summary.isWeighted)
    return weightWarnings(summary);
  MixingLimits limits(summary);
  Offenders stuck, uneven, highRhat, lowEss;
  for (const VariableSummary &variable : summary.variables) {
    double ess = std::fmin(variable.essBulk, variable.essTail);
    if (limits.hasUnevenPresence(variable))
      uneven.add(variable, variable.presenceRhat);
    if (variable.isStuck && !isTooRare(variable)) {
      stuck.add(variable, variable.present);
      continue;
    }
    if (limits.hasHighRhat(variable))
      highRhat.add(variable, variable.rhat,
                   "R-hat " + withDecimals(variable.rhat, 3));
    if (limits.hasLowEss(variable))
      lowEss.add(variable, -ess, "ESS " + withDecimals(ess, 0));
  }

  std::vector<Diagnostic> warnings;
  stuck.warn(warnings, "the chains are stuck at different values of ",
             "no chain moved, so these figures describe the starting points; "
             "try a longer --warmup, start from plausible values with --init, "
             "or soften constraints that tie variables together");
  uneven.warn(warnings, "the chains disagree on whether draws have ",
              "they seldom cross between the model's branches; try a longer "
              "--warmup and more --draws, or priors that overlap more");
  highRhat.warn(
      warnings, "the chains have not mixed for ",
      "do not rely on these estimates yet; try a longer --warmup and "
      "more --draws, and if R-hat stays high, look in the report's plots "
      "for separate modes or swapped labels");
  lowEss.warn(warnings, "there are too few effective draws of ",
              "means and quantiles are imprecise; try more --draws or a larger "
              "--thin, or write strongly dependent variables in a non-centred "
              "form");
  return warnings;
}

} // namespace ppl::runtime
