// What the compiler tells the runtime about a model.

#ifndef PPL_RUNTIME_MODEL_DESCRIPTION_H
#define PPL_RUNTIME_MODEL_DESCRIPTION_H

#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Data/Value.h"
#include "ppl/Runtime/Distributions/Distribution.h"
#include "ppl/Runtime/Model/Role.h"
#include "ppl/Runtime/Support/AddressPattern.h"
#include "ppl/Runtime/Support/Error.h"

#include <algorithm>
#include <map>

namespace ppl::runtime {

class Machine;
struct Frames;

/// A slice takes its site's pass; a whole execution, whether the trace is new.
using TraceFunction = void (*)(Machine *, Frames *, int64_t);
/// Takes the value of the statement that it resumes after.
using ResumeFunction = void (*)(Machine *, Word);
using ReplayFunction = void (*)(Machine *);

/// An index into `Description::places`.
using PlaceId = int64_t;

struct SourcePlace {
  Place place;
  /// The call that this place was inlined into, or -1.
  PlaceId caller;
};

struct DataDeclaration {
  std::string name;
  ValueType type;
  PlaceId place;
};

struct Statement {
  enum class Kind { Latent, Observed, Factor, Record };

  /// For samples. A simplex's density has one dimension fewer than a vector's,
  /// so the two cannot be compared.
  bool takesValuesOf(const Statement &other) const {
    return type == other.type &&
           (distribution->supportKind == SupportKind::Simplex) ==
               (other.distribution->supportKind == SupportKind::Simplex);
  }

  Kind kind;
  /// From 1; 0 for a record.
  int64_t factor;
  PlaceId place;
  /// The loop to blame for too many sites, or else the statement's own place.
  PlaceId loop;
  ValueType type;
  const Distribution *distribution;
  const Distribution *proposal;
  AddressPattern address;
  /// Its sites must be found by address, because position may not tell.
  bool isKeyed;
  /// The numbers of the factors in its provenance.
  std::vector<int64_t> dependsOn;
  /// No observation or `factor` depends on it.
  bool isPredictive;
  /// Every execution has the same sites of it.
  bool isAligned;
  /// It is in a loop or a recursive function.
  bool isRepeated;
  /// The model was compiled so that a particle filter can propose it.
  bool mayNeedParticles;
  /// It is real, and is compared or rounded, so the density may jump with it.
  bool isThresholded;
  /// Its `observed=` value is made of data, constants and loop indices.
  bool observesData;
  /// A `factor` that rounding alone may make -inf.
  bool mayRound;
  /// For a factor that the compiler adds: what is wrong when it is not 0.
  std::string failure;
};

/// A value that follows from the data, and the function that provides it.
struct SetupValue {
  ReplayFunction function;
  ValueType type;
};

/// The top level, an arm of a branch, the body of a loop or of a recursive
/// function, or a call of that function from within itself.
struct Region {
  enum class Kind { Top, Then, Else, Loop, Function, Call };

  bool isArm() const { return kind == Kind::Then || kind == Kind::Else; }
  /// A statement, or a loop of observations of which only the sum is kept.
  struct Member {
    int64_t statement;
    int64_t column;
  };

  Kind kind;
  int64_t parent;
  /// Where the parent's frame keeps the condition, or this region's frames.
  int64_t column;
  /// The columns of a frame; arms use the frame around them.
  int64_t width;
  PlaceId place;
  std::vector<Member> members;
  /// The statements before this one in the program have lower indices.
  int64_t position;
  /// For a function or a call: the function's region, and the callee's name.
  int64_t body;
  std::string callee;
  std::vector<int64_t> children;
};

/// Where a latent statement's sites are, and how a change to one spreads.
struct LatentLayout {
  int64_t region = 0;
  int64_t column = 0;
  /// False for other statements, and for one that the observed values rule out.
  bool canRun = false;
  /// Never `Predictive`: a trace that holds such a statement has to move it.
  Role role = Role::Other;
  /// Null where the whole program is executed instead.
  TraceFunction slice = nullptr;
  /// The slice holds only if no element of an array is assigned twice, or
  /// after it was read. The first execution finds out.
  bool needsAudit = false;
  /// It can add, drop, rename or resize latents.
  bool changesStructure = false;
  /// It can move the bounds of another latent.
  bool movesSupport = false;
};

/// The functions that share one layout of the trace.
struct TraceProgram {
  TraceFunction execute;
  std::vector<Region> regions;
  /// By statement.
  std::vector<LatentLayout> latents;
  /// Blankets hold only while each site of these statements keeps one support.
  std::vector<int64_t> evenRows;
  /// It leaves out the predictive statements.
  bool isPruned = false;
};

/// A function that gives the log density and its gradient, on a `Tape`.
struct GradientProgram {
  enum class Treatment : char {
    Held,
    Moved,
    /// Moved, and its coordinates take pseudo-observations.
    Recentred,
  };

