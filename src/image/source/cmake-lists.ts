/** The source project's CMakeLists.txt, which makes it a library for `add_subdirectory`. */
import { basename } from 'node:path';
import type { Placement } from '../link.js';
import { routineSources } from '../toolchain.js';

export function writeCMakeLists({ routines, program }: Placement, target: string): string {
  const sources = routines.slice(1).map(({ name, target }) => routineSources(name, target));
  const list = (paths: (string | undefined)[]): string => paths.map((path) => basename(path as string)).join(' ');
  const assembly = sources.filter((source) => source.assembly);
  return `# The self-test as a library, compiled with your project's compiler and its flags for ${program.soc.cpu}:
#
#   add_subdirectory(<this folder> ${target})
#   target_link_libraries(<your program> PRIVATE ${target})
#
# Set SELFTEST_TARGET for another name, and SELFTEST_DECODER to c for the C decoder even where there is assembly.
cmake_minimum_required(VERSION 3.13)
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  project(${target} C)
endif()
if(NOT SELFTEST_TARGET)
  set(SELFTEST_TARGET ${target})
endif()

set(sources selftest.c payload.c ${list(sources.filter((source) => !source.assembly).map(({ c }) => c))})
if(SELFTEST_DECODER STREQUAL "c")
  list(APPEND sources ${list(assembly.map(({ c }) => c))})
else()
  # The C compiler assembles them, so the project needs no flags for another language.
  foreach(source ${list(assembly.map(({ assembly }) => assembly))})
    set_source_files_properties(\${source} PROPERTIES LANGUAGE C COMPILE_OPTIONS "-x;assembler-with-cpp")
    list(APPEND sources \${source})
  endforeach()
endif()

add_library(\${SELFTEST_TARGET} STATIC \${sources})
target_include_directories(\${SELFTEST_TARGET} PUBLIC "\${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_options(\${SELFTEST_TARGET} PRIVATE -ffreestanding -ffunction-sections)
`;
}
