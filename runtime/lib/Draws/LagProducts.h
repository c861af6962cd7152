// Sums of x[i] * x[i + lag], the heart of an autocovariance.

#ifndef PPL_RUNTIME_LIB_DRAWS_LAGPRODUCTS_H
#define PPL_RUNTIME_LIB_DRAWS_LAGPRODUCTS_H

#include <memory>
#include <span>

namespace ppl::runtime {

double lagProduct(std::span<const double> values, size_t lag);

/// All the lags at once, by FFT. It keeps its tables from call to call.
class AllLagProducts {
public:
  AllLagProducts();
  ~AllLagProducts();

  /// Adds the product at each lag of `values` to `sums[lag]`.
  void addTo(std::span<double> sums, std::span<const double> values);

private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_LAGPRODUCTS_H
