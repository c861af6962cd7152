// The running mean and scatter of the finite values in a series.

#ifndef PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_FINITEMEAN_H
#define PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_FINITEMEAN_H

#include <cmath>

namespace ppl::runtime {

struct FiniteMean {
  void add(double value) {
    if (!std::isfinite(value))
      return;
    double gap = value - mean;
    mean += gap / ++count;
    squares += gap * (value - mean);
  }
  double squaredError() const { return squares / (count * (count - 1)); }

  double count = 0;
  double mean = 0;
  double squares = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_FINITEMEAN_H
