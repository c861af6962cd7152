# The installed tree and the Debian package. The tree's folders are fixed, and
# found from each other, so that it can be moved.

set(package_folder lib/cmake/ppl-mlir)

function(ppl_install_targets part)
  install(TARGETS ${ARGN} EXPORT ${part}
    RUNTIME DESTINATION bin ARCHIVE DESTINATION lib)
  install(EXPORT ${part} NAMESPACE ppl:: DESTINATION ${package_folder}
    FILE ${part}Targets.cmake)
endfunction()

# Installs the runtime's headers that the given files include, at any remove.
# The rest are internal, and stay in the source tree.
function(ppl_install_runtime_headers)
  set(pending ${ARGN})
  while(pending)
    list(POP_FRONT pending header)
    cmake_path(RELATIVE_PATH header
      BASE_DIRECTORY ${PROJECT_SOURCE_DIR}/runtime OUTPUT_VARIABLE installed)
    if(header IN_LIST seen)
      continue()
    elseif(installed MATCHES "^(include/.*)/")
      install(FILES ${header} DESTINATION ${CMAKE_MATCH_1})
    endif()
    list(APPEND seen ${header})
    file(STRINGS ${header} included REGEX "^#include \"ppl/Runtime/")
    list(TRANSFORM included REPLACE "#include \"(.*)\""
      "${PROJECT_SOURCE_DIR}/runtime/include/\\1")
    list(APPEND pending ${included})
  endwhile()
endfunction()

ppl_install_targets(Runtime PPLRuntime PPLMain)
file(GLOB offered ${PROJECT_SOURCE_DIR}/runtime/include/ppl/Runtime/Embedding/*.h)
if(PPL_BUILD_COMPILER)
  file(GLOB_RECURSE compiler_headers ${PROJECT_SOURCE_DIR}/include/*.h)
endif()
ppl_install_runtime_headers(${offered} ${compiler_headers})
if(PPL_MPI)
  ppl_install_targets(Mpi PPLMpi)
endif()

if(PPL_BUILD_COMPILER)
  # Debian keeps libMLIR off the loader's path.
  set_target_properties(ppl ppl-opt ppl-translate PROPERTIES
    INSTALL_RPATH ${LLVM_LIBRARY_DIR} BUILD_WITH_INSTALL_RPATH ON)
  ppl_install_targets(Tools ppl ppl-opt ppl-translate)
  get_property(layers GLOBAL PROPERTY PPL_COMPILER_LAYERS)
  ppl_install_targets(MLIR PPLCompilerSettings ${layers})
  install(DIRECTORY include/ppl ${PROJECT_BINARY_DIR}/include/ppl
    DESTINATION include FILES_MATCHING
    PATTERN *.h PATTERN *.td PATTERN *.inc PATTERN CMakeFiles EXCLUDE)
endif()

include(CMakePackageConfigHelpers)
configure_file(cmake/ppl-mlir-config.cmake.in package/ppl-mlir-config.cmake @ONLY)
write_basic_package_version_file(package/ppl-mlir-config-version.cmake
  COMPATIBILITY SameMinorVersion)
install(FILES cmake/AddModel.cmake
  ${PROJECT_BINARY_DIR}/package/ppl-mlir-config.cmake
  ${PROJECT_BINARY_DIR}/package/ppl-mlir-config-version.cmake
  DESTINATION ${package_folder})
install(DIRECTORY docs examples DESTINATION share/doc/ppl-mlir)
install(FILES LICENSE DESTINATION share/doc/ppl-mlir RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The ppl-mlir maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Compiles probabilistic programs to native code with MLIR, and runs MCMC,
SMC and variational inference on them.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# dpkg-shlibdeps can miss libLLVM, which it reaches through a symbolic link.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "g++ | clang-22, libllvm22")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS graphviz)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, libmlir-22-dev, llvm-22-dev")
if(PPL_MPI)
  string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", libopenmpi-dev, openmpi-bin")
endif()
include(CPack)
