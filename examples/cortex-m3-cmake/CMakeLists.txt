cmake_minimum_required(VERSION 3.18)
set(CMAKE_TOOLCHAIN_FILE "${CMAKE_CURRENT_SOURCE_DIR}/cortex-m3.cmake")
project(product C CXX)

set(CMAKE_INTERPROCEDURAL_OPTIMIZATION ON)
add_compile_options(-Os -g -Wall -Wextra)

# Node knows where the package is installed.
execute_process(
  COMMAND node -p "path.dirname(require.resolve('scanpack/package.json'))"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  OUTPUT_VARIABLE scanpack
  OUTPUT_STRIP_TRAILING_WHITESPACE)
include("${scanpack}/firmware/cmake/scanpack.cmake")
scanpack_add_selftest(selftest ARGS ../self-test/patterns.txt --netlist ../self-test/core.v --soc soc.yaml --format linear)

add_executable(product.elf start.cpp main.cpp)
target_link_libraries(product.elf PRIVATE selftest)
target_link_options(product.elf PRIVATE -nostartfiles --specs=nosys.specs -Wl,--gc-sections -T "${CMAKE_CURRENT_SOURCE_DIR}/flash.ld")
# The program uses nothing of libstdc++.
set_target_properties(product.elf PROPERTIES LINKER_LANGUAGE C LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/flash.ld")
