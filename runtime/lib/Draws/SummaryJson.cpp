#include "ppl/Runtime/Draws/SummaryFormat.h"
#include "ppl/Runtime/Support/Format.h"
#include "ppl/Runtime/Support/JsonWriter.h"

namespace ppl::runtime {

static std::string variableJson(const VariableSummary &variable) {
  JsonWriter json;
  json.object([&] {
    json.field("name", variable.name);
    json.field("mean", variable.mean);
    json.field("sd", variable.sd);
    json.field("q5", variable.q5);
    json.field("q50", variable.q50);
    json.field("q95", variable.q95);
    json.field("mcse_mean", variable.mcseMean);
    json.field("ess_bulk", variable.essBulk);
    json.field("ess_tail", variable.essTail);
    json.field("rhat", variable.rhat);
    json.field("present", variable.present);
  });
  return json.text();
}

std::string formatSummaryJson(const Summary &summary) {
  std::string text =
      concat("{\"chains\":", summary.chainCount,
             ",\"draws\":", summary.drawCount, ",\"variables\":[");
  const char *separator = "\n";
  for (const VariableSummary &variable : summary.variables) {
    text.append(separator).append(variableJson(variable));
    separator = ",\n";
  }
  return text + "\n]}\n";
}

} // namespace ppl::runtime
