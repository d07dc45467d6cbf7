# A project of its own, which scripts/check-install.sh configures with REPOSITORY and COMMIT.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(poisson3d GIT_REPOSITORY ${REPOSITORY} GIT_TAG ${COMMIT})
FetchContent_MakeAvailable(poisson3d)

add_executable(consumer ${poisson3d_SOURCE_DIR}/examples/cpp/serial.cpp)
target_link_libraries(consumer PRIVATE poisson3d::poisson3d)

function(require_library_alone directory)
  get_directory_property(targets DIRECTORY ${directory} BUILDSYSTEM_TARGETS)
  list(REMOVE_ITEM targets poisson3d poisson3d_mpi)
  if(targets)
    message(SEND_ERROR "Fetching poisson3d also adds ${targets}.")
  endif()
  get_directory_property(children DIRECTORY ${directory} SUBDIRECTORIES)
  foreach(child IN LISTS children)
    require_library_alone(${child})
  endforeach()
endfunction()
require_library_alone(${poisson3d_SOURCE_DIR})

if(CMAKE_BUILD_TYPE OR DEFINED BUILD_SHARED_LIBS)
  message(SEND_ERROR "Fetching poisson3d changes the consumer's build settings.")
endif()
