# A parent project that asks for fast math in every way. The probes are built as poisson3d's own targets are.
cmake_minimum_required(VERSION 3.22)
project(parent LANGUAGES C CXX)

set(CMAKE_BUILD_TYPE Release)
string(APPEND CMAKE_CXX_FLAGS " -ffast-math")
set(CMAKE_CXX_FLAGS_RELEASE -Ofast)
add_compile_options(-fno-fast-math -ffinite-math-only -funsafe-math-optimizations)

file(CONFIGURE OUTPUT probes.cmake CONTENT [[
function(add_probes)
  include_directories(${PROJECT_SOURCE_DIR}/src)
  add_executable(probe @CMAKE_CURRENT_SOURCE_DIR@/probe.cpp)
  add_executable(escaped @CMAKE_CURRENT_SOURCE_DIR@/probe.cpp)
  target_compile_options(escaped PRIVATE -ffast-math)
  add_custom_target(run_probe COMMAND probe)
endfunction()
cmake_language(DEFER CALL add_probes)
]] @ONLY)
set(CMAKE_PROJECT_poisson3d_INCLUDE ${CMAKE_CURRENT_BINARY_DIR}/probes.cmake)
set(POISSON3D_MPI OFF)
add_subdirectory(../../.. poisson3d)
