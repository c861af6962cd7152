ppl_add_runtime_layer(Inference
  SOURCES
    Chains.cpp Lmh.cpp Mcmc.cpp Prior.cpp Run.cpp Settings.cpp ThreadPool.cpp
    TraceDensity.cpp
    Adaptation/FittedProposal.cpp Adaptation/Ladder.cpp Adaptation/Metric.cpp
    Adaptation/Recentring.cpp
    Diagnostics/FlatPriors.cpp Diagnostics/SwitchTrial.cpp
    Diagnostics/SwitchWatch.cpp
    Gradient/Laplace.cpp Gradient/Lbfgs.cpp Gradient/Nuts.cpp
    Gradient/RecentSums.cpp Gradient/SmoothDensity.cpp Gradient/Smoothness.cpp
    Gradient/TraceBijector.cpp Gradient/Vectors.cpp
    Kernels/Carry.cpp Kernels/Clusters.cpp Kernels/Components.cpp
    Kernels/CrpGibbs.cpp Kernels/Effort.cpp Kernels/EffortSchedule.cpp
    Kernels/Hamiltonian.cpp Kernels/JointMoves.cpp Kernels/Marginal.cpp
    Kernels/MixingWatch.cpp Kernels/Particles.cpp Kernels/Refit.cpp
    Kernels/SiteKernel.cpp Kernels/SiteMoves.cpp Kernels/SmoothMoves.cpp
    Kernels/SplitMerge.cpp Kernels/StructureWatch.cpp Kernels/Sweeper.cpp
    Kernels/Work.cpp Kernels/WorkShare.cpp
    Prediction/Predictions.cpp Prediction/Rerun.cpp Prediction/RerunFindings.cpp
    Prediction/SavedLatents.cpp
    Smc/ParameterMoves.cpp Smc/ParticleFilter.cpp Smc/ParticleSet.cpp
    Smc/Population.cpp Smc/Smc.cpp Smc/Stepper.cpp
    Start/Pilots.cpp Start/Repair.cpp Start/Start.cpp Start/TerminationCheck.cpp
    State/Bijector.cpp State/Rejections.cpp State/SiteProposal.cpp
    State/Snapshot.cpp State/Verifier.cpp
    Variational/Bbvi.cpp Variational/Family.cpp Variational/Gradient.cpp
    Variational/JointGaussian.cpp Variational/Optimiser.cpp
    Variational/Pathwise.cpp Variational/SignalCheck.cpp
  DEPENDS Trace Draws
  PRECOMPILE <ppl/Runtime/Inference/Run.h> <ppl/Runtime/Trace/Trace.h>)
target_include_directories(PPLRuntimeInference PRIVATE .)
target_link_libraries(PPLRuntimeInference PUBLIC Threads::Threads)
ppl_use_eigen(PPLRuntimeInference)
