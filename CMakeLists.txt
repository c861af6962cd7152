cmake_minimum_required(VERSION 3.25)
project(ppl-mlir VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "A compiler for probabilistic programs")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

option(PPL_BUILD_COMPILER "Build the compiler, which needs MLIR 22" ON)
option(PPL_BUILD_TESTS "Build the tests" ON)
option(PPL_MPI "Build the library behind ppl build --mpi" OFF)
option(PPL_WARNINGS_AS_ERRORS "Fail the build on a warning" OFF)
option(PPL_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(PPL_FUZZ "Build the libFuzzer targets" OFF)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(BuildSettings)

add_subdirectory(runtime)

if(PPL_BUILD_COMPILER)
  include(CompilerLayers)
  add_subdirectory(include)
  add_subdirectory(lib)
  add_subdirectory(ppl)
  add_subdirectory(ppl-opt)
  add_subdirectory(ppl-translate)
endif()

include(Install)

if(PPL_BUILD_TESTS)
  if(PPL_MPI)
    list(APPEND PPL_TEST_FEATURES mpi)
  endif()
  if(PPL_SANITIZE OR PPL_FUZZ)
    list(APPEND PPL_TEST_FEATURES instrumented)
  endif()
  enable_testing()
  add_subdirectory(test)
endif()
