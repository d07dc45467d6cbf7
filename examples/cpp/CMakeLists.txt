cmake_minimum_required(VERSION 3.22)
project(poisson3d_cpp_examples LANGUAGES CXX)

if(NOT TARGET poisson3d::poisson3d)
  find_package(poisson3d REQUIRED)
endif()

foreach(example serial plate ridge)
  add_executable(cpp_${example} ${example}.cpp)
  target_link_libraries(cpp_${example} PRIVATE poisson3d::poisson3d)
endforeach()

if(TARGET poisson3d::mpi AND MPI_FOUND)
  foreach(example mpi boxes)
    add_executable(cpp_${example} ${example}.cpp)
    target_link_libraries(cpp_${example} PRIVATE poisson3d::mpi)
  endforeach()
endif()
