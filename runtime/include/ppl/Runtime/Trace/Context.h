// How an inference method gives visit, score and read their meaning.

#ifndef PPL_RUNTIME_TRACE_CONTEXT_H
#define PPL_RUNTIME_TRACE_CONTEXT_H

#include "ppl/Runtime/Distributions/Distribution.h"

namespace ppl::runtime {

struct Text;

/// A site as a slice meets it.
struct SiteView {
  int64_t statement;
  /// Null for a `factor`, whose value is its log density.
  const Distribution *distribution;
  Parameters parameters;
  Word value;
};

/// Takes part in an update. Without one, a visit draws from the statement's
/// proposal, inline.
class Context {
public:
  virtual ~Context() = default;

  /// The new value of the visited site. An array keeps its length, and has to
  /// last only until the update returns.
  virtual Word visit(const SiteView &site) = 0;
  /// These two are called only by slices of the `open` flavour. Scoring gives
  /// the log density that the trace is to use.
  virtual double score(const SiteView &site, double logDensity) {
    return logDensity;
  }
  virtual void read(int64_t statement, Word value) {}
};

/// Chooses the values of new sites, which otherwise come from the prior.
class SamplingCallback {
public:
  virtual ~SamplingCallback() = default;

  /// The parameters are valid. `address` is null unless the statement is keyed
  /// or the trace wants its addresses.
  virtual Word draw(int64_t statement, const Parameters &parameters,
                    const Text *address) = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_CONTEXT_H
