# scanpack_add_selftest(<target> [PREFIX <prefix>] [OUTPUT <folder>] ARGS <argument>...)
#
# Runs `scanpack build` with the arguments, in the current source folder, and makes the test a library to link with.
# It runs again when the arguments change, or a file that it read, or scanpack itself. The build folder is OUTPUT, by
# default <target> in the current binary folder.
#
# The run is a part of configuring, since the format that it chooses decides which files there are to compile.
# SCANPACK_COMMAND names another scanpack than the one that this file came with.
include_guard(GLOBAL)
cmake_policy(VERSION 3.18)

function(_scanpack_read_inputs depfile result)
  file(READ "${depfile}" text)
  string(REPLACE " \\\n" "\n" text "${text}")
  string(REGEX MATCHALL "\n  [^\n]+" inputs "${text}")
  list(TRANSFORM inputs REPLACE "^\n  " "")
  list(TRANSFORM inputs REPLACE "\\\\([ #:])" "\\1")
  list(TRANSFORM inputs REPLACE "[$][$]" "$")
  set(${result} "${inputs}" PARENT_SCOPE)
endfunction()

function(scanpack_add_selftest target)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "PREFIX;OUTPUT" "ARGS")
  if(given_UNPARSED_ARGUMENTS OR NOT given_ARGS)
    message(FATAL_ERROR "usage: scanpack_add_selftest(<target> [PREFIX <prefix>] [OUTPUT <folder>] ARGS <argument>...)")
  endif()
  if(NOT given_OUTPUT)
    set(given_OUTPUT "${target}")
  endif()
  get_filename_component(folder "${given_OUTPUT}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
  get_filename_component(package "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../.." ABSOLUTE)
  if(NOT SCANPACK_COMMAND)
    find_program(SCANPACK_NODE node REQUIRED NO_CMAKE_FIND_ROOT_PATH)
    set(SCANPACK_COMMAND "${SCANPACK_NODE}" "${package}/dist/src/cli/main.js")
  endif()

  set(depfile "${CMAKE_CURRENT_BINARY_DIR}/${target}.d")
  set(command ${SCANPACK_COMMAND} build ${given_ARGS} -o "${folder}" --depfile "${depfile}")
  if(given_PREFIX)
    list(APPEND command --prefix "${given_PREFIX}")
  endif()

  set(is_stale TRUE)
  if(EXISTS "${depfile}" AND EXISTS "${folder}/manifest.json" AND "${command}" STREQUAL "${SCANPACK_RAN_${target}}")
    set(is_stale FALSE)
    _scanpack_read_inputs("${depfile}" inputs)
    foreach(input IN LISTS inputs ITEMS "${package}/package.json")
      if("${input}" IS_NEWER_THAN "${depfile}")
        set(is_stale TRUE)
      endif()
    endforeach()
  endif()

  if(is_stale)
    message(STATUS "scanpack: building ${target}")
    file(REMOVE "${depfile}")
    execute_process(COMMAND ${command} WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" RESULT_VARIABLE status)
    if(NOT status EQUAL 0)
      message(FATAL_ERROR "scanpack could not build ${target}")
    endif()
    set(SCANPACK_RAN_${target} "${command}" CACHE INTERNAL "")
    _scanpack_read_inputs("${depfile}" inputs)
  endif()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${inputs} "${package}/package.json")

  set(SELFTEST_TARGET "${target}")
  add_subdirectory("${folder}/source" "${CMAKE_CURRENT_BINARY_DIR}/${target}-objects")
endfunction()
