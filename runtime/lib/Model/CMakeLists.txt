ppl_add_runtime_layer(Model
  SOURCES AddressValues.cpp Arena.cpp BoundModel.cpp Description.cpp
          TextPool.cpp
  DEPENDS Data Distributions)
