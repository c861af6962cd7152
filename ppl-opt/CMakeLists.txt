ppl_add_tool(ppl-opt SOURCES Main.cpp)
