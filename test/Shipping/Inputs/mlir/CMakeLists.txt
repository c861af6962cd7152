cmake_minimum_required(VERSION 3.25)
project(list-samples LANGUAGES C CXX)

find_package(ppl-mlir REQUIRED COMPONENTS MLIR)

add_executable(list-samples ListSamples.cpp)
target_link_libraries(list-samples PRIVATE ppl::Target)

list(APPEND CMAKE_MODULE_PATH ${MLIR_CMAKE_DIR} ${LLVM_CMAKE_DIR})
include(TableGen)
include(AddLLVM)
include(AddMLIR)
include_directories(${ppl-mlir_INCLUDE_DIR} ${MLIR_INCLUDE_DIRS})
set(LLVM_TARGET_DEFINITIONS Ops.td)
mlir_tablegen(Ops.h.inc -gen-op-decls)
add_public_tablegen_target(OpsIncGen)
add_dependencies(list-samples OpsIncGen)
