ppl_add_runtime_layer(Distributions
  SOURCES Distribution.cpp Multivariate.cpp Random.cpp
  DEPENDS Support)
