// The constants that steer inference. They decide how fast an answer comes and
// when a warning is given, never which distribution the draws follow.

#ifndef PPL_RUNTIME_LIB_INFERENCE_TUNING_H
#define PPL_RUNTIME_LIB_INFERENCE_TUNING_H

#include <cstddef>
#include <cstdint>

namespace ppl::runtime::tuning {

// What counts as nothing.

/// A density this much lower, in logs, is met once in some 5e8 draws.
inline constexpr double negligibleLogRatio = 20;
/// A part of the posterior, or of the work, that changes no conclusion.
inline constexpr double negligibleShare = 0.05;
/// A part that a few thousand draws cannot tell from none.
inline constexpr double harmlessShare = 0.005;
/// Nearer to a bound than this, or farther than its inverse, reals have too few
/// digits left for a Jacobian.
inline constexpr double leastGap = 1e-290;

// Bounds on loops that nearly always end far sooner.

/// Draws from the prior, before a model is said to be impossible.
inline constexpr int64_t mostTries = 100'000;
/// Tries at something that succeeds about every other time, if at all.
inline constexpr int64_t fewTries = 20;
/// A spare move is made once in this many, which costs little and is still
/// hundreds of times in a run.
inline constexpr int rarely = 8;
/// Shrinks an interval a billion times.
inline constexpr int mostHalvings = 30;
/// Of a search whose steps cost one evaluation each.
inline constexpr int mostIterations = 300;
/// Of Newton's method, whose steps cost a gradient for each coordinate.
inline constexpr int mostNewtonSteps = 40;
/// Loop passes for an execution that may have been impossible long before.
inline constexpr int64_t mostUncertainPasses = 10'000'000;
/// In one table or cache: 128 MB.
inline constexpr size_t mostKeptNumbers = 16'000'000;
/// In one window of warm-up. More would cost time and tell little.
inline constexpr size_t mostKeptDraws = 1000;

// The cost model. Its unit is one operation of compiled code, and its figures
// are from profiles. Work is counted, not timed, so that a seed fixes the
// draws.

/// The least for one log density, with its loads and checks.
inline constexpr double workOfDensity = 35;
/// To propose and then keep or undo an update, or to add or drop a site.
inline constexpr double workOfUpdate = 100;
/// For a leapfrog step apart from its gradient, and for each of its
/// coordinates.
inline constexpr double workOfLeapfrog = 400;
inline constexpr double workOfCoordinate = 12;
/// For a particle to draw or score a site, with its share of resampling.
inline constexpr double workOfParticleSite = 150;
/// To throw and catch a fault through compiled frames.
inline constexpr double workOfFault = 35'000;
/// A draw may cost this much, so a run takes at most about half a minute more
/// than one sweep a draw would.
inline constexpr double mostWorkOfDraw = 1e7;
/// As much for each draw adds a second or two to a run.
inline constexpr double cheapWork = 1.5e6;
/// Reading the clock costs as much as an update, so only one sweep in this many
/// is timed, for `--stats`. It is prime to every period.
inline constexpr int64_t timedEvery = 17;
/// Updates of `lmh`, or particles, that are done at once, so that the cost of
/// reporting progress or handing out work does not show.
inline constexpr size_t batch = 256;

// The timetable of warm-up.

/// Sweeps before the first fit: enough for slices to come in from the prior.
inline constexpr int64_t firstWindow = 5;
/// The last fit leaves this much of warm-up for step sizes to settle.
inline constexpr double lastWindowShare = 0.18;
/// The sweeps for an iteration of warm-up, over those for a draw, once draws
/// are nearly independent.
inline constexpr double settledPace = 0.25;
/// A width changes by up to this factor, in logs, for each early update, so it
/// recovers from any start in dozens of sweeps. The rate then falls.
inline constexpr double earlyRate = 0.4;
/// The weight that a window's measurements keep in the next window.
inline constexpr double memory = 0.4;
/// Fewer draws say nothing of a rate or an autocorrelation.
inline constexpr int64_t fewestLooks = 40;

// The scheduler.

/// The shares of the work that the leads, and the other entries, always keep
/// between them. What warm-up measures is local, and may miss a slow direction.
inline constexpr double leadsShare = 0.7;
inline constexpr double alternativesShare = 0.03;
/// A kernel runs at least once in this many sweeps, so once in a usual run.
inline constexpr double longestPeriod = 1024;
/// Proposals in a row stop paying after this many are accepted, as the other
/// latents then hold the block.
inline constexpr double mostAcceptedInARow = 4;
/// The elements of a statement that are watched, which stand for the rest.
inline constexpr size_t watchedElements = 32;
/// The autocorrelation time that thinning aims for, in draws. 4,000 draws then
/// give an effective 1,100, well clear of the 400 at which a run warns.
inline constexpr double targetCorrelation = 3.5;
/// Thinning starts only here, since the longest of many estimates is too long.
inline constexpr double toleratedCorrelation = 6;
/// A chain that needs more turns of its leads for a draw is stuck, and more
/// would not help.
inline constexpr double mostSweeps = 64;
/// If more states than this are ruled out by their predictions for each that is
/// kept, the kernels do better to see the predictions.
inline constexpr int64_t mostMissesOfDraw = 4;

// Kernels that move one site.

/// A slice that is too wide costs only the log of the excess, so it starts at
/// several times the scale of a standard prior.
inline constexpr double firstWidth = 4;
/// The misses of a slice at the width that gives the most for an evaluation.
inline constexpr double sliceMisses = 1.2;
/// Between the best rates for one dimension and for many (Roberts and
/// Rosenthal, 2001).
inline constexpr double walkAcceptance = 0.35;
/// A change of this much in a site's own log density is never held back.
inline constexpr double narrowestBand = 100;
/// Each update of an element copies its array, so a step takes only so many.
inline constexpr int64_t mostElements = 256;
/// Scoring this many values costs about as much as a few slices.
inline constexpr int64_t mostGibbsClasses = 32;
/// An int with no more values than this is a choice, whose order means nothing.
inline constexpr int64_t fewValues = 12;

// NUTS.

/// Stan's defaults, and the target that its users choose after a divergence.
inline constexpr double nutsAcceptance = 0.8;
inline constexpr double highestNutsAcceptance = 0.95;
inline constexpr int mostDepth = 10;
/// A leapfrog step that changes the energy by more is made in smaller parts, up
/// to this many (Bou-Rabee, Carpenter, Kleppe and Liu, 2025).
inline constexpr double mostEnergyError = 2;
inline constexpr int mostStepParts = 64;
/// Each structure needs its own share of warm-up for a metric.
inline constexpr int64_t mostStructures = 12;
/// Of the gradients' work, what may go on the metric's directions.
inline constexpr double directionsShare = 0.15;
/// A jump in the log density that changes an acceptance rate by 2%.
inline constexpr double harmlessJump = 0.02;
/// The usual upper end for L-BFGS, as gradients cost more than its products.
inline constexpr size_t lbfgsMemory = 20;
/// Terms for each site of a sum. Beyond them, Gibbs updates cost less.
inline constexpr double mostSummedRows = 150;

// Jumps.

/// With more switches, no setting comes back and every jump needs a new fit.
inline constexpr size_t mostSwitches = 256;
/// Newton's method is cubic in the coordinates.
inline constexpr size_t mostLaplaceCoordinates = 100;
/// A slice settles at a width of about this many standard deviations.
inline constexpr double widthInSds = 8;
/// In standard deviations of its proposal. Components that lie farther apart
/// are not merged, which saves executions that would be refused.
inline constexpr double widestSplit = 2.5;

// Particles.

/// A proposal of more parameters at once is seldom accepted.
inline constexpr size_t mostParameters = 12;
/// With fewer, the variance of the estimate does not show how many are needed.
inline constexpr double fewestParticles = 24;
/// Of the log evidence. It is best near 1 (Doucet, Pitt, Deligiannidis and
/// Kohn, 2015), and at 9 only one proposal in 30 is accepted.
inline constexpr double bestEstimateVariance = 1.2;
inline constexpr double mostEstimateVariance = 9;
/// A filter for the evidence alone loses little by resampling often.
inline constexpr double filterResamplesBelow = 0.8;
/// Degrees of freedom of a fitted proposal, whose tails must cover the
/// target's.
inline constexpr int proposalFreedom = 6;
/// In `smc`, the steps at which parameters move are this many times apart,
/// which keeps the cost linear in the steps.
inline constexpr double moveSpacing = 1.3;
/// Each such move replays a particle's whole history.
inline constexpr size_t mostParameterMoves = 4;
/// A pilot run of `smc` with fewer particles dies out by chance.
inline constexpr int64_t smallestPilot = 100;
/// If this share of a pilot's first draws have descendants, moves are not
/// needed.
inline constexpr double ampleFounders = 0.08;

// Starts and modes.

/// A start with a lower log density has lost the digits that a move needs.
inline constexpr double absurdLogDensity = -1e12;
/// Evaluations without progress, after which a search for a start gives up:
/// about a second.
inline constexpr int64_t patience = 40'000'000;
/// Failed draws from the prior, after which a start is searched for.
inline constexpr int64_t triesBeforeRepair = 100;
/// In that search, a longer step in an int could ask for an array that fills
/// the memory.
inline constexpr double longestIntStep = 0x1p18;
/// A mode that a third of the starts find is missed once in 650 chains.
inline constexpr int mostPilots = 16;
/// All the pilots of a chain may cost a tenth of a second or so.
inline constexpr double workOfPilots = 2e8;
/// Annealing changes the power of the likelihood by this factor in a sweep.
inline constexpr double annealingStep = 0.95;
/// Below this power, even a million observations leave the prior as it is.
inline constexpr double leastPower = 1e-7;
/// After this many crossings, the odds of two values are known to a factor
/// of 2.
inline constexpr int64_t fewestArrivals = 5;
/// The length of a warm-up at a value that the chain did not reach.
inline constexpr int64_t trialWarmUp = 200;

// Variational inference.

/// The fit is the mean of the steps after this share of them, while the rate
/// falls, since single steps are noisy.
inline constexpr double averagesFrom = 0.8;
/// The learning rate falls to this share of its first value.
inline constexpr double finalShareOfRate = 0.1;
/// The weight of the latest gradient in the running means.
inline constexpr double gradientMeanRate = 0.2;
/// A change in the ELBO of less than this is a shift of under a standard
/// deviation.
inline constexpr double settledElboGain = 0.5;
/// Importance ratios with a heavier tail are unreliable (Vehtari, Simpson,
/// Gelman, Yao and Gabry, 2024).
inline constexpr double highestParetoShape = 0.7;
/// A categorical factor with more classes has too few samples for each.
inline constexpr double mostVariationalClasses = 1000;
/// A gradient this long, in units of the prior, shows data far stronger than
/// it.
inline constexpr double steepGradient = 300;
/// In one step. A fit that is too narrow is safe, and one too wide overflows.
inline constexpr double mostPrecisionGain = 100;
inline constexpr double mostPrecisionLoss = 2;
/// A joint Gaussian starts this narrow beside the prior. It widens quickly, and
/// draws from a vague prior can give gradients of any size.
inline constexpr double firstShareOfScale = 1e-4;
/// In scales, for a location far from a narrow start. Longer ones lose digits.
inline constexpr double longestStride = 1e12;
/// A full covariance needs about as many samples a step as it has coordinates.
inline constexpr size_t mostJointCoordinates = 64;

} // namespace ppl::runtime::tuning

#endif // PPL_RUNTIME_LIB_INFERENCE_TUNING_H
