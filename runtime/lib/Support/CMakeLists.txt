ppl_add_runtime_layer(Support SOURCES Error.cpp Format.cpp)
