// Faults in a model, its data or a run, as the user will read them.

#ifndef PPL_RUNTIME_SUPPORT_ERROR_H
#define PPL_RUNTIME_SUPPORT_ERROR_H

#include <cstdint>
#include <exception>
#include <string>
#include <vector>

namespace ppl::runtime {

/// A place in a user's file. A line or column of 0 is unknown.
struct Place {
  std::string file;
  int64_t line = 0;
  /// In bytes, from 1.
  int64_t column = 0;
  /// The text of the line, shown above a caret when it is not empty.
  std::string sourceLine;
};

struct Note {
  Place place;
  std::string message;
};

struct Diagnostic {
  Place place;
  std::string message;
  std::vector<Note> notes;

  /// `file:line:column: severity: message`, the source line, a caret and the
  /// notes. Ends in a newline.
  std::string render(const char *severity) const;
};

/// Ends a command with exit status 1. It never crosses the embedding interface.
class Error : public std::exception {
public:
  explicit Error(Diagnostic diagnostic) : diagnostic(std::move(diagnostic)) {}
  explicit Error(std::string message) : Error({}, std::move(message)) {}
  Error(Place place, std::string message)
      : diagnostic{std::move(place), std::move(message), {}} {}

  const char *what() const noexcept override {
    return diagnostic.message.c_str();
  }

  Diagnostic diagnostic;
};

/// An int that does not fit in 64 bits, which a wild proposal can cause.
class IntOverflow : public Error {
public:
  using Error::Error;
};

/// The exception that is being handled, as the user should read it.
Diagnostic describeException();

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_ERROR_H
