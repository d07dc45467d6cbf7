add_library(bindings_references STATIC references.cpp)
target_link_libraries(bindings_references PUBLIC poisson3d::poisson3d)

poisson3d_add_gtest(c_interface SOURCES c_interface.cpp LIBRARIES bindings_references FFTW::FFTW OpenMP::OpenMP_CXX)
if(POISSON3D_MPI)
  poisson3d_add_gtest(c_model SOURCES c_model.cpp mpi_spy.cpp LIBRARIES bindings_references RANKS 1 5)
endif()

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
set(languages cpp c)
if(POISSON3D_FORTRAN)
  list(APPEND languages fortran)
  add_subdirectory(fortran)
endif()

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
foreach(language IN LISTS languages)
  add_subdirectory(${PROJECT_SOURCE_DIR}/examples/${language} examples/${language})
  poisson3d_add_test(example_${language}_serial COMMAND $<TARGET_FILE:${language}_serial>)
  if(POISSON3D_MPI)
    poisson3d_add_test(example_${language}_mpi RANKS 3 COMMAND $<TARGET_FILE:${language}_mpi>)
  endif()
endforeach()
if(POISSON3D_MPI)
  poisson3d_add_test(example_cpp_boxes RANKS 4 COMMAND $<TARGET_FILE:cpp_boxes>)
endif()
foreach(example cpp_plate cpp_ridge c_building fortran_outflow fortran_plate)
  if(TARGET ${example})
    poisson3d_add_test(example_${example} COMMAND $<TARGET_FILE:${example}>)
  endif()
endforeach()

# The documents' snippets use MPI and every language. Sanitizers would add nothing to code that is not run.
find_package(Python3 COMPONENTS Interpreter)
if(Python3_FOUND AND POISSON3D_MPI AND POISSON3D_FORTRAN AND CMAKE_Fortran_COMPILER_ID STREQUAL "GNU"
   AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  poisson3d_add_test(snippets COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/snippets.py ${PROJECT_SOURCE_DIR}
    --cpp ${CMAKE_CXX_COMPILER} --c ${CMAKE_C_COMPILER} --fortran ${CMAKE_Fortran_COMPILER}
    --include ${PROJECT_SOURCE_DIR}/include $<TARGET_PROPERTY:poisson3d_fortran,Fortran_MODULE_DIRECTORY>
    ${MPI_C_INCLUDE_DIRS} ${MPI_Fortran_INCLUDE_DIRS})
endif()
