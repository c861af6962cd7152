#include "Report.h"

#include "Bytes.h"

namespace ppl::runtime::mpi {

template <>
constexpr std::tuple membersOf<Place>{&Place::file, &Place::line,
                                      &Place::column, &Place::sourceLine};
template <>
constexpr std::tuple membersOf<Note>{&Note::place, &Note::message};
template <>
constexpr std::tuple membersOf<Diagnostic>{
    &Diagnostic::place, &Diagnostic::message, &Diagnostic::notes};
template <>
constexpr std::tuple membersOf<InvalidParameters::Entry>{
    &InvalidParameters::Entry::count, &InvalidParameters::Entry::inWarmUp,
    &InvalidParameters::Entry::first};
template <>
constexpr std::tuple membersOf<InvalidParameters>{&InvalidParameters::entries};
template <>
constexpr std::tuple membersOf<KernelStatistics>{
    &KernelStatistics::statement, &KernelStatistics::kernel,
    &KernelStatistics::proposals, &KernelStatistics::accepted,
    &KernelStatistics::seconds};
template <>
constexpr std::tuple membersOf<TrajectoryStatistics>{
    &TrajectoryStatistics::count, &TrajectoryStatistics::steps,
    &TrajectoryStatistics::saturated, &TrajectoryStatistics::divergences};
// Those of bbvi, and the first chain's plan, stay on rank 0.
template <>
constexpr std::tuple membersOf<Statistics>{
    &Statistics::setupSeconds,      &Statistics::inferenceSeconds,
    &Statistics::updates,           &Statistics::accepted,
    &Statistics::evaluations,       &Statistics::logEvidence,
    &Statistics::extinction,        &Statistics::kernels,
    &Statistics::invalidParameters, &Statistics::warnings,
    &Statistics::trajectories,      &Statistics::sweepsPerDraw};
template <>
constexpr std::tuple membersOf<Report>{&Report::fault, &Report::statistics,
                                       &Report::metObservations,
                                       &Report::metStart};

std::string Report::encode() const {
  ByteWriter writer;
  writer.write(*this);
  return std::move(writer.bytes);
}

Report Report::decode(const std::string &bytes) {
  return ByteReader(bytes).next<Report>();
}

} // namespace ppl::runtime::mpi
