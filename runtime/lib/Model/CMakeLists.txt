find_package(nlohmann_json REQUIRED)

ppl_add_runtime_layer(Model
  SOURCES AddressValues.cpp Arena.cpp BoundModel.cpp Description.cpp
          TextPool.cpp
  DEPENDS Data Distributions)
target_include_directories(PPLRuntimeModel SYSTEM PRIVATE
  $<TARGET_PROPERTY:nlohmann_json::nlohmann_json,INTERFACE_INCLUDE_DIRECTORIES>)
