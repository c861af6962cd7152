// Holds the signals of the gradient to what makes them unbiased.

#ifndef PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_SIGNALCHECK_H
#define PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_SIGNALCHECK_H

#include "Gradient.h"

namespace ppl::runtime {

/// A site's signal may leave out just those terms of log p - log q that do not
/// change with it. So if only that site is drawn again, with whatever sites it
/// brings in or gives another support, the part left out must stay the same.
class SignalCheck : SamplingCallback {
public:
  SignalCheck(GradientEstimator &estimator, Random random);

  struct Latent {
    const Text *address;
    int64_t statement;
    Support support;
    /// An array is kept until the next pair is drawn.
    Word value;
    double logVariational;
  };
  struct Sample {
    std::vector<Latent> latents;
    double logDensity = 0;
    /// Of the site that is drawn again.
    double signal = 0;
  };

  /// Two samples of the fit that differ in one site. Nothing if either is
  /// impossible, or that site's signal is all of log p - log q.
  std::optional<std::array<Sample, 2>> drawPair();

  /// Throws if a new pair shows a term that is wrongly left out.
  void verify();

private:
  Word draw(int64_t statement, const Parameters &parameters,
            const Text *address) override;
  std::optional<double> signalOf(const Sample &sample);

  GradientEstimator &estimator;
  Trace trace;
  Arena arrays;
  std::vector<Latent> drawn;
  /// The latents that the second sample keeps.
  std::map<const Text *, Latent> kept;
  size_t chosen = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_SIGNALCHECK_H
