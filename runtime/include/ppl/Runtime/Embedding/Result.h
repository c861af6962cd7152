// How the embedding interface reports a fault.

#ifndef PPL_RUNTIME_EMBEDDING_RESULT_H
#define PPL_RUNTIME_EMBEDDING_RESULT_H

#include "ppl/Runtime/Support/Error.h"

#include <variant>

namespace ppl::embedding {

using runtime::Diagnostic;

/// A value, or why there is none. Asking for the one that it lacks throws
/// `std::bad_variant_access`.
template <typename T>
class [[nodiscard]] Result {
public:
  Result(T value) : state(std::move(value)) {}
  Result(Diagnostic error) : state(std::move(error)) {}

  explicit operator bool() const { return state.index() == 0; }
  T &operator*() & { return std::get<T>(state); }
  const T &operator*() const & { return std::get<T>(state); }
  T operator*() && { return std::get<T>(std::move(state)); }
  T *operator->() { return &std::get<T>(state); }
  const T *operator->() const { return &std::get<T>(state); }
  const Diagnostic &error() const { return std::get<Diagnostic>(state); }

private:
  std::variant<T, Diagnostic> state;
};

} // namespace ppl::embedding

#endif // PPL_RUNTIME_EMBEDDING_RESULT_H
