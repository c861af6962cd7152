#include "ppl/Runtime/Draws/ColumnNames.h"
#include "ppl/Runtime/Draws/SummaryFormat.h"
#include "ppl/Runtime/Support/Format.h"

#include <rapidjson/stringbuffer.h>
#include <rapidjson/writer.h>

#include <cmath>

namespace ppl::runtime {

static std::string variableJson(const VariableSummary &variable) {
  rapidjson::StringBuffer buffer;
  rapidjson::Writer writer(buffer);
  auto figure = [&](const char *key, double value) {
    writer.Key(key);
    if (std::isnan(value))
      writer.Null();
    else if (std::isinf(value))
      writer.String(value > 0 ? "Infinity" : "-Infinity");
    else
      writer.Double(value);
  };
  std::string name = toValidUtf8(variable.name);
  writer.StartObject();
  writer.Key("name");
  writer.String(name.data(), name.size());
  figure("mean", variable.mean);
  figure("sd", variable.sd);
  figure("q5", variable.q5);
  figure("q50", variable.q50);
  figure("q95", variable.q95);
  figure("mcse_mean", variable.mcseMean);
  figure("ess_bulk", variable.essBulk);
  figure("ess_tail", variable.essTail);
  figure("rhat", variable.rhat);
  figure("present", variable.present);
  writer.EndObject();
  return {buffer.GetString(), buffer.GetSize()};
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
