// Functions that take part in a trace's updates for the length of a scope.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_SCOPEDCALLBACK_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_SCOPEDCALLBACK_H

#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

/// Chooses the values of new sites. `choose` takes the arguments of
/// `SamplingCallback::draw`.
template <typename Choose>
class ScopedCallback final : SamplingCallback {
public:
  ScopedCallback(Trace &trace, Choose choose)
      : trace(trace), choose(std::move(choose)),
        previous(trace.setCallback(this)) {}
  ~ScopedCallback() override { trace.setCallback(previous); }

private:
  Word draw(int64_t statement, const Parameters &parameters,
            const Text *address) override {
    return choose(statement, parameters, address);
  }

  Trace &trace;
  Choose choose;
  SamplingCallback *previous;
};

/// Gives the visited site its new value.
class ScopedContext : public Context {
protected:
  explicit ScopedContext(Trace &trace)
      : trace(trace), previous(trace.setContext(this)) {}
  ~ScopedContext() override { trace.setContext(previous); }

  Trace &trace;

private:
  Context *previous;
};

/// Gives it one and the same value.
class ScopedValue final : ScopedContext {
public:
  ScopedValue(Trace &trace, Word value) : ScopedContext(trace), value(value) {}

private:
  Word visit(const SiteView &) override { return value; }

  Word value;
};

/// The parameters are valid.
inline Word drawFromPrior(Trace &trace, int64_t statement,
                          const Parameters &parameters) {
  return *trace.draw(statement, *trace.statement(statement).distribution,
                     parameters, nullptr);
}

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_SCOPEDCALLBACK_H
