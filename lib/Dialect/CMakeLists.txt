ppl_add_compiler_layer(Dialect
  SOURCES Arrays.cpp Calls.cpp CodeBuilder.cpp Comprehension.cpp ControlFlow.cpp
          Description.cpp Dialect.cpp Folders.cpp ScalarOps.cpp Syntax.cpp
          Verifiers.cpp Walks.cpp
  DEPENDS RuntimeDistributions)
