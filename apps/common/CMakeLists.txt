find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

# What the programs share.
add_library(poisson3d_app_common STATIC
  command.cpp
  document.cpp
  netcdf_file.cpp
  netcdf_writer.cpp
  process.cpp
  progress.cpp
  staged_file.cpp)
target_include_directories(poisson3d_app_common PUBLIC ${PROJECT_SOURCE_DIR}/apps ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(poisson3d_app_common PRIVATE POISSON3D_VERSION="${PROJECT_VERSION}")
target_link_libraries(poisson3d_app_common
  PUBLIC poisson3d_labelled netCDF::netcdf
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
if(POISSON3D_MPI)
  target_link_libraries(poisson3d_app_common PUBLIC poisson3d::mpi)
  target_compile_definitions(poisson3d_app_common PUBLIC POISSON3D_WITH_MPI)
endif()
poisson3d_warnings(poisson3d_app_common)
# These run once, and are slow to optimise.
set_source_files_properties(command.cpp document.cpp PROPERTIES COMPILE_OPTIONS -O0)
