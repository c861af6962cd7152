// Moves of one site. Each leaves the tempered posterior invariant.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_SITEMOVES_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_SITEMOVES_H

#include "State/SiteProposal.h"
#include "Transition.h"

namespace ppl::runtime {

/// Gibbs sampling by enumeration. Gives false, having done nothing, if the site
/// has more classes. The site must not change the trace's structure.
bool enumerate(const Transition &transition, Site site, uint64_t mostClasses);

/// Slice sampling of a real, an int, or one element of an array. The site must
/// not change the trace's structure.
void sliceSite(const Transition &transition, Site site, int64_t element,
               Width &width);

/// Elliptical slice sampling (Murray, Adams and MacKay, 2010) of a vector with
/// a Gaussian prior. The site must not change the trace's structure.
/// Gives the angle by which it turned.
double sliceAroundPrior(const Transition &transition, Site site);

/// Metropolis-Hastings by a local step. Any site will do.
void stepSite(const Transition &transition, Site site, Width &width);

/// Metropolis-Hastings from the statement's proposal. Any site will do.
void proposeAfresh(const Transition &transition, Site site);

/// The statements to redraw with `statement`: those that depend on it, directly
/// or at any remove. Empty if there are none.
std::vector<char> dependentsOf(const Description &description,
                               int64_t statement, bool isTransitive);

/// Moves one site of the statement, and draws the later sites of `dependents`
/// from their priors. Gives whether that was accepted.
bool redraw(const Transition &transition, int64_t statement,
            const std::vector<char> &dependents);

/// One of its sites, uniformly; nothing if there is none, or that one is
/// observed.
std::optional<Site> pickSite(Trace &trace, int64_t statement);

/// The number of elements of the site's value that can move; 1 for a scalar.
int64_t lengthOf(const Trace &trace, Site site);
Support supportOf(Trace &trace, Site site);
/// Without bounds that can move, which are then left to the density.
Support fixedSupport(const Statement &statement, Support support);

/// The ints outside all loops and branches that decide the trace's structure.
std::vector<int64_t> findCounters(const Trace &trace);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_SITEMOVES_H
