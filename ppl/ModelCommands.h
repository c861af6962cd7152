// The commands that compile a model. Each throws `runtime::Error`.

#ifndef PPL_PPL_MODELCOMMANDS_H
#define PPL_PPL_MODELCOMMANDS_H

#include "ppl/Runtime/Driver/Options.h"
#include "ppl/Runtime/Inference/TraceDensity.h"

namespace ppl {

void compileAndRun(const std::string &modelFile,
                   const runtime::RunOptions &options);

void compileAndScore(const std::string &modelFile,
                     const runtime::InputOptions &inputs,
                     const std::string &traceFile,
                     runtime::GradientOptions gradient);

/// `format` is text, json, dot or svg. The first two show the plan of a run
/// with these options, if it has its data.
std::string graphOf(const std::string &modelFile, const std::string &format,
                    const runtime::RunOptions &options);

void compileAndPredict(const std::string &modelFile,
                       const std::vector<std::string> &drawsFiles,
                       const runtime::RunOptions &options);

/// `modelFile` may be empty. Given inputs too, the page plots predictions.
void compileAndReport(const std::string &modelFile,
                      const runtime::InputOptions &inputs,
                      const runtime::DrawsOptions &draws,
                      const std::string &outputFile);

std::string versionText();

} // namespace ppl

#endif // PPL_PPL_MODELCOMMANDS_H
