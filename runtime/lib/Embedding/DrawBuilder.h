// Gives the cells of a chain's draws their names.

#ifndef PPL_RUNTIME_LIB_EMBEDDING_DRAWBUILDER_H
#define PPL_RUNTIME_LIB_EMBEDDING_DRAWBUILDER_H

#include "ppl/Runtime/Embedding/Draw.h"

namespace ppl::embedding {

class DrawBuilder : public runtime::DrawSink {
public:
  void addColumn(std::string_view name, std::string_view family) override;
  void addDraw(const runtime::Draw &source) override;

  Draw draw;

private:
  std::vector<decltype(Draw::positions)::iterator> columns;
};

} // namespace ppl::embedding

#endif // PPL_RUNTIME_LIB_EMBEDDING_DRAWBUILDER_H
