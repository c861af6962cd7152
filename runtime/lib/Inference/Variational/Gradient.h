// Gradients of the ELBO.

#ifndef PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_GRADIENT_H
#define PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_GRADIENT_H

#include "Pathwise.h"
#include "State/Rejections.h"

#include "ppl/Runtime/Inference/Settings.h"
#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

/// The variational factor of one address and support.
struct VariationalFactor {
  /// Keeps the draw's scores after those of the samples that have signals.
  Family::Sample draw(const Support &support, Trace &trace);
  /// Takes the gradient of the model's log density at that draw.
  void addPathwise(Reals derivatives);

  const Text *address;
  std::unique_ptr<Family> family;
  /// Where its coordinates are, if the joint Gaussian has taken them over.
  std::optional<size_t> jointIndex = {};
  /// By parameter: the sums of this step's pathwise gradients, and of their
  /// squares.
  std::vector<std::pair<double, double>> pathwiseSums = {};
  /// Of the last estimate, by parameter; empty if no sample met the address.
  std::vector<double> gradient = {};
  /// Of the one-sample gradient.
  std::vector<double> variance = {};

  /// For each sample that met it: a score for each parameter, and the part of
  /// log p - log q that can change with it.
  std::vector<double> scores = {};
  std::vector<double> signals = {};
  /// The mean signal and its sd in the last estimate that had any.
  double usualSignal = 0;
  double signalSpread = 0;
};

/// A site's signal leaves out every term that its slice shows to be independent
/// of it. A site whose existence, address or support it can change counts as
/// changed too, so the estimate stays unbiased under stochastic control flow.
class GradientEstimator : SamplingCallback {
public:
  /// Without `usesGradients`, the score function serves for every latent.
  GradientEstimator(const BoundModel &model, const Settings &settings,
                    bool usesGradients = false);

  /// Sets the gradients, and gives the ELBO over the samples that were
  /// possible; NaN if none was.
  double estimate();
  /// Draws one trace from the fit. Gives false if its density is zero.
  bool drawTrace();

  /// log p - log q of that trace.
  double logRatio() const;

  /// The factor for a site, which is made when it is first needed.
  VariationalFactor &factorOf(int64_t statement, const Parameters &parameters,
                              const Text *address);
  /// False once blankets have turned out not to hold for the data.
  bool hasBlankets() const { return usesBlankets; }

  Trace trace;
  /// In the order in which they were met.
  std::deque<VariationalFactor> factors;
  Rejections rejections;
  /// Null if no latent is smooth, or gradients are not used.
  std::unique_ptr<Pathwise> pathwise;
  /// Of the samples in all estimates: those that gave the smooth latents no
  /// gradient.
  int64_t lostCount = 0;

private:
  Word draw(int64_t statement, const Parameters &parameters,
            const Text *address) override;
  double addSignals();
  void finish(VariationalFactor &factor) const;

  const Settings &settings;
  TextMap<std::vector<VariationalFactor *>> byAddress;
  /// By latent of the current trace; null for one with a pathwise gradient.
  std::vector<VariationalFactor *> met;
  std::vector<double> logVariational;
  double logJoint = 0;
  std::vector<char> needsEvenRows;
  bool usesBlankets;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_GRADIENT_H
