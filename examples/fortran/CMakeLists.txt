cmake_minimum_required(VERSION 3.22)
project(poisson3d_fortran_examples LANGUAGES Fortran)

if(NOT TARGET poisson3d::poisson3d)
  find_package(poisson3d REQUIRED COMPONENTS fortran OPTIONAL_COMPONENTS fortran_mpi)
endif()

foreach(example serial plate outflow hill)
  add_executable(fortran_${example} ${example}.f90)
  target_link_libraries(fortran_${example} PRIVATE poisson3d::fortran)
endforeach()

if(TARGET poisson3d::fortran_mpi AND MPI_FOUND)
  add_executable(fortran_mpi mpi.f90)
  target_link_libraries(fortran_mpi PRIVATE poisson3d::fortran_mpi)
endif()
