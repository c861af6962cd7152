find_path(RAPIDJSON_INCLUDE_DIR rapidjson/reader.h REQUIRED)

ppl_add_runtime_layer(Support
  SOURCES AddressPattern.cpp Buffer.cpp Error.cpp Format.cpp JsonValue.cpp
          JsonWriter.cpp Memory.cpp Pareto.cpp Processor.cpp ThreadPool.cpp
          Utf8.cpp)
target_link_libraries(PPLRuntimeSupport PUBLIC Threads::Threads)
target_include_directories(PPLRuntimeSupport SYSTEM PRIVATE
  ${RAPIDJSON_INCLUDE_DIR})
# RapidJSON 1.1 adds to a null pointer to learn that it has no buffer.
set_source_files_properties(JsonValue.cpp JsonWriter.cpp PROPERTIES
  COMPILE_OPTIONS -fno-sanitize=pointer-overflow)
