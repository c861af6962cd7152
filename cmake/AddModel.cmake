# ppl_add_model(TARGET FILE [NAME name] [CPU processor] [OPEN])
#
# Compiles a model into TARGET, as the symbol ppl_model_NAME. Call it in the
# folder that made TARGET.
function(ppl_add_model target file)
  cmake_parse_arguments(PARSE_ARGV 2 ARG "OPEN" "NAME;CPU" "")
  if(ARG_UNPARSED_ARGUMENTS OR ARG_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR
      "expected ppl_add_model(TARGET FILE [NAME name] [CPU processor] [OPEN])")
  endif()
  get_filename_component(path "${file}" ABSOLUTE)
  get_filename_component(folder "${path}" DIRECTORY)
  get_filename_component(leaf "${path}" NAME)

  set(flags)
  set(stem "${leaf}")
  if(DEFINED ARG_NAME)
    list(APPEND flags --name "${ARG_NAME}")
    set(stem "${ARG_NAME}")
  endif()
  if(DEFINED ARG_CPU)
    list(APPEND flags --cpu "${ARG_CPU}")
  endif()
  if(ARG_OPEN)
    list(APPEND flags --open)
  endif()

  # Run beside the file, so that messages name it without this machine's path.
  set(object "${CMAKE_CURRENT_BINARY_DIR}/${target}.${stem}.o")
  add_custom_command(OUTPUT "${object}"
    COMMAND ppl::ppl build --object ${flags} -o "${object}" -- "${leaf}"
    WORKING_DIRECTORY "${folder}"
    DEPENDS "${path}" ppl::ppl
    COMMENT "Compiling model ${file}" VERBATIM)
  target_sources(${target} PRIVATE "${object}")
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES ppl::Runtime)
  set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES ppl::Runtime)
  set_property(TARGET ${target} PROPERTY LINKER_LANGUAGE CXX)
endfunction()
