ppl_add_tool(ppl SOURCES BuildCommand.cpp Main.cpp ModelCommands.cpp)
target_link_libraries(ppl PRIVATE PPLGraph)
ppl_export_runtime(ppl)
# What `ppl build` links with.
add_dependencies(ppl PPLRuntime PPLMain)
if(PPL_MPI)
  add_dependencies(ppl PPLMpi)
endif()
set_source_files_properties(Main.cpp PROPERTIES
  SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS -O0)
set_source_files_properties(ModelCommands.cpp PROPERTIES
  COMPILE_DEFINITIONS PPL_VERSION="${PROJECT_VERSION}")
