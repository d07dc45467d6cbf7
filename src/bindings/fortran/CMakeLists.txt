# Every procedure is `recursive`, so no compiler makes its locals static, and threads may use separate solvers.
# Fortran 2008 has no generic code, so some modules are written out for each real kind, each rank, or both.
set(generated "")
foreach(KIND real64 real32)
  configure_file(reals.f90.in ${KIND}.f90 @ONLY)
  configure_file(own_operators.f90.in own_${KIND}.f90 @ONLY)
  list(APPEND generated ${CMAKE_CURRENT_BINARY_DIR}/${KIND}.f90 ${CMAKE_CURRENT_BINARY_DIR}/own_${KIND}.f90)
  set(subscripts "")
  set(components u v w)
  foreach(RANK 1 2 3)
    list(APPEND subscripts "at(${RANK})")
    list(JOIN subscripts ", " SUBSCRIPTS)
    string(REGEX REPLACE "at\\([1-3]\\)" ":" SHAPE "${SUBSCRIPTS}")
    list(SUBLIST components 0 ${RANK} WIND)
    list(JOIN WIND ", " WIND)
    string(REGEX REPLACE "([uvw])" "view_of(\\1)" WIND_VIEWS "${WIND}")
    configure_file(arrays.f90.in ${KIND}_${RANK}d.f90 @ONLY)
    list(APPEND generated ${CMAKE_CURRENT_BINARY_DIR}/${KIND}_${RANK}d.f90)
    if(KIND STREQUAL real64)
      configure_file(masks.f90.in masks_${RANK}d.f90 @ONLY)
      list(APPEND generated ${CMAKE_CURRENT_BINARY_DIR}/masks_${RANK}d.f90)
    endif()
  endforeach()
endforeach()

set(module_folder ${CMAKE_CURRENT_BINARY_DIR}/modules)
poisson3d_library(poisson3d_fortran fortran
  c_api.f90 errors.f90 problems.f90 settings.f90 ranks.f90 views.f90 plans.f90 layouts.f90 general.f90 media.f90
  own_procedures.f90 solves.f90 ${generated} poisson3d.f90)
target_include_directories(poisson3d_fortran
  PUBLIC $<BUILD_INTERFACE:${module_folder}> $<INSTALL_INTERFACE:${POISSON3D_INSTALL_MODULEDIR}>)
target_link_libraries(poisson3d_fortran PUBLIC poisson3d)
set(libraries poisson3d_fortran)

if(POISSON3D_MPI)
  poisson3d_library(poisson3d_fortran_mpi fortran_mpi distribute.f90)
  target_link_libraries(poisson3d_fortran_mpi PUBLIC poisson3d_fortran MPI::MPI_Fortran PRIVATE poisson3d_mpi)
  list(APPEND libraries poisson3d_fortran_mpi)
endif()

foreach(library IN LISTS libraries)
  set_target_properties(${library} PROPERTIES Fortran_MODULE_DIRECTORY ${module_folder})
  target_compile_options(${library} PRIVATE $<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-std=f2008 -Wall>)
endforeach()
