include(TestPython)

set(suites command_line examples global_files netcdf_input problem_file released_formats solids stored_fields winds)
set(settings POISSON3D_PROGRAM=$<TARGET_FILE:poisson3d_program>)
if(POISSON3D_MPI)
  list(APPEND suites ranks)
  list(APPEND settings "POISSON3D_LAUNCHER=${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG}")
endif()
foreach(suite IN LISTS suites)
  poisson3d_add_test(program_${suite} COMMAND ${CMAKE_COMMAND} -E env ${settings}
    ${POISSON3D_TEST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py)
endforeach()
