include "ppl/Dialect/PPL.td"
