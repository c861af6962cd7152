// A callback that takes the place of another for a while.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_SCOPEDCALLBACK_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_SCOPEDCALLBACK_H

#include "ppl/Runtime/Trace/Trace.h"

#include <utility>

namespace ppl::runtime {

class ScopedCallback : public SamplingCallback {
protected:
  explicit ScopedCallback(Trace &trace)
      : trace(trace), previous(trace.setCallback(this)) {}
  ~ScopedCallback() override { trace.setCallback(previous); }

  Word drawFromPrior(int64_t statement, const Parameters &parameters) {
    return *trace.draw(statement, distributionOf(statement), parameters,
                       nullptr);
  }
  const Distribution &distributionOf(int64_t statement) const {
    return *trace.statement(statement).distribution;
  }

  Trace &trace;

private:
  SamplingCallback *previous;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_SCOPEDCALLBACK_H
