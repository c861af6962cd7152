// `ppl build`.

#ifndef PPL_PPL_BUILDCOMMAND_H
#define PPL_PPL_BUILDCOMMAND_H

#include <string>

namespace ppl {

struct BuildOptions {
  std::string cpu = "native";
  bool usesMpi = false;
  bool stopsAtObject = false;
  /// Empty for the model's own.
  std::string name;
  bool isOpen = false;
};

/// Throws `runtime::Error`, and then leaves an earlier output as it was.
void buildModel(const std::string &modelFile, const std::string &outputFile,
                const BuildOptions &options);

} // namespace ppl

#endif // PPL_PPL_BUILDCOMMAND_H
