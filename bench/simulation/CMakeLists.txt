# The scaling benchmark as a module for SimGrid's smpirun. Only the sources that call MPI are compiled again, with
# SimGrid's mpi.h. The archives are named by their files, which keeps the real MPI out of the link.
find_path(POISSON3D_SMPI_INCLUDE_DIR smpi/smpi.h)
find_library(POISSON3D_SIMGRID_LIBRARY simgrid)
if(NOT POISSON3D_SMPI_INCLUDE_DIR OR NOT POISSON3D_SIMGRID_LIBRARY OR CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  return()
endif()

set(program ${PROJECT_SOURCE_DIR}/apps/poisson3d)
add_library(poisson3d_simulation MODULE main.cpp ${program}/bench/all_to_all.cpp
  ${PROJECT_SOURCE_DIR}/apps/common/process.cpp ${PROJECT_SOURCE_DIR}/src/parallel/mpi_communicator.cpp)
set_target_properties(poisson3d_simulation PROPERTIES PREFIX "" EXCLUDE_FROM_ALL $<NOT:$<BOOL:${POISSON3D_TESTS}>>)
target_compile_definitions(poisson3d_simulation PRIVATE POISSON3D_WITH_MPI)
target_include_directories(poisson3d_simulation PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/apps ${program})
target_include_directories(poisson3d_simulation SYSTEM PRIVATE ${POISSON3D_SMPI_INCLUDE_DIR}/smpi)
target_link_libraries(poisson3d_simulation PRIVATE $<TARGET_FILE:poisson3d_bench_parts>
  $<TARGET_FILE:poisson3d_app_common> poisson3d_labelled FFTW::FFTW ${POISSON3D_SIMGRID_LIBRARY})
target_link_options(poisson3d_simulation PRIVATE LINKER:-Bsymbolic-functions LINKER:--no-undefined)
add_dependencies(poisson3d_simulation poisson3d_bench_parts)
poisson3d_warnings(poisson3d_simulation)
