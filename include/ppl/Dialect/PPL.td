include "ppl/Dialect/ModelOps.td"
include "ppl/Dialect/SliceOps.td"
include "ppl/Dialect/ValueOps.td"
