ppl_add_compiler_layer(Transforms
  SOURCES Checkpoints.cpp FuseLinks.cpp LogArithmetic.cpp EmitArrays.cpp EmitControl.cpp EmitEntry.cpp EmitPasses.cpp
          EmitSites.cpp EmitValues.cpp Factorise.cpp Outlining.cpp Replay.cpp
          Resume.cpp SharedArrays.cpp Simplify.cpp Slice.cpp SliceCosts.cpp
          TraceLayout.cpp
  DEPENDS Analysis)
