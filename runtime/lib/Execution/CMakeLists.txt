ppl_add_runtime_layer(Execution
  SOURCES Joiner.cpp Machine.cpp Runner.cpp
  DEPENDS Model)
