// Builds the ops for sites and loops that slices and whole executions share.

#ifndef PPL_LIB_TRANSFORMS_SLICING_SITES_H
#define PPL_LIB_TRANSFORMS_SLICING_SITES_H

#include "TraceSlots.h"
#include "ppl/Dialect/CodeBuilder.h"

namespace ppl {

/// Gives what some of the model's values stand for in the function being built.
using ValuesOf = llvm::function_ref<CodeBuilder::Values(mlir::ValueRange)>;

/// What a site's log density is computed from: its parameters, and then what is
/// observed or added.
CodeBuilder::Values scoredInputsOf(mlir::Operation *factor);

mlir::Value buildRead(CodeBuilder &builder, SampleOp sample, Slot slot);
mlir::Value buildVisit(CodeBuilder &builder, SampleOp sample, Slot slot,
                       ValuesOf valuesOf);
/// `mayBeVisited` says whether the site needs its proposal.
void buildPlace(CodeBuilder &builder, SampleOp sample, Slot slot,
                ValuesOf valuesOf, mlir::Value isNew, bool isOftenNew,
                bool mayBeVisited);

/// `inputs` holds the parameters and then the value. The address may be null.
mlir::Value buildScore(CodeBuilder &builder, mlir::Operation *factor,
                       mlir::ValueRange inputs, mlir::Value address);
/// For an observed vector, with the change of each input.
mlir::Value buildScoreOfElements(CodeBuilder &builder, SampleOp sample,
                                 Slot partialSums, mlir::ValueRange inputs,
                                 mlir::ValueRange changes);
/// `site` is a factor or a summed loop.
void buildKeepScore(CodeBuilder &builder, mlir::Operation *site, Slot slot,
                    mlir::Value logDensity, mlir::Value isNew);

/// Copies an op, without the checks that its operands have passed before.
mlir::Operation *copyTrusting(CodeBuilder &builder, mlir::Operation *op,
                              mlir::IRMapping &mapping, const Reach &reach);

/// Turns the factors in the copy of a summed loop into scores, and gives their
/// sum. The loop is replaced by one with that as its last result.
mlir::Value sumScores(mlir::Operation *&loop, bool namesAddresses);

/// If nothing in an outlined loop can fault, it does not matter at which pass
/// the density becomes zero. Then this marks its scores unchecked, which lets
/// it vectorise, and gives true: the caller has to check their sum.
bool deferChecks(mlir::Operation *loop);

/// For an outlined loop over every pass of `frames`: saves the columns that it
/// writes ahead of it, in place of logging each write.
void saveColumnsAhead(ForOp loop, mlir::Value frames);

/// For an append: the length of the array before it, unless the pass tells it.
using AppendPositions = llvm::DenseMap<mlir::Operation *, mlir::Value>;

/// The indices at which a `ppl.get`, `ppl.set` or `ppl.append` touches its
/// array, in the pass `pass` of the loop around it.
CodeBuilder::Values buildIndices(CodeBuilder &builder, mlir::Operation *access,
                                 const AppendPositions &positions,
                                 mlir::Value pass, ValuesOf valuesOf);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_SLICING_SITES_H
