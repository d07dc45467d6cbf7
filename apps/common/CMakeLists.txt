find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

# What the programs share.
add_library(poisson3d_app_common STATIC
  command.cpp
  document.cpp
  errors.cpp
  hyperslab.cpp
  netcdf_file.cpp
  netcdf_writer.cpp
  process.cpp
  progress.cpp
  staged_file.cpp)
# The library does not export its memory and its ranks, so they are compiled again.
set(internals parallel/ranks.cpp support/buffer.cpp support/floating_point.cpp)
list(TRANSFORM internals PREPEND ${PROJECT_SOURCE_DIR}/src/)
target_sources(poisson3d_app_common PRIVATE ${internals})
poisson3d_processor_sources(poisson3d_app_common)
target_include_directories(poisson3d_app_common PUBLIC ${PROJECT_SOURCE_DIR}/apps ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(poisson3d_app_common PRIVATE POISSON3D_VERSION="${PROJECT_VERSION}")
target_link_libraries(poisson3d_app_common
  PUBLIC poisson3d::poisson3d fmt::fmt netCDF::netcdf OpenMP::OpenMP_CXX
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
if(POISSON3D_MPI)
  target_link_libraries(poisson3d_app_common PUBLIC poisson3d::mpi)
  target_compile_definitions(poisson3d_app_common PUBLIC POISSON3D_WITH_MPI)
endif()
poisson3d_warnings(poisson3d_app_common)
# These run once, and are slow to optimise.
set_source_files_properties(command.cpp document.cpp PROPERTIES COMPILE_OPTIONS -O0)
