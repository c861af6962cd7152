#include "ppl/Runtime/Inference/Plan.h"

#include "ppl/Runtime/Model/Description.h"
#include "ppl/Runtime/Support/Format.h"
#include "ppl/Runtime/Support/JsonWriter.h"

namespace ppl::runtime {

Part partNamed(std::string_view name) {
  auto hyphenate = [](char letter) { return letter == ' ' ? '-' : letter; };
  std::string known;
  for (size_t index = 0; index < std::size(partNames); ++index) {
    if (std::ranges::equal(name, partNames[index], {}, hyphenate, hyphenate))
      return static_cast<Part>(index);
    known += index == 0 ? "" : ", ";
    std::ranges::transform(partNames[index], std::back_inserter(known),
                           hyphenate);
  }
  throw Error(
      concat("--without '", name, "' names no part of mcmc; they are ", known));
}

Part Plan::kernelFor(const Entry &entry, int64_t statement) const {
  auto found = summed.find(statement);
  return found != summed.end() && entry.kernel <= Part::SummedChain
             ? found->second
             : entry.kernel;
}

std::vector<Part> Plan::kernelsOf(int64_t statement, bool areLeads) const {
  std::vector<Part> kernels;
  for (const Entry &entry : entries)
    if ((entry.isLead && entry.frequency > 0) == areLeads &&
        std::ranges::count(entry.block, statement))
      kernels.push_back(kernelFor(entry, statement));
  std::ranges::sort(kernels);
  kernels.erase(std::ranges::unique(kernels).begin(), kernels.end());
  return kernels;
}

void Plan::write(JsonWriter &json, const Description &description) const {
  auto writeStatement = [&](int64_t index) {
    const Statement &source = description.statements[index];
    json.field("factor", source.factor);
    json.field("line", description.places[source.place].place.line);
    json.field("address", source.address.str());
  };
  auto writeEntry = [&](const Entry &entry) {
    json.field("kernel", nameOf(entry.kernel));
    json.field("lead", entry.isLead);
    json.field("frequency", entry.frequency);
    json.key("block").array([&] {
      for (int64_t statement : entry.block)
        json.object([&] {
          writeStatement(statement);
          json.field("move", nameOf(kernelFor(entry, statement)));
        });
    });
  };
  json.object([&] {
    json.key("entries").array([&] {
      for (const Entry &entry : entries)
        json.object([&] { writeEntry(entry); });
    });
    json.key("declined").array([&] {
      for (const Refusal &refusal : refusals)
        json.object([&] {
          json.field("kernel", nameOf(refusal.kernel));
          writeStatement(refusal.statement);
          json.field("reason", refusal.reason);
        });
    });
  });
}

} // namespace ppl::runtime
