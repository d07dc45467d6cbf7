poisson3d_library(poisson3d poisson3d)
target_compile_features(poisson3d PUBLIC cxx_std_17 PRIVATE cxx_std_20)
target_compile_definitions(poisson3d PRIVATE POISSON3D_VERSION="${PROJECT_VERSION}")
target_include_directories(poisson3d PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(poisson3d PRIVATE FFTW::FFTW OpenMP::OpenMP_CXX hwy::hwy LAPACK::LAPACK)
poisson3d_export_public_names(poisson3d)
if(BUILD_SHARED_LIBS AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  target_link_options(poisson3d PRIVATE LINKER:-z,nodelete) # FFTW keeps pointers to the planner's lock.
endif()

# The same objects as an archive, for the tests and benchmarks that call what the library does not export.
if(POISSON3D_TESTS OR POISSON3D_BENCHMARKS)
  add_library(poisson3d_internals STATIC EXCLUDE_FROM_ALL $<TARGET_OBJECTS:poisson3d>)
  set_target_properties(poisson3d_internals PROPERTIES LINKER_LANGUAGE CXX ARCHIVE_OUTPUT_DIRECTORY .)
  add_dependencies(poisson3d_internals poisson3d)
  target_link_libraries(poisson3d_internals INTERFACE FFTW::FFTW OpenMP::OpenMP_CXX hwy::hwy LAPACK::LAPACK)
endif()

if(POISSON3D_MPI)
  poisson3d_library(poisson3d_mpi mpi parallel/mpi_communicator.cpp)
  target_link_libraries(poisson3d_mpi PUBLIC poisson3d MPI::MPI_CXX)
  target_include_directories(poisson3d_mpi PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  poisson3d_export_public_names(poisson3d_mpi)
endif()

# Adds a folder's sources to the core library.
function(poisson3d_core_sources)
  target_sources(poisson3d PRIVATE ${ARGN})
endfunction()

# A compiler may fuse a multiplication and an addition in one copy of a loop and not in another. The bits would then
# depend on where a rank's box begins, or on the threads. Some of these files also ask for vectors in generic loops, which
# not all can have.
function(poisson3d_unfused_sources)
  poisson3d_core_sources(${ARGN})
  set_source_files_properties(${ARGN} TARGET_DIRECTORY poisson3d PROPERTIES
    SKIP_PRECOMPILE_HEADERS ON  # GCC would take the option from there.
    COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang,IntelLLVM>:-ffp-contract=off>;$<$<CXX_COMPILER_ID:Clang,IntelLLVM>:-Wno-pass-failed>")
endfunction()

# A folder includes only the folders above it here. scripts/check_layers.py reads this order.
add_subdirectory(support)
add_subdirectory(linalg)
add_subdirectory(grid)
add_subdirectory(kernels)
add_subdirectory(parallel)
add_subdirectory(domain)
add_subdirectory(planner)
add_subdirectory(operator)
add_subdirectory(direct)
add_subdirectory(iterative)
add_subdirectory(projection)
add_subdirectory(labelled)
add_subdirectory(bindings)

# With the sanitizers' checks inlined into their unrolled loops, GCC takes a quarter of an hour over each of these.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
  get_target_property(unrolled poisson3d SOURCES)
  list(FILTER unrolled INCLUDE REGEX "_(double|float|differences)\\.cpp|terrain_fluxes|kernels/seams")
  set_property(SOURCE ${unrolled} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
  set_property(SOURCE ${unrolled} APPEND PROPERTY COMPILE_OPTIONS -Dalways_inline=unused -Dflatten=unused
    -fno-sanitize-address-use-after-scope --param=asan-instrumentation-with-call-threshold=0)
endif()
