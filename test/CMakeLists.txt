find_package(GTest REQUIRED)
include(GoogleTest)

add_subdirectory(unit/Support)
add_subdirectory(unit/Distributions)
add_subdirectory(unit/Data)
add_subdirectory(unit/Draws)
add_subdirectory(unit/Report)
