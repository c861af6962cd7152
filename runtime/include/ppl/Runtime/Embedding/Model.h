// Runs a compiled model inside a user's program.

#ifndef PPL_RUNTIME_EMBEDDING_MODEL_H
#define PPL_RUNTIME_EMBEDDING_MODEL_H

#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Embedding/Draw.h"
#include "ppl/Runtime/Embedding/Inputs.h"
#include "ppl/Runtime/Embedding/Result.h"
#include "ppl/Runtime/Inference/Settings.h"

#include <functional>
#include <memory>

namespace ppl::embedding {

using runtime::CompiledModel;
using runtime::Method;
using runtime::Settings;

/// The figures are those of `--stats`.
struct Report {
  bool wasStopped = false;
  int64_t densityEvaluations = 0;
  std::optional<double> acceptanceRate;
  std::optional<double> logEvidence;
  std::optional<double> elbo;
  std::vector<Diagnostic> warnings;
};

/// Gives false to stop the run. It is called by the run's threads, one at a
/// time, and each chain's draws come in order.
using DrawCallback = std::function<bool(const Draw &)>;

/// A model with its inputs. Copies are cheap, and threads may share one.
class Model {
public:
  /// `compiled` is an object's `extern "C" const CompiledModel ppl_model_NAME`.
  static Result<Model> load(const CompiledModel &compiled,
                            const Inputs &inputs = {});

  Result<Report> run(const Settings &settings,
                     const DrawCallback &onDraw) const;

private:
  friend class Trace;
  struct State;

  explicit Model(std::shared_ptr<const State> state)
      : state(std::move(state)) {}

  std::shared_ptr<const State> state;
};

} // namespace ppl::embedding

#endif // PPL_RUNTIME_EMBEDDING_MODEL_H
