// What lies behind a `Model`, and the border where faults become values.

#ifndef PPL_RUNTIME_LIB_EMBEDDING_MODELSTATE_H
#define PPL_RUNTIME_LIB_EMBEDDING_MODELSTATE_H

#include "ppl/Runtime/Embedding/Model.h"

namespace ppl::embedding {

struct Model::State {
  State(const CompiledModel &compiled, const Inputs &inputs);

  runtime::Description description;
  runtime::BoundModel bound;
  runtime::AddressValues start;
};

template <typename Work>
auto catchFaults(Work work) -> Result<decltype(work())> {
  try {
    return work();
  } catch (const std::exception &) {
    return runtime::describeException();
  }
}

} // namespace ppl::embedding

#endif // PPL_RUNTIME_LIB_EMBEDDING_MODELSTATE_H