  bool isSummed(int64_t statement) const {
    return std::ranges::count(labels, statement) +
               std::ranges::count(chains, statement) >
           0;
  }
  bool holds(size_t statement) const {
    return treatments[statement] == Treatment::Held;
  }
  bool recentres(size_t statement) const {
    return treatments[statement] == Treatment::Recentred;
  }
  /// By its coordinates, or by a draw from its sum.
  bool moves(int64_t statement) const {
    return !holds(statement) || isSummed(statement);
  }

  ReplayFunction function;
  /// By statement.
  std::vector<Treatment> treatments;
  /// The statements that are summed out. They count as `Held`.
  std::vector<int64_t> labels = {}, chains = {};
};

/// The program cut at its statements, for methods that run it forward.
struct ResumableProgram {
  struct Point {
    ResumeFunction resume;
    /// The state words in use while stopped here.
    int64_t stateSize;
    /// Those that hold arrays, with their ranks.
    std::vector<std::pair<int64_t, unsigned>> arrays;
    /// For a checkpoint: the statements that it comes after, which are not
    /// aligned themselves.
    std::vector<int64_t> covers;
    bool isInLoop;
    /// For a call: the words that the callee may overwrite, with their ranks.
    std::vector<std::pair<int64_t, unsigned>> saved;
  };

  ResumeFunction start = nullptr;
  int64_t stateSize = 0;
  /// By statement; then the checkpoints, which every execution passes equally
  /// often; then the calls and the entries of recursive functions.
  std::vector<Point> points;
};

struct Description {
  /// Throws if the model was compiled for another ABI version.
  explicit Description(const CompiledModel &model);

  /// A message at a place, with a note for each call that leads there.
  Diagnostic diagnose(PlaceId place, std::string message) const;
  /// These throw if the model was compiled without that part.
  const TraceProgram &traceProgram(const std::string &flavour) const;
  const ResumableProgram &resumableProgram(bool isPruned = false) const;
  /// The same, or one that leaves out the records and so can hold less.
  const ResumableProgram &particleProgram(bool isPruned = false) const {
    return !isPruned && leanResumable.start ? leanResumable
                                            : resumableProgram(isPruned);
  }
  bool hasTraceProgram(const std::string &flavour) const {
    return tracePrograms.contains(flavour);
  }
  /// Null if no latent would move, or the model was compiled without it.
  const GradientProgram *gradientProgram(const std::string &flavour) const {
    auto found = gradientPrograms.find(flavour);
    return found == gradientPrograms.end() ? nullptr : &found->second;
  }
  /// Whether some statement chooses among classes by their weights.
  bool hasClasses() const;
  /// Whether some latent has a flat prior.
  bool isImproper() const;
  bool isResumable(bool isPruned = false) const {
    return (isPruned ? prunedResumable : resumable).start != nullptr;
  }

  std::string name;
  int64_t factorCount;
  /// Those that the compiler adds come after these.
  int64_t writtenFactorCount;
  std::vector<SourcePlace> places;
  std::vector<DataDeclaration> data;
  std::vector<Value> constants;
  std::vector<SetupValue> setup;
  std::vector<AddressPattern> joins;
  std::vector<Statement> statements;
  ReplayFunction replay = nullptr;

private:
  std::map<std::string, TraceProgram> tracePrograms;
  std::map<std::string, GradientProgram> gradientPrograms;
  ResumableProgram resumable;
  ResumableProgram prunedResumable;
  ResumableProgram leanResumable;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_MODEL_DESCRIPTION_H
