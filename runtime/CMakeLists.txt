find_package(Threads REQUIRED)

add_subdirectory(lib/Support)
add_subdirectory(lib/Distributions)
add_subdirectory(lib/Data)
add_subdirectory(lib/Draws)
add_subdirectory(lib/Report)
