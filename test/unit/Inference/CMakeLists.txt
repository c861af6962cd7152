# Apart, so that only this file includes MLIR.
add_library(PPLTestModel STATIC TestModel.cpp)
ppl_use_mlir(PPLTestModel)
target_link_libraries(PPLTestModel PRIVATE PPLTarget PPLRuntimeInference)

ppl_add_unit_test(InferenceTests
  SOURCES CalibrationTest.cpp GradientTest.cpp KernelTest.cpp PosteriorTest.cpp
  LIBRARIES PPLTestModel)
target_include_directories(InferenceTests PRIVATE
  ${PROJECT_SOURCE_DIR}/runtime/lib/Inference)
ppl_export_runtime(InferenceTests)
