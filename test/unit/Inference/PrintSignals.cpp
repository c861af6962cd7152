// Usage: print-signals MODEL DATA COUNT
//
// Prints pairs of samples of a new variational fit that differ in one site, for
// the property test. Each line is a sample: that site's signal, log q, and the
// name and value of each latent's column.

#include "TestModel.h"
#include "Variational/SignalCheck.h"
#include "ppl/Runtime/Data/TextFile.h"

#include <iomanip>
#include <iostream>

using namespace ppl::runtime;

static void print(const Description &description,
                  const SignalCheck::Sample &sample) {
  double logVariational = 0;
  for (const SignalCheck::Latent &latent : sample.latents)
    logVariational += latent.logVariational;
  std::cout << sample.signal << ' ' << logVariational;
  for (const SignalCheck::Latent &latent : sample.latents) {
    ValueType type = description.statements[latent.statement].type;
    auto printCell = [&](const std::string &suffix, Word word) {
      std::cout << ' ' << latent.address->chars << suffix << ' '
                << Cell{0, type.scalar == ScalarType::Int, word}.asReal();
    };
    if (type.rank == 0)
      printCell("", latent.value);
    for (int64_t i = 0; type.rank > 0 && i < latent.support.length; ++i)
      printCell('[' + std::to_string(i + 1) + ']',
                fromWord<const Array *>(latent.value)->integer(i));
  }
  std::cout << '\n';
}

int main(int argc, char **argv) {
  constexpr size_t largestFile = 1 << 20;
  if (argc != 4)
    return 2;
  TestModel model(readTextFile(argv[1], largestFile),
                  {.method = Method::Bbvi, .verifies = true},
                  readTextFile(argv[2], largestFile));
  GradientEstimator estimator(*model.model, model.settings);
  SignalCheck check(estimator, Random(1));
  std::cout << std::setprecision(17);
  for (int left = std::stoi(argv[3]); left > 0; --left)
    if (auto pair = check.drawPair())
      for (const SignalCheck::Sample &sample : *pair)
        print(model.description, sample);
}
