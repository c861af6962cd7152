// Holds a trace to full re-execution, for `--verify`.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_VERIFIER_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_VERIFIER_H

#include "ppl/Runtime/Execution/Runner.h"
#include "ppl/Runtime/Trace/Trace.h"

#include <functional>

namespace ppl::runtime {

/// It keeps its own map from address to value and runs the resume functions
/// over that, so it shares neither code nor layout with the slices. Each check
/// throws at the first difference.
class Verifier : SamplingCallback {
public:
  /// The trace must be complete.
  explicit Verifier(Trace &trace);

  /// Around `Trace::update`.
  void beginUpdate(Site site);
  void checkUpdate(Site site, Outcome outcome);
  /// After the trace has accepted or discarded that update.
  void checkSettled(bool isAccepted);
  /// After a move of any other kind: takes the trace's values as they are, and
  /// checks its density.
  void follow();

private:
  struct Entry {
    int64_t statement;
    /// A scalar is one word, and a matrix its rows in a row.
    std::vector<Word> words;
    double logDensity;
    bool isLatent;
    /// Its value was not in the other trace.
    bool isFresh;
  };
  struct Execution {
    std::unordered_map<const Text *, Entry> sites;
    /// By latent statement, in execution order.
    std::vector<std::vector<const Text *>> addresses;
    double factors = 0;
    double logDensity = 0;
    double magnitude = 0;
    size_t latentCount = 0;
  };
  struct Choice {
    std::vector<Word> words;
    bool isFresh = false;
  };

  Word draw(int64_t statement, const Parameters &parameters,
            const Text *address) override;
  std::optional<Execution>
  execute(const std::function<Choice(const Suspension &)> &choose);
  Choice chooseProposed(const Suspension &pending, Site site);
  double expectedChange() const;
  std::vector<Word> wordsOf(int64_t statement, Word value) const;
  Word valueOf(const Suspension &pending, std::span<const Word> words);
  void compareStates();
  void expectClose(const char *what, double found, double expected) const;
  [[noreturn]] void fail(const std::string &difference) const;

  Trace &trace;
  Runner runner;
  Execution current;
  std::optional<Execution> proposed;
  const Text *visited = nullptr;
  int64_t visitedStatement = -1;
  std::unordered_map<const Text *, std::vector<Word>> drawn;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_VERIFIER_H
