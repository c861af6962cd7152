# Finds MLIR and defines how a layer of the compiler is built.

find_program(LLVM_CONFIG llvm-config-22)
if(LLVM_CONFIG)
  execute_process(COMMAND ${LLVM_CONFIG} --prefix
    OUTPUT_VARIABLE llvm_prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
set(LLVM_DIR ${llvm_prefix}/lib/cmake/llvm CACHE PATH "LLVM's CMake package")
find_package(MLIR REQUIRED CONFIG HINTS ${llvm_prefix}/lib/cmake/mlir)
if(NOT LLVM_VERSION_MAJOR EQUAL 22)
  message(FATAL_ERROR "ppl-mlir needs MLIR 22, found ${LLVM_PACKAGE_VERSION}")
endif()
list(APPEND CMAKE_MODULE_PATH ${MLIR_CMAKE_DIR} ${LLVM_CMAKE_DIR})
include(TableGen)
include(AddLLVM)
include(AddMLIR)

add_custom_target(PPLGenerated)

# What every file that includes MLIR is compiled with.
add_library(PPLCompilerSettings INTERFACE)
target_include_directories(PPLCompilerSettings INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/runtime/include>
  $<INSTALL_INTERFACE:include>)
target_include_directories(PPLCompilerSettings SYSTEM INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include;${MLIR_INCLUDE_DIRS}>")
target_compile_features(PPLCompilerSettings INTERFACE cxx_std_20)
target_link_libraries(PPLCompilerSettings INTERFACE MLIR LLVM
  $<INSTALL_INTERFACE:ppl::Runtime>)
set_property(TARGET PPLCompilerSettings PROPERTY EXPORT_NAME CompilerSettings)

# Parsing MLIR's headers and the dialect's is most of the build, so it is done once.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/Precompiled.cpp CONTENT "")
add_library(PPLPrecompiled OBJECT ${PROJECT_BINARY_DIR}/Precompiled.cpp)
target_link_libraries(PPLPrecompiled PRIVATE PPLCompilerSettings)
target_precompile_headers(PPLPrecompiled PRIVATE
  <mlir/Dialect/Arith/IR/Arith.h> <mlir/Dialect/Func/IR/FuncOps.h>
  <mlir/Dialect/Math/IR/Math.h> <mlir/Dialect/SCF/IR/SCF.h>
  <mlir/IR/Matchers.h> <mlir/IR/PatternMatch.h> <mlir/Pass/Pass.h>
  <mlir/Pass/PassManager.h> <ppl/Dialect/Dialect.h>)
add_dependencies(PPLPrecompiled PPLGenerated)

function(ppl_use_mlir target)
  target_precompile_headers(${target} REUSE_FROM PPLPrecompiled)
  add_dependencies(${target} PPLGenerated)
  # The compiler spends its time inside LLVM, so its own code builds quickly.
  target_compile_options(${target} PRIVATE -O1)
  get_target_property(type ${target} TYPE)
  if(type STREQUAL EXECUTABLE)
    # The precompiled header is -fPIC, where CMake would pass -fPIE.
    set_property(TARGET ${target} PROPERTY POSITION_INDEPENDENT_CODE OFF)
    target_compile_options(${target} PRIVATE -fPIC)
    target_link_libraries(${target} PRIVATE PPLCompilerSettings)
  else()
    target_link_libraries(${target} PUBLIC PPLCompilerSettings)
  endif()
endfunction()
target_compile_options(PPLPrecompiled PRIVATE -O1)

# One layer of the compiler. DEPENDS names the layers below it.
function(ppl_add_compiler_layer name)
  cmake_parse_arguments(ARG "" "" "SOURCES;DEPENDS" ${ARGN})
  add_library(PPL${name} STATIC ${ARG_SOURCES})
  ppl_use_mlir(PPL${name})
  list(TRANSFORM ARG_DEPENDS PREPEND PPL)
  # Once installed, the runtime's layers are one archive.
  list(TRANSFORM ARG_DEPENDS REPLACE "^PPLRuntime.+" "$<BUILD_INTERFACE:\\0>")
  target_link_libraries(PPL${name} PUBLIC ${ARG_DEPENDS})
  set_property(TARGET PPL${name} PROPERTY EXPORT_NAME ${name})
  set_property(GLOBAL APPEND PROPERTY PPL_COMPILER_LAYERS PPL${name})
endfunction()

# The declarations and the reference page of the passes in Passes.td.
function(ppl_add_pass_tablegen layer)
  set(LLVM_TARGET_DEFINITIONS Passes.td)
  mlir_tablegen(Passes.h.inc -gen-pass-decls -name ${layer})
  mlir_tablegen(Passes.md -gen-pass-doc)
  add_public_tablegen_target(PPL${layer}IncGen)
  add_dependencies(PPLGenerated PPL${layer}IncGen)
endfunction()

function(ppl_add_tool name)
  cmake_parse_arguments(ARG "" "" "SOURCES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  ppl_use_mlir(${name})
  target_link_libraries(${name} PRIVATE PPLTarget)
  set_target_properties(${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

# Lets a program load compiled models, which call into the runtime and libmvec.
function(ppl_export_runtime target)
  get_property(layers GLOBAL PROPERTY PPL_RUNTIME_LAYERS)
  target_link_libraries(${target} PRIVATE ${layers}
    -Wl,--push-state,--no-as-needed mvec -Wl,--pop-state)
  foreach(layer Distributions Execution Model Trace)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:PPLRuntime${layer}>)
  endforeach()
  set_property(TARGET ${target} PROPERTY ENABLE_EXPORTS ON)
endfunction()
