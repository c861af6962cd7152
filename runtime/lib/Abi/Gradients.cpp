// Entry points of the functions that give gradients.

#include "ppl/Runtime/Distributions/All.h"
#include "ppl/Runtime/Distributions/Differences.h"
#include "ppl/Runtime/Execution/Tape.h"

using namespace ppl::runtime;

extern "C" {

#define PPL_ENTRY_POINTS(Name)                                                 \
  double ppl_term_##Name(Machine &, bool isProportional, Word value,           \
                         PPL_PARAMETER_WORDS) {                                \
    using Law = Typed<distributions::Name>;                                    \
    return isProportional ? Law::logKernel({PPL_PARAMETERS}, value)            \
                          : Law::logDensity({PPL_PARAMETERS}, value);          \
  }                                                                            \
  double ppl_slope_##Name(Machine &, int64_t position, Word value,             \
                          PPL_PARAMETER_WORDS) {                               \
    return Typed<distributions::Name>::derivative({PPL_PARAMETERS}, value,     \
                                                  position);                   \
  }
PPL_FOR_EACH_DISTRIBUTION(PPL_ENTRY_POINTS)
#undef PPL_ENTRY_POINTS

double ppl_tail_slope(Machine &, int64_t position, Word value,
                      PPL_PARAMETER_WORDS, int64_t distribution, bool isUpper) {
  double derivative = 0;
  writeTailDerivatives(allDistributions()[distribution], {PPL_PARAMETERS},
                       fromWord<double>(value), isUpper, position, &derivative);
  return derivative;
}

Array *ppl_slopes(Tape &tape, int64_t position, Word value, PPL_PARAMETER_WORDS,
                  int64_t distribution, bool isUpper, bool isTail) {
  return tape.derivativesOf(allDistributions()[distribution], {PPL_PARAMETERS},
                            value, position,
                            isTail ? std::optional(isUpper) : std::nullopt);
}

/// By reflection below 0.
double ppl_digamma(Machine &, double x) {
  constexpr double pi = std::numbers::pi;
  return x > 0 ? digamma(x)
               : digamma(1 - x) - pi * std::cos(pi * x) / std::sin(pi * x);
}

int64_t ppl_take(Tape &tape, int64_t statement, int64_t count) {
  return std::exchange(tape.cursors[statement],
                       tape.cursors[statement] + count);
}
Word ppl_held(Tape &tape, int64_t index) { return tape.held[index].word; }
double ppl_coordinate(Tape &tape, int64_t node) {
  return tape.coordinates[node].real;
}
double ppl_pseudo_precision(Tape &tape, int64_t node) {
  return tape.precisions[node].real;
}
double ppl_pseudo_weighted_mean(Tape &tape, int64_t node) {
  return tape.weightedMeans[node].real;
}

Word ppl_first_class(Tape &tape, int64_t statement) {
  return tape.labelSums[statement].firstClass;
}
int64_t ppl_class_count(Tape &tape, int64_t statement) {
  return tape.labelSums[statement].classCount;
}
int64_t ppl_first_site(Tape &tape, int64_t statement) {
  return tape.labelSums[statement].firstSite;
}
int64_t ppl_site_count(Tape &tape, int64_t statement) {
  return tape.labelSums[statement].siteCount;
}
double ppl_sum_out(Tape &tape, int64_t statement, int64_t table, bool isChain) {
  return tape.sumOut(statement, table, isChain);
}

int64_t ppl_new_nodes(Tape &tape, int64_t count) {
  return tape.newNodes(count);
}
void ppl_accumulate(Tape &tape, int64_t node, double amount) {
  tape.adjoints[node].sum += amount;
}
double ppl_adjoint(Tape &tape, int64_t node) { return tape.adjoints[node].sum; }
void ppl_link(Tape &tape, int64_t target, int64_t source, double derivative) {
  tape.link(target, source, derivative);
}

int64_t ppl_link_matrix(Tape &tape, int64_t step, int64_t rank,
                        const Array *left, const Array *leftNodes,
                        const Array *right, const Array *rightNodes,
                        const Array *value) {
  auto kind = static_cast<MatrixStep>(step);
  return tape.linkMatrix(
      kind, {left, leftNodes, kind != MatrixStep::Product || rank == 2},
      {right, rightNodes, kind != MatrixStep::Solve || rank == 2},
      {value, nullptr, rank == 2});
}

int64_t ppl_mark_tape(Tape &tape) { return tape.length(); }
void ppl_unwind(Tape &tape, int64_t mark) { tape.unwind(mark); }
void ppl_tally(Tape &tape, int64_t count) { tape.work += count; }

} // extern "C"
