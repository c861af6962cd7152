ppl_add_runtime_layer(Execution
  SOURCES DrawWriter.cpp Joiner.cpp Machine.cpp Runner.cpp Searches.cpp
          SlowPaths.cpp Sums.cpp
  DEPENDS Model)
