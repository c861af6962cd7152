#include "ppl/Runtime/Inference/Settings.h"

#include "ppl/Runtime/Inference/Plan.h"
#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <cmath>
#include <sched.h>

namespace ppl::runtime {

size_t Settings::threadCount() const {
  if (threads > 0)
    return threads;
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                         : 1;
}

static void checkRange(const char *option, int64_t value, int64_t least,
                       int64_t most) {
  if (value < least || value > most)
    throw Error(concat(option, " is ", value, ", but must be from ", least,
                       " to ", most));
}

void Settings::check() const {
  constexpr int64_t mostIterations = 1'000'000'000'000'000;
  checkRange("--chains", chains, 1, 10'000);
  checkRange("--threads", threads, 0, 4096);
  checkRange("--draws", draws, 1, mostIterations);
  checkRange("--warmup", warmup, 0, mostIterations);
  checkRange("--thin", thin, 1,
             std::max<int64_t>(mostIterations / (draws + warmup), 1));
  checkRange("--temperatures", temperatures, 0, 1000);
  checkRange("--particles", particles, 1, 1'000'000'000);
  checkRange("--steps", steps, 1, mostIterations);
  checkRange("--gradient-samples", gradientSamples, 1, 100'000'000);
  for (const std::string &name : without)
    partNamed(name);
  if (!without.empty() && method != Method::Mcmc)
    throw Error("--without applies only to --method mcmc");
  if (!(learningRate > 0 && std::isfinite(learningRate)))
    throw Error(
        concat("--learning-rate is ", learningRate, ", but must be positive"));
}

} // namespace ppl::runtime
