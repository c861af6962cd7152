ppl_add_fuzzer(ppl-model-fuzzer
  SOURCES ${PROJECT_SOURCE_DIR}/test/fuzz/ModelFuzzer.cpp
  LIBRARIES PPLFrontend)
