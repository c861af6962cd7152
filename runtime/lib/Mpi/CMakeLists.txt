find_package(MPI REQUIRED COMPONENTS CXX)

ppl_add_main_library(Mpi ppl-mpi
  SOURCES Follower.cpp Leader.cpp Main.cpp Merge.cpp Part.cpp Report.cpp
          World.cpp)
target_link_libraries(PPLMpi INTERFACE MPI::MPI_CXX)
target_include_directories(PPLMpi SYSTEM PRIVATE ${MPI_CXX_INCLUDE_DIRS})
target_compile_definitions(PPLMpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
# Nothing here is hot.
target_compile_options(PPLMpi PRIVATE -O1)
