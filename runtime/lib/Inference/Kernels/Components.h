// A trace seen as a number of like components, such as those of a mixture.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_COMPONENTS_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_COMPONENTS_H

#include "Kernel.h"
#include "State/Bijector.h"

namespace ppl::runtime {

/// How a latent statement changes when there is one more component.
struct Growth {
  enum class Kind {
    Unaffected,
    /// It has `stride` more sites.
    Sites,
    /// It has one more site, and always one fewer than there are components.
    /// Sorted, its values are taken to be where one ends and the next begins.
    Boundaries,
    /// Each of its vectors has one more element.
    Elements,
    /// Each of its simplexes has one more share.
    Shares,
    /// Each of its ints has one more class.
    Labels,
  };

  Kind kind = Kind::Unaffected;
  int64_t stride = 0;
  /// Of its first site, when the growths were found.
  Support support = {};
};

/// The values of a trace, in a form that a proposal can edit.
struct Components {
  int64_t count = 0;
  /// By statement, in execution order.
  std::vector<std::vector<Word>> values;
  /// The same for the log densities of statements with the growth `Sites`, and
  /// of the counter's second site if it has one.
  std::vector<std::vector<double>> logDensities;
  LogDensity logDensity;
  /// By site of the counter: the log likelihood of all that came before it.
  std::vector<double> likelihoodsBefore = {};
};

/// The growths are a guess, made once. A wrong guess costs only time, as a
/// trace that does not bear it out is never proposed or proposed from.
class ComponentLayout {
public:
  /// Tries adding 1 to the int of `counter`, a statement outside all loops and
  /// branches. Gives nothing if its `dependents` grow in no known way.
  static std::optional<ComponentLayout>
  find(Trace &trace, int64_t counter, std::span<const int64_t> dependents);

  /// Copies arrays into `arena`. Sets neither log density.
  Components read(Trace &trace, Arena &arena) const;

  /// Says which sites of one component are to be drawn from their priors.
  struct Holes {
    int64_t component = -1;
    bool includeContinuous = false;
  };
  /// Executes the model over the values, fills the holes and sets the log
  /// densities. Gives false if the density is zero or the growths do not hold.
  /// Whatever the growths, values that came from `read` restore that trace.
  bool execute(Trace &trace, Components &components, Holes holes,
               Arena &arena) const;

  int64_t counter;
  /// The number of components, less the counter's value.
  int64_t offset;
  /// By statement.
  std::vector<Growth> growths;
};

/// Makes a step's proposals from `current`, and leaves the trace where they
/// lead. `propose` edits and executes a state, and gives its own part of the
/// log acceptance ratio.
void jumpBetween(Transition &transition, const ComponentLayout &layout,
                 Components current, Arena &arena,
                 const std::function<double(Components &)> &propose);

/// The labels of one class, from some site on, that another class may take.
struct Offer {
  Word from, to;
  size_t firstSite = 0;
};

/// Shares out the labels on offer by one Gibbs scan of the trace (Jain and
/// Neal, 2004), and gives the log chance of the outcome. It `draws` that into
/// `labels`, or else finds it there.
double allot(Transition &transition, int64_t statement, Offer offer, bool draws,
             std::span<Word> labels);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_COMPONENTS_H
