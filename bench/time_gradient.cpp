// Usage: time-gradient MODEL DATA. Prints the microseconds of one gradient.

#include "Gradient/SmoothDensity.h"
#include "fastest.h"
#include "ppl/Runtime/Data/DataSet.h"
#include "ppl/Runtime/Data/TextFile.h"
#include "ppl/Runtime/Inference/Start.h"
#include "ppl/Target/CodeGen.h"
#include "ppl/Target/Compilation.h"
#include "ppl/Target/Jit.h"

#include <cstdio>

using namespace ppl::runtime;

int main(int argc, char **argv) try {
  if (argc != 3)
    throw Error("usage: time-gradient MODEL DATA");
  ppl::JitModel code(
      ppl::Compilation(argv[1]).compile(ppl::loweringFor({}), ppl::hostCpu));
  Description description(code.get());
  DataSet data;
  data.loadText(readTextFile(argv[2], SIZE_MAX), argv[2]);
  BoundModel model(description, data);
  Trace trace(model, description.traceProgram("update"));
  findStart(trace, {}, StartKind::Modest);
  const GradientProgram *program = description.gradientProgram("free");
  if (!program)
    throw Error("the model has no smooth latent");
  SmoothDensity density(model, *program);
  SiteValues values;
  readSiteValues(trace, values);
  density.adopt(values);
  Point position(density.size()), gradient(density.size());
  for (double &x : position)
    x = 0.1 * trace.random.normal();
  std::printf("%g\n", fastest([&] { density.evaluate(position, gradient); }));
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
