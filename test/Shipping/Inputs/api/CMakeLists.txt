cmake_minimum_required(VERSION 3.25)
project(api LANGUAGES CXX)

find_package(ppl-mlir REQUIRED)
find_package(GTest REQUIRED)

# A library of nothing but models hands the runtime on to its users.
add_library(models STATIC)
ppl_add_model(models counts.ppl OPEN)
ppl_add_model(models echo.ppl)
ppl_add_model(models shapes.ppl OPEN)

add_executable(tests ModelTest.cpp TraceTest.cpp)
target_link_libraries(tests PRIVATE models GTest::gtest_main)
