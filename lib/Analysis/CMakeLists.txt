ppl_add_compiler_layer(Analysis
  SOURCES Addresses.cpp ArrayFamilies.cpp Induction.cpp Liveness.cpp
          Provenance.cpp Reach.cpp Saturation.cpp Structure.cpp
  DEPENDS Dialect)
