#include "ppl/Target/Jit.h"

#include "ppl/Conversion/Passes.h"
#include "ppl/Runtime/Support/Error.h"

#include "llvm/ExecutionEngine/Orc/LLJIT.h"

using namespace ppl;

static void check(llvm::Error error) {
  if (error)
    throw runtime::Error("cannot load the compiled model: " +
                         toString(std::move(error)));
}

template <typename T>
static T check(llvm::Expected<T> result) {
  check(result.takeError());
  return std::move(*result);
}

JitModel::JitModel(const std::string &object)
    : jit(check(llvm::orc::LLJITBuilder().create())) {
  check(jit->addObjectFile(llvm::MemoryBuffer::getMemBufferCopy(object)));
  model = check(jit->lookup(defaultModelSymbol))
              .toPtr<const runtime::CompiledModel *>();
}

JitModel::~JitModel() = default;
