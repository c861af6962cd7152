// Faults in the text of a model.

#ifndef PPL_FRONTEND_COMPILEERROR_H
#define PPL_FRONTEND_COMPILEERROR_H

#include "ppl/Runtime/Support/Format.h"

#include <cstdint>
#include <string>
#include <vector>

namespace ppl::frontend {

/// A place in the source, in bytes from its start.
using Offset = uint32_t;

/// Thrown within the front end; `importModel` turns it into a diagnostic.
struct CompileError {
  struct Note {
    Offset place;
    std::string message;
  };

  template <typename... Parts>
  explicit CompileError(Offset place, const Parts &...parts)
      : place(place), message(runtime::concat(parts...)) {}

  template <typename... Parts>
  CompileError note(Offset where, const Parts &...parts) && {
    notes.push_back({where, runtime::concat(parts...)});
    return std::move(*this);
  }

  Offset place;
  std::string message;
  std::vector<Note> notes;
};

} // namespace ppl::frontend

#endif // PPL_FRONTEND_COMPILEERROR_H
