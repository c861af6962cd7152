#include "LagProducts.h"

#include <unsupported/Eigen/FFT>

#include <bit>

namespace ppl::runtime {

double lagProduct(std::span<const double> values, size_t lag) {
  if (lag >= values.size())
    return 0;
  using Vector = Eigen::Map<const Eigen::VectorXd>;
  Eigen::Index count = values.size() - lag;
  return Vector(values.data(), count).dot(Vector(&values[lag], count));
}

struct AllLagProducts::Workspace {
  Eigen::FFT<double> fft;
  std::vector<double> padded;
  std::vector<std::complex<double>> spectrum;
};

AllLagProducts::AllLagProducts() : workspace(std::make_unique<Workspace>()) {
  workspace->fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
}

AllLagProducts::~AllLagProducts() = default;

void AllLagProducts::addTo(std::span<double> sums,
                           std::span<const double> values) {
  auto &[fft, padded, spectrum] = *workspace;
  // The zeros keep the end of the series from wrapping round to its start.
  size_t size = std::bit_ceil(2 * values.size());
  padded.assign(values.begin(), values.end());
  padded.resize(size);
  spectrum.resize(size / 2 + 1);
  fft.fwd(spectrum.data(), padded.data(), size);
  for (std::complex<double> &term : spectrum)
    term = std::norm(term);
  fft.inv(padded.data(), spectrum.data(), size);
  for (size_t lag = 0; lag < values.size(); ++lag)
    sums[lag] += padded[lag];
}

} // namespace ppl::runtime
