// Turns offsets in the source into MLIR locations.

#ifndef PPL_FRONTEND_SOURCEMAP_H
#define PPL_FRONTEND_SOURCEMAP_H

#include "CompileError.h"

#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/Location.h"

#include <algorithm>

namespace ppl::frontend {

class SourceMap {
public:
  SourceMap(mlir::StringAttr file, std::string_view source) : file(file) {
    for (size_t i = 0; i < source.size(); ++i)
      if (source[i] == '\n')
        lineStarts.push_back(i + 1);
  }

  mlir::Location locate(Offset place) const {
    auto next = std::ranges::upper_bound(lineStarts, place);
    return mlir::FileLineColLoc::get(file, next - lineStarts.begin(),
                                     place - next[-1] + 1);
  }

private:
  mlir::StringAttr file;
  std::vector<Offset> lineStarts{0};
};

} // namespace ppl::frontend

#endif // PPL_FRONTEND_SOURCEMAP_H
