# Each pass is in a file of its name here, and its helpers are in a folder.
ppl_add_compiler_layer(Transforms
  SOURCES
    AnnotateDependence.cpp Differentiate.cpp Factorise.cpp LayOutTrace.cpp
    LeaveOutData.cpp OutlineDensity.cpp OutlineReplay.cpp OutlineResume.cpp
    OwnArrays.cpp Simplify.cpp Slice.cpp
    Gradient/Activity.cpp Gradient/ArrayLoops.cpp Gradient/Bijectors.cpp
    Gradient/LabelReads.cpp Gradient/LabelTerms.cpp Gradient/Nodes.cpp
    Gradient/Partials.cpp Gradient/SumOut.cpp Gradient/UnrollAndJam.cpp
    Gradient/VectorLoops.cpp
    Resume/Checkpoints.cpp Resume/StateLayout.cpp
    Simplify/FuseLinks.cpp Simplify/LogArithmetic.cpp Simplify/Setup.cpp
    Slicing/CallSlicer.cpp Slicing/Changes.cpp Slicing/Environment.cpp
    Slicing/Execution.cpp Slicing/Indices.cpp Slicing/PassSelector.cpp
    Slicing/SignalWalker.cpp Slicing/Sites.cpp Slicing/SliceCosts.cpp
    Slicing/SlicePlan.cpp Slicing/SliceWalker.cpp Slicing/Sums.cpp
    Slicing/TraceSlots.cpp Slicing/UpdateSites.cpp Slicing/UpdateSteps.cpp
    Slicing/UpdateWalker.cpp
    Utils/CallStack.cpp Utils/Exits.cpp Utils/Fillings.cpp Utils/Normalise.cpp
    Utils/Outlining.cpp Utils/Stages.cpp
  DEPENDS Analysis)
