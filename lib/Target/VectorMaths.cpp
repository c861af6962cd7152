#include "VectorMaths.h"

#include "ppl/Dialect/ScalarOps.h"

#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/Support/StringSaver.h"
#include "llvm/Target/TargetMachine.h"

#include <bit>
#include <cmath>
#include <numbers>

using namespace llvm;

/// LLVM's own table stops at AVX2, and does not ask whether
/// the processor has that.
void ppl::addVectorMaths(TargetLibraryInfoImpl &library,
                         const TargetMachine &machine, StringSaver &names) {
  struct Width {
    const char *feature;
    char letter;
    unsigned lanes;
  };
  if (!machine.getTargetTriple().isX86_64())
    return;
  for (auto [feature, letter, lanes] :
       {Width{"+sse2", 'b', 2}, {"+avx2", 'd', 4}, {"+avx512f", 'e', 8}}) {
    if (!machine.getMCSubtargetInfo()->checkFeatures(feature))
      continue;
    for (auto [name, arity] : allVectorFunctions()) {
      std::string shape = "N" + std::to_string(lanes) + std::string(arity, 'v');
      library.addVectorizableFunctions(
          VecDesc(names.save("llvm." + name + ".f64"),
                  names.save("_ZGV" + Twine(letter) + shape + "_" + name),
                  ElementCount::getFixed(lanes), /*Masked=*/false,
                  names.save("_ZGV_LLVM_" + shape), std::nullopt));
    }
  }
}

namespace {

/// Builds arithmetic on vectors of reals, with no branch.
class Lanes : IRBuilder<> {
public:
  explicit Lanes(CallInst *call)
      : IRBuilder(call), reals(call->getType()),
        words(reals->getWithNewType(getInt64Ty())) {}

  Value *exp(Value *x);
  Value *log(Value *x);

private:
  /// Adding this rounds a small real to an int, which the low bits then hold.
  static constexpr double rounder = 0x1.8p52;
  /// The first part has so few digits that its product with an exponent is
  /// exact.
  static constexpr double logTwoHigh = 0x1.62e42ffp-1,
                          logTwoLow = -0x1.718432a1b0e26p-35;

  Value *real(double value) { return ConstantFP::get(reals, value); }
  Value *word(uint64_t value) { return ConstantInt::get(words, value); }
  Value *bitsOf(Value *x) { return CreateBitCast(x, words); }
  Value *multiplyAdd(Value *first, Value *second, Value *addend) {
    return CreateIntrinsic(Intrinsic::fmuladd, {reals},
                           {first, second, addend});
  }
  /// 2 to the power of the int in the low bits of a rounded real.
  Value *powerOfTwo(Value *rounded) {
    return CreateBitCast(CreateShl(CreateAdd(bitsOf(rounded), word(1023)), 52),
                         reals);
  }
  Value *polynomial(Value *x, ArrayRef<double> coefficients);

  Type *reals, *words;
};

} // namespace

/// By Estrin's scheme, whose chain of dependent steps is short.
Value *Lanes::polynomial(Value *x, ArrayRef<double> coefficients) {
  SmallVector<Value *> terms;
  for (double coefficient : coefficients)
    terms.push_back(real(coefficient));
  for (; terms.size() > 1; x = CreateFMul(x, x)) {
    for (size_t i = 0; i < terms.size(); i += 2)
      terms[i / 2] = i + 1 < terms.size()
                         ? multiplyAdd(terms[i + 1], x, terms[i])
                         : terms[i];
    terms.truncate((terms.size() + 1) / 2);
  }
  return terms[0];
}

/// 2^k exp(r), with Taylor's series for r within half of log 2.
Value *Lanes::exp(Value *x) {
  x = CreateSelect(CreateFCmpOLT(real(710), x), real(710), x);
  x = CreateSelect(CreateFCmpOGT(real(-746), x), real(-746), x);
  Value *k = CreateFSub(
      multiplyAdd(x, real(std::numbers::log2e), real(rounder)), real(rounder));
  Value *r =
      multiplyAdd(k, real(-logTwoLow), multiplyAdd(k, real(-logTwoHigh), x));
  SmallVector<double> series = {0.5};
  for (int n = 3; n <= 13; ++n)
    series.push_back(series.back() / n);
  Value *result = CreateFAdd(
      real(1), multiplyAdd(CreateFMul(r, r), polynomial(r, series), r));
  // In two halves, so that the result can overflow and underflow by itself.
  Value *half = multiplyAdd(k, real(0.5), real(rounder));
  Value *rest =
      CreateFAdd(CreateFSub(k, CreateFSub(half, real(rounder))), real(rounder));
  return CreateFMul(CreateFMul(result, powerOfTwo(half)), powerOfTwo(rest));
}

/// k log 2 + log(1 + f), where 1 + f is within a root of 2 of 1. That log is
/// 2 atanh(s) for s = f / (2 + f), and 2 s = f - s f.
Value *Lanes::log(Value *x) {
  constexpr auto least = std::bit_cast<uint64_t>(std::numbers::sqrt2 / 2),
                 one = std::bit_cast<uint64_t>(1.0);
  Value *isSubnormal = CreateFCmpOLT(x, real(0x1p-1022));
  Value *shifted = CreateAdd(
      bitsOf(CreateSelect(isSubnormal, CreateFMul(x, real(0x1p54)), x)),
      word(one - least));
  Value *biased = CreateBitCast(
      CreateOr(CreateLShr(shifted, 52), bitsOf(real(rounder))), reals);
  Value *k =
      CreateFSub(biased, CreateSelect(isSubnormal, real(rounder + 1023 + 54),
                                      real(rounder + 1023)));
  Value *fraction =
      CreateAdd(CreateAnd(shifted, word((uint64_t{1} << 52) - 1)), word(least));
  Value *f = CreateFSub(CreateBitCast(fraction, reals), real(1));
  Value *s = CreateFDiv(f, CreateFAdd(f, real(2))), *square = CreateFMul(s, s);
  SmallVector<double> series;
  for (int n = 3; n <= 21; n += 2)
    series.push_back(2.0 / n);
  Value *excess =
      multiplyAdd(square, polynomial(square, series), CreateFNeg(f));
  Value *small =
      CreateFAdd(f, multiplyAdd(s, excess, CreateFMul(k, real(logTwoLow))));
  Value *result = multiplyAdd(k, real(logTwoHigh), small);
  result = CreateSelect(CreateFCmpOLT(x, real(INFINITY)), result, x);
  Value *atEdge =
      CreateSelect(CreateFCmpOEQ(x, real(0)), real(-INFINITY), real(NAN));
  return CreateSelect(CreateFCmpOGT(x, real(0)), result, atEdge);
}

PreservedAnalyses ppl::InlineVectorMaths::run(Function &function,
                                              FunctionAnalysisManager &) {
  bool hasChanged = false;
  for (Instruction &instruction :
       make_early_inc_range(instructions(function))) {
    auto *call = dyn_cast<CallInst>(&instruction);
    StringRef name = call && call->getCalledFunction()
                         ? call->getCalledFunction()->getName()
                         : "";
    if (!name.starts_with("_ZGV") ||
        !(name.ends_with("_exp") || name.ends_with("_log")))
      continue;
    Lanes lanes(call);
    Value *x = call->getArgOperand(0);
    call->replaceAllUsesWith(name.ends_with("_exp") ? lanes.exp(x)
                                                    : lanes.log(x));
    call->eraseFromParent();
    hasChanged = true;
  }
  return hasChanged ? PreservedAnalyses::allInSet<CFGAnalyses>()
                    : PreservedAnalyses::all();
}
