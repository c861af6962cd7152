// A drawer that takes the place of another for a while.

#ifndef PPL_RUNTIME_LIB_INFERENCE_SCOPEDDRAWER_H
#define PPL_RUNTIME_LIB_INFERENCE_SCOPEDDRAWER_H

#include "ppl/Runtime/Trace/Trace.h"

#include <utility>

namespace ppl::runtime {

class ScopedDrawer : public Drawer {
protected:
  explicit ScopedDrawer(Trace &trace)
      : trace(trace), previous(trace.setDrawer(this)) {}
  ~ScopedDrawer() override { trace.setDrawer(previous); }

  Word drawFromPrior(int64_t statement, const Parameters &parameters) {
    return *trace.draw(statement, distributionOf(statement), parameters,
                       nullptr);
  }
  const Distribution &distributionOf(int64_t statement) const {
    return *trace.statement(statement).distribution;
  }

  Trace &trace;

private:
  Drawer *previous;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_SCOPEDDRAWER_H
