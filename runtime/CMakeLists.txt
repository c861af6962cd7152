find_package(Threads REQUIRED)

foreach(layer Support Distributions Data Draws Report Model Execution Trace
              Inference Driver)
  add_subdirectory(lib/${layer})
endforeach()
if(PPL_BUILD_COMPILER)
  add_subdirectory(lib/Abi)
endif()
