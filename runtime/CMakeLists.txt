find_package(Threads REQUIRED)

foreach(layer Support Distributions Data Draws Report Model Execution Trace
              Inference Embedding Driver)
  add_subdirectory(lib/${layer})
endforeach()
if(PPL_BUILD_COMPILER)
  add_subdirectory(lib/Abi)
endif()

# All layers as the one archive that users link with.
add_library(PPLRuntime STATIC)
get_property(layers GLOBAL PROPERTY PPL_RUNTIME_LAYERS)
foreach(layer ${layers})
  target_sources(PPLRuntime PRIVATE $<TARGET_OBJECTS:${layer}>)
endforeach()
target_include_directories(PPLRuntime PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:include>)
target_compile_features(PPLRuntime INTERFACE cxx_std_20)
target_link_libraries(PPLRuntime INTERFACE Threads::Threads)
ppl_ship_archive(PPLRuntime ppl-runtime)

add_subdirectory(lib/Main)
if(PPL_MPI)
  add_subdirectory(lib/Mpi)
endif()
