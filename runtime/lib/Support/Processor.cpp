#include "ppl/Runtime/Support/Processor.h"

#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#ifdef __x86_64__
#include <cpuid.h>
#include <immintrin.h>
#endif

namespace ppl::runtime {

#ifdef __x86_64__
namespace {
enum Register { Eax, Ebx, Ecx, Edx };

/// The bits of XCR0 that say that the system saves a kind of register.
enum State : uint64_t { Plain = 0, Ymm = 0x6, Zmm = 0xe6, Apx = 1 << 19 };

/// Present if CPUID sets any bit of the mask.
struct Feature {
  const char *name;
  unsigned leaf;
  unsigned subleaf;
  Register where;
  unsigned mask;
  State state = Plain;
};

constexpr unsigned extended = 0x80000001;

/// Those that LLVM uses unasked. One that only an intrinsic reaches, such as
/// `rdseed`, is often masked in virtual machines and must not stop a run.
constexpr Feature features[] = {
    {"sse3", 1, 0, Ecx, 1U << 0},
    {"ssse3", 1, 0, Ecx, 1U << 9},
    {"sse4.1", 1, 0, Ecx, 1U << 19},
    {"sse4.2", 1, 0, Ecx, 1U << 20},
    {"popcnt", 1, 0, Ecx, 1U << 23},
    {"sahf", extended, 0, Ecx, 1U << 0},
    {"avx", 1, 0, Ecx, 1U << 28, Ymm},
    {"avx2", 7, 0, Ebx, 1U << 5, Ymm},
    {"fma", 1, 0, Ecx, 1U << 12, Ymm},
    {"f16c", 1, 0, Ecx, 1U << 29, Ymm},
    {"bmi", 7, 0, Ebx, 1U << 3},
    {"bmi2", 7, 0, Ebx, 1U << 8},
    {"lzcnt", extended, 0, Ecx, 1U << 5},
    {"movbe", 1, 0, Ecx, 1U << 22},
    {"avx512f", 7, 0, Ebx, 1U << 16, Zmm},
    {"avx512dq", 7, 0, Ebx, 1U << 17, Zmm},
    {"avx512cd", 7, 0, Ebx, 1U << 28, Zmm},
    {"avx512bw", 7, 0, Ebx, 1U << 30, Zmm},
    {"avx512vl", 7, 0, Ebx, 1U << 31, Zmm},
    {"avx512ifma", 7, 0, Ebx, 1U << 21, Zmm},
    {"avx512vbmi", 7, 0, Ecx, 1U << 1, Zmm},
    {"avx512vbmi2", 7, 0, Ecx, 1U << 6, Zmm},
    {"avx512vnni", 7, 0, Ecx, 1U << 11, Zmm},
    {"avx512bitalg", 7, 0, Ecx, 1U << 12, Zmm},
    {"avx512vpopcntdq", 7, 0, Ecx, 1U << 14, Zmm},
    {"avx512bf16", 7, 1, Eax, 1U << 5, Zmm},
    {"avx512fp16", 7, 0, Edx, 1U << 23, Zmm},
    {"avx10.2", 0x24, 0, Ebx, 0xfe, Zmm}, // A version number of 2 or more.
    {"avxvnni", 7, 1, Eax, 1U << 4, Ymm},
    {"avxifma", 7, 1, Eax, 1U << 23, Ymm},
    {"avxvnniint8", 7, 1, Edx, 1U << 4, Ymm},
    {"avxvnniint16", 7, 1, Edx, 1U << 10, Ymm},
    {"avxneconvert", 7, 1, Edx, 1U << 5, Ymm},
    {"gfni", 7, 0, Ecx, 1U << 8},
    {"egpr", 7, 1, Edx, 1U << 21, Apx},
    {"sse4a", extended, 0, Ecx, 1U << 6},
    {"xop", extended, 0, Ecx, 1U << 11, Ymm},
    {"fma4", extended, 0, Ecx, 1U << 16, Ymm},
    {"tbm", extended, 0, Ecx, 1U << 21},
};
} // namespace

static unsigned readCpuid(unsigned leaf, unsigned subleaf, Register where) {
  unsigned words[4] = {};
  __get_cpuid_count(leaf, subleaf, &words[Eax], &words[Ebx], &words[Ecx],
                    &words[Edx]);
  return words[where];
}

[[gnu::target("xsave")]] static uint64_t readSavedState() {
  return readCpuid(1, 0, Ecx) & bit_OSXSAVE ? _xgetbv(0) : 0;
}

static std::string listMissing(const std::string &target) {
  std::string words = target + " ", missing;
  uint64_t saved = readSavedState();
  for (auto [name, leaf, subleaf, where, mask, state] : features)
    if (words.find(concat(" ", name, " ")) != words.npos &&
        !((readCpuid(leaf, subleaf, where) & mask) && (saved & state) == state))
      missing += concat(missing.empty() ? "" : ", ", name);
  return missing;
}
#else
static std::string listMissing(const std::string &) { return ""; }
#endif

void requireProcessor(const std::string &target) {
  std::string missing = listMissing(target);
  if (missing.empty())
    return;
  throw Error(Diagnostic{
      {},
      concat("the model was compiled for the processor '",
             target.substr(0, target.find(' ')), "', but this one lacks ",
             missing),
      {{{},
        "compile it on this machine, or with --cpu x86-64, which runs on "
        "any"}}});
}

} // namespace ppl::runtime
