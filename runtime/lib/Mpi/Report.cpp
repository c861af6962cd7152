// Reports travel as CBOR, which keeps infinities and any bytes of text.

#include "Report.h"

#include <nlohmann/json.hpp>

template <typename T>
struct nlohmann::adl_serializer<std::optional<T>> {
  // NOLINTBEGIN(readability-identifier-naming)
  static void to_json(json &out, const std::optional<T> &value) {
    out = value ? json(*value) : json();
  }
  static void from_json(const json &in, std::optional<T> &value) {
    value = in.is_null() ? std::nullopt : std::optional(in.get<T>());
  }
  // NOLINTEND(readability-identifier-naming)
};

namespace ppl::runtime {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Place, file, line, column, sourceLine)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Note, place, message)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Diagnostic, place, message, notes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(InvalidParameters::Entry, count, first)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(InvalidParameters, entries)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(KernelFigures, statement, kernel, proposals,
                                   accepted, seconds)
// Those of bbvi stay on rank 0.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Figures, setupSeconds, inferenceSeconds,
                                   updates, accepted, evaluations, logEvidence,
                                   founders, extinction, kernels,
                                   invalidParameters, warnings)

namespace mpi {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Report, fault, figures, metObservations,
                                   metStart)

std::string Report::encode() const {
  std::string bytes;
  nlohmann::json::to_cbor(*this, bytes);
  return bytes;
}

Report Report::decode(const std::string &bytes) {
  return nlohmann::json::from_cbor(bytes).get<Report>();
}

} // namespace mpi
} // namespace ppl::runtime
