ppl_add_runtime_layer(Support
  SOURCES AddressPattern.cpp Error.cpp Format.cpp Memory.cpp Processor.cpp)
