// Runs Graphviz's `dot` on temporary files.

#include "Formats.h"

#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/Program.h"

namespace ppl::graph {

using llvm::StringRef;
using runtime::concat;
using runtime::Error;

namespace {

class TemporaryFile {
public:
  TemporaryFile() {
    check(llvm::sys::fs::createTemporaryFile("ppl-graph", "tmp", name));
    remover.setFile(name);
  }

  StringRef path() const { return name; }
  void write(StringRef text) const {
    std::error_code error;
    llvm::raw_fd_ostream stream(name, error);
    check(error);
    stream << text;
    stream.close();
    error = stream.error();
    // A stream that is destroyed with an error aborts the program.
    stream.clear_error();
    check(error);
  }
  std::string read() const {
    auto buffer = llvm::MemoryBuffer::getFile(name);
    check(buffer.getError());
    return (*buffer)->getBuffer().str();
  }

private:
  static void check(std::error_code error) {
    if (error)
      throw Error("cannot use a temporary file for Graphviz: " +
                  error.message());
  }

  llvm::SmallString<128> name;
  llvm::FileRemover remover;
};

} // namespace

std::string layOutAsSvg(StringRef dot) {
  // Laying out a dense graph can take hours.
  constexpr unsigned mostSeconds = 60;
  llvm::ErrorOr<std::string> program = llvm::sys::findProgramByName("dot");
  if (!program)
    throw Error("drawing the graph needs Graphviz's 'dot', which is not on the "
                "PATH; install the package 'graphviz'");

  TemporaryFile input, output, messages;
  input.write(dot);
  std::string failure;
  int status = llvm::sys::ExecuteAndWait(
      *program, {"dot", "-Tsvg"}, /*Env=*/std::nullopt,
      {input.path(), output.path(), messages.path()}, mostSeconds,
      /*MemoryLimit=*/0, &failure);
  std::string svg = output.read();
  if (status == 0 && StringRef(svg).contains("</svg>"))
    return svg;

  if (failure.empty())
    failure = StringRef(messages.read()).trim().split('\n').first;
  if (failure.empty())
    failure = status == 0 ? "it wrote no SVG" : concat("exit status ", status);
  throw Error("Graphviz's 'dot' failed: " + printable(failure));
}

} // namespace ppl::graph
