ppl_add_runtime_layer(Inference
  SOURCES
    Chains.cpp Lmh.cpp Mcmc.cpp Prior.cpp Run.cpp Sampler.cpp Settings.cpp
    TraceDensity.cpp
    Adaptation/CostModel.cpp Adaptation/FittedProposal.cpp Adaptation/Ladder.cpp
    Adaptation/Metric.cpp Adaptation/Monitor.cpp Adaptation/Recentring.cpp
    Adaptation/Scheduler.cpp
    Diagnostics/FlatPriors.cpp Diagnostics/SwitchTrial.cpp
    Diagnostics/SwitchWatch.cpp Diagnostics/Thresholds.cpp
    Gradient/Hamiltonian.cpp Gradient/Laplace.cpp Gradient/Lbfgs.cpp
    Gradient/Nuts.cpp Gradient/SmoothDensity.cpp Gradient/SmoothState.cpp
    Gradient/Smoothness.cpp Gradient/Vectors.cpp
    Kernels/Clusters.cpp Kernels/Components.cpp Kernels/CrpGibbs.cpp
    Kernels/Gibbs.cpp Kernels/NutsKernel.cpp Kernels/Particles.cpp
    Kernels/Redraw.cpp Kernels/Refit.cpp Kernels/SiteKernel.cpp
    Kernels/Slice.cpp Kernels/SplitMerge.cpp Kernels/TransDimensional.cpp
    Plan/LatentGraph.cpp Plan/Plan.cpp Plan/Planner.cpp
    Prediction/Predictions.cpp Prediction/Rerun.cpp Prediction/RerunFindings.cpp
    Prediction/SavedLatents.cpp
    Smc/ParameterMoves.cpp Smc/ParticleFilter.cpp Smc/ParticleSet.cpp
    Smc/Population.cpp Smc/Smc.cpp Smc/Stepper.cpp
    Start/Pilots.cpp Start/Repair.cpp Start/Start.cpp Start/TerminationCheck.cpp
    State/Bijector.cpp State/ChainState.cpp State/Rejections.cpp
    State/SiteProposal.cpp State/Sites.cpp State/Snapshot.cpp State/Verifier.cpp
    Variational/Bbvi.cpp Variational/Family.cpp Variational/Gradient.cpp
    Variational/JointGaussian.cpp Variational/Optimiser.cpp
    Variational/Pathwise.cpp Variational/SignalCheck.cpp
  DEPENDS Trace Draws
  PRECOMPILE <ppl/Runtime/Inference/Run.h> <ppl/Runtime/Trace/Trace.h>)
target_include_directories(PPLRuntimeInference PRIVATE .)
ppl_use_eigen(PPLRuntimeInference)
