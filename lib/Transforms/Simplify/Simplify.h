// The stage that readies a model for the analyses.

#ifndef PPL_LIB_TRANSFORMS_SIMPLIFY_SIMPLIFY_H
#define PPL_LIB_TRANSFORMS_SIMPLIFY_SIMPLIFY_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// Normalises, fuses links and sets data-only work apart, unless that is done.
void simplifyModel(ModelOp model);

/// Gives each distribution whose probability, rate or weights can saturate the
/// link value of that parameter, and computes `log` of such values from it.
void fuseLinks(ModelOp model);

/// Moves the loops, arrays and expensive maths that depend only on data into
/// `ppl.setup` ops. What also depends on a loop's counter becomes a table.
void setApartDataWork(ModelOp model);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_SIMPLIFY_SIMPLIFY_H
