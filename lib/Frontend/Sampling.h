// sample, factor, record and logpdf.

#ifndef PPL_LIB_FRONTEND_SAMPLING_H
#define PPL_LIB_FRONTEND_SAMPLING_H

#include "Generator.h"

namespace ppl::frontend {

Typed generateSample(Generator &generator, const Expr &call);
void generateFactor(Generator &generator, const Expr &call);
void generateRecord(Generator &generator, const Expr &call);
Typed generateLogDensity(Generator &generator, const Expr &call);

} // namespace ppl::frontend

#endif // PPL_LIB_FRONTEND_SAMPLING_H
