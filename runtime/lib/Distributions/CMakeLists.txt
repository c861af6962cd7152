ppl_add_runtime_layer(Distributions
  SOURCES Distribution.cpp Multivariate.cpp MvNormal.cpp Random.cpp
  DEPENDS Support)
ppl_use_eigen(PPLRuntimeDistributions)
