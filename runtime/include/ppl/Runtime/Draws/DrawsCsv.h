// The draws file.

#ifndef PPL_RUNTIME_DRAWS_DRAWSCSV_H
#define PPL_RUNTIME_DRAWS_DRAWSCSV_H

#include "ppl/Runtime/Draws/DrawStore.h"
#include "ppl/Runtime/Draws/OutputFile.h"

namespace ppl::runtime {

/// The caller commits the file.
void writeDrawsCsv(const DrawStore &store, OutputFile &file);

/// Reads a draws file, also as R or a spreadsheet saves it again. "-" is
/// standard input. Without an `lp__` column, every log density is NaN.
DrawStore readDrawsCsv(const std::string &path);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DRAWS_DRAWSCSV_H
