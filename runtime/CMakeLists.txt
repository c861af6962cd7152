find_package(Threads REQUIRED)

foreach(layer Support Distributions Data Draws Report Model Execution Trace)
  add_subdirectory(lib/${layer})
endforeach()
