// The state that any compiled function runs with.

#ifndef PPL_RUNTIME_EXECUTION_MACHINE_H
#define PPL_RUNTIME_EXECUTION_MACHINE_H

#include "ppl/Runtime/Distributions/Random.h"
#include "ppl/Runtime/Execution/CallStack.h"
#include "ppl/Runtime/Execution/Joiner.h"
#include "ppl/Runtime/Model/BoundModel.h"
#include "ppl/Runtime/Support/Thresholds.h"

namespace ppl::runtime {

/// How an execution or an update ended.
enum class Outcome : int64_t {
  Complete,
  /// The visited site was given the value that it had.
  Unchanged,
  /// The visited site's own density changed by more than the method allows.
  Refused,
  /// A site has density zero.
  Impossible,
  /// A sum of log densities is NaN or infinite. Never seen outside `Trace`.
  Undiagnosed,
};

/// Densities that were zero for a reason that the user should hear of.
struct InvalidParameters {
  enum class Cause { OutsideDomain, Rounding };
  using Key = std::pair<PlaceId, Cause>;

  template <typename Explain>
  void add(Key key, Explain explain) {
    Entry &entry = entries[key];
    if (entry.count++ == 0)
      entry.first = explain();
  }
  /// Marks all so far as part of warm-up.
  void endWarmUp();
  void merge(const InvalidParameters &other);
  std::vector<Diagnostic> warnings(const Description &description,
                                   bool hasWarmUp = false) const;

  struct Entry {
    int64_t count = 0;
    int64_t inWarmUp = 0;
    std::string first;
  };
  std::map<Key, Entry> entries;
};

/// The log density of an impossible site in a lenient execution. Beside it all
/// real log densities vanish, so a sum counts such sites.
inline constexpr double violationPenalty = -1e200;

/// Which densities of zero a method does not want to be warned of, as it finds
/// out for itself whether the posterior comes near them.
enum class Excused : char {
  Nothing,
  /// Those from an infinite parameter.
  Overflow,
  /// Also those from a parameter of 0 or NaN, or from rounding.
  FloatingPoint,
};

/// A site whose density was zero.
struct Rejection {
  int64_t statement = -1;
  /// Null where the code did not build it.
  const Text *address = nullptr;
  double logDensity = 0;
  Word value = 0;
  Parameters parameters = {};
};

/// One thread's state. Faults are thrown as `Error`, through compiled frames.
class Machine {
public:
  explicit Machine(const BoundModel &model);
  Machine(const Machine &) = delete;

  const Statement &statement(int64_t index) const {
    return model.description.statements[index];
  }

  void wantAllAddresses() { wantsAddress.assign(wantsAddress.size(), true); }

  [[noreturn]] void fail(PlaceId place, std::string message) const;
  [[noreturn]] void failOnSiteLimit(PlaceId loop) const;
  [[noreturn]] void failOnDepthLimit(const std::string &callee,
                                     PlaceId call) const;
  [[noreturn]] void failOnDuplicate(const Text *address, int64_t first,
                                    int64_t second) const;

  /// Ends the execution at a site whose log density is not finite, unless it is
  /// lenient. Gives the log density that then stands for the site's.
  [[gnu::cold]] double reject(const Rejection &rejection);
  /// What was wrong at the last such site, while its arrays are still there.
  std::string explainRejection() const;

  /// The log density of a sample statement's value. Rejects if not finite.
  double score(int64_t statement, const Parameters &parameters, Word value,
               const Text *address);
  /// The same, and a rejection, with parameters that travel in registers.
  double scoreSite(int64_t statement, const Text *address, Word value,
                   PPL_PARAMETER_WORDS);
  [[gnu::cold]] double rejectSite(int64_t statement, const Text *address,
                                  Word value, PPL_PARAMETER_WORDS);
  /// Draws into the arena. Rejects, and gives nothing, on bad parameters.
  std::optional<Word> draw(int64_t statement, const Distribution &distribution,
                           const Parameters &parameters, const Text *address);

  Array *allocate(int64_t length, int64_t capacity, PlaceId place) {
    if (static_cast<uint64_t>(length) > Limits::arrayLength) [[unlikely]]
      failOnArrayLength(length, place);
    return arena.allocate(length, capacity);
  }

  /// A loop's carried arrays wait in the stash, last in first out, while the
  /// arena is rewound under them. They may be null.
  void stashArray(const Array *array, unsigned rank);
  Array *unstashArray(unsigned rank);

  const BoundModel &model;
  const Word *data;
  const Word *constants;
  Arena arena;
  Random random;
  Outcome outcome = Outcome::Complete;
  /// Executions go on past impossible sites, so that a start can be repaired.
  bool isLenient = false;
  int64_t passLimit;
  int64_t passesLeft;
  int64_t evaluations = 0;
  Joiner joiner;
  CallStack calls;
  /// By statement: whether compiled code should build a positional address.
  std::vector<char> wantsAddress;
  /// The garbage, in bytes, that a loop with carried arrays may pile up.
  int64_t allowance = thresholds::loopGarbageBytes;
  Rejection lastRejection;
  InvalidParameters invalidParameters;
  Excused excused = Excused::Nothing;
  int64_t excusedCount = 0;

private:
  [[noreturn]] void failOnArrayLength(int64_t length, PlaceId place) const;
  void checkLengths(const Rejection &rejection) const;

  Arena stash;
  std::vector<Array *> stashed;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_EXECUTION_MACHINE_H
