# The parts that tests/bench and the simulated cluster call directly.
add_library(poisson3d_bench_parts STATIC
  ../solver_flags.cpp
  all_to_all.cpp
  published/comparators.cpp
  csv_file.cpp
  published/experiment.cpp
  layout.cpp
  published/samples.cpp
  scaling_solve.cpp
  six_transpose.cpp)
target_include_directories(poisson3d_bench_parts PUBLIC ${PROJECT_SOURCE_DIR}/apps/poisson3d)
target_link_libraries(poisson3d_bench_parts PUBLIC poisson3d_app_common PRIVATE FFTW::FFTW)
# A rival is fair only if it is optimised, whatever the build. Its loops ask for their vectors themselves.
# GCC 12 crashes on it with a header that was precompiled at another level.
set_source_files_properties(six_transpose.cpp PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)
poisson3d_warnings(poisson3d_bench_parts)

target_sources(poisson3d_program PRIVATE
  published/cdc7600.cpp
  commands.cpp
  host.cpp
  published/methods.cpp
  plan.cpp
  scaling.cpp
  shared_cores.cpp)
target_link_libraries(poisson3d_program PRIVATE poisson3d_bench_parts)
set_source_files_properties(host.cpp TARGET_DIRECTORY poisson3d_program PROPERTIES COMPILE_DEFINITIONS
  "POISSON3D_COMPILER=\"${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}\";POISSON3D_BUILD_TYPE=\"$<CONFIG>\"")
# These only describe results, and are slow to optimise.
set_source_files_properties(published/cdc7600.cpp commands.cpp plan.cpp scaling.cpp
  TARGET_DIRECTORY poisson3d_program PROPERTIES COMPILE_OPTIONS -O0)
