add_subdirectory(Dialect)
add_subdirectory(Frontend)
add_subdirectory(Analysis)
add_subdirectory(Transforms)
