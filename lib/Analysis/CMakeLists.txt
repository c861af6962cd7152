ppl_add_compiler_layer(Analysis
  SOURCES Addresses.cpp ArrayFamilies.cpp Induction.cpp Influence.cpp
          LinearForm.cpp Liveness.cpp LoopInputs.cpp NewRows.cpp
          Provenance.cpp Reach.cpp Roles.cpp Saturation.cpp Sparsity.cpp
          Structure.cpp
  DEPENDS Dialect)
