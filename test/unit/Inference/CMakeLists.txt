# Apart, so that only this file includes MLIR.
add_library(PPLTestModel STATIC TestModel.cpp)
ppl_use_mlir(PPLTestModel)
target_link_libraries(PPLTestModel PRIVATE PPLTarget PPLRuntimeInference)

ppl_add_unit_test(InferenceTests
  SOURCES AlignmentTest.cpp CalibrationTest.cpp Experiment.cpp
          GeneratedProgram.cpp GewekeTest.cpp GradientTest.cpp JumpTest.cpp
          KernelTest.cpp PlanTest.cpp PosteriorTest.cpp PredictionTest.cpp
          RoundingTest.cpp SmoothPosteriorTest.cpp SmoothTest.cpp StartTest.cpp
          SumOutTest.cpp SwitchTest.cpp WarmUpTest.cpp
  LIBRARIES PPLTestModel
  PRECOMPILE TestModel.h)
add_executable(print-signals PrintSignals.cpp)
target_link_libraries(print-signals PRIVATE PPLTestModel)
set_target_properties(print-signals PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test/bin)

foreach(target InferenceTests print-signals)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/runtime/lib/Inference)
  ppl_export_runtime(${target})
endforeach()
