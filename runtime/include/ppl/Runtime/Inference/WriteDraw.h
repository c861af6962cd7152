// Makes a draw of a trace.

#ifndef PPL_RUNTIME_INFERENCE_WRITEDRAW_H
#define PPL_RUNTIME_INFERENCE_WRITEDRAW_H

#include "ppl/Runtime/Execution/DrawWriter.h"
#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

void writeDraw(Trace &trace, DrawWriter &writer);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_INFERENCE_WRITEDRAW_H
