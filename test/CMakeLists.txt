find_package(GTest REQUIRED)
include(GoogleTest)

add_subdirectory(unit/Support)
add_subdirectory(unit/Distributions)
add_subdirectory(unit/Data)
add_subdirectory(unit/Draws)
add_subdirectory(unit/Report)
add_subdirectory(unit/Trace)

if(PPL_BUILD_COMPILER)
  add_subdirectory(unit/Frontend)
  add_subdirectory(unit/Inference)

  configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
  find_program(LIT lit HINTS ${LLVM_TOOLS_BINARY_DIR} REQUIRED)
  add_test(NAME lit COMMAND ${LIT} -sv ${CMAKE_CURRENT_BINARY_DIR})
endif()
