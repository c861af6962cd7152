# TableGen searches the directory's include path.
include_directories(${CMAKE_CURRENT_SOURCE_DIR} ${MLIR_INCLUDE_DIRS})

add_subdirectory(ppl/Dialect)
add_subdirectory(ppl/Transforms)
add_subdirectory(ppl/Conversion)
