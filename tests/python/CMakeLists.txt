set(program "")
if(POISSON3D_APPS)
  set(program POISSON3D_PROGRAM=$<TARGET_FILE:poisson3d_program>)
endif()
set(pytest ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python ${program} ${Python_EXECUTABLE} -B -m pytest -q)
poisson3d_add_test(python COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR})
poisson3d_add_test(example_python_town COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python
  ${Python_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/examples/python/town.py ${CMAKE_CURRENT_BINARY_DIR}/town.png)
if(POISSON3D_MPI)
  # Through mpi4py's runner, a failed assertion on one rank stops them all.
  poisson3d_add_test(python_3_ranks RANKS 3 COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python
    ${Python_EXECUTABLE} -B -m mpi4py ${CMAKE_CURRENT_SOURCE_DIR}/on_ranks.py)
  poisson3d_add_test(example_python_mpi RANKS 2 COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python
    ${Python_EXECUTABLE} -B -m mpi4py ${PROJECT_SOURCE_DIR}/examples/python/ranks.py)
endif()
