cmake_minimum_required(VERSION 3.25)
project(embedding LANGUAGES CXX)

find_package(ppl-mlir 0.1 REQUIRED)

add_executable(two-models TwoModels.cpp)
ppl_add_model(two-models coin.ppl)
ppl_add_model(two-models line.ppl NAME regression)

add_executable(tempered Tempered.cpp)
ppl_add_model(tempered line.ppl OPEN)

# A program like one from `ppl build`.
add_executable(coin)
ppl_add_model(coin coin.ppl CPU x86-64)
target_link_libraries(coin PRIVATE ppl::Main)
