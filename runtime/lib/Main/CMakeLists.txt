ppl_add_main_library(Main ppl-main SOURCES Main.cpp)
