// A trace that a user's inference method updates, one site at a time.

#ifndef PPL_RUNTIME_EMBEDDING_TRACE_H
#define PPL_RUNTIME_EMBEDDING_TRACE_H

#include "ppl/Runtime/Embedding/Context.h"
#include "ppl/Runtime/Embedding/Model.h"

namespace ppl::embedding {

/// What a proposal would do to the trace.
struct Update {
  /// New log density less old, and -inf if the new density is zero. It leaves
  /// out latents that come or go, since they are drawn from their priors.
  double logDensityChange;
  size_t latentCount;
};

/// For one thread at a time.
class Trace {
public:
  /// Draws from the prior until the density is not zero. The model must have
  /// the `open` flavour, and the context must outlive the trace.
  static Result<Trace> start(const Model &model, Context &context,
                             Random random);

  Trace(Trace &&) noexcept;
  Trace &operator=(Trace &&) noexcept;
  ~Trace();

  /// Runs the slice of one latent site, counted from 0. After an error the
  /// trace is as it was.
  Result<Update> propose(size_t latent);
  /// Keeps the last proposal, if there is one and its density is not zero.
  void accept();
  /// `propose` and `draw` also reject a proposal that is still open.
  void reject();

  /// Leaves an open proposal out.
  size_t latentCount() const;
  /// The trace's values and records, until the next call.
  Result<const Draw *> draw();
  /// The stream that the context and new latents draw from.
  Random &random();

private:
  struct State;

  explicit Trace(std::unique_ptr<State> state);

  std::unique_ptr<State> state;
};

} // namespace ppl::embedding

#endif // PPL_RUNTIME_EMBEDDING_TRACE_H
