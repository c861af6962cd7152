ppl_add_compiler_layer(Dialect
  SOURCES ControlFlow.cpp Dialect.cpp Folders.cpp Syntax.cpp Verifiers.cpp
  DEPENDS RuntimeDistributions)
