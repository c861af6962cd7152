ppl_add_tool(ppl-translate SOURCES Main.cpp)
