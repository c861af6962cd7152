// Random programs that mix reals with discrete structure.

#ifndef PPL_TEST_UNIT_INFERENCE_GENERATEDPROGRAM_H
#define PPL_TEST_UNIT_INFERENCE_GENERATEDPROGRAM_H

#include <cstdint>
#include <string>

namespace ppl::runtime {

/// It observes each element of the data `y` as a normal with sd `noise`, whose
/// mean it records as `mean_1`, `mean_2`, ... Its other records are `stat_*`.
struct GeneratedProgram {
  explicit GeneratedProgram(uint64_t seed);

  static constexpr double noise = 0.7;

  std::string source;
  int64_t observationCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_TEST_UNIT_INFERENCE_GENERATEDPROGRAM_H
