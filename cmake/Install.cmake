# Installs what poisson3d_library and poisson3d_install_program registered. No installed file names the prefix.
include(CMakePackageConfigHelpers)

get_property(libraries GLOBAL PROPERTY POISSON3D_LIBRARIES)
get_property(programs GLOBAL PROPERTY POISSON3D_PROGRAMS)
get_target_property(library_type poisson3d TYPE)
string(COMPARE EQUAL ${library_type} STATIC_LIBRARY POISSON3D_STATIC)

# The run path reaches our libraries from `folder`, and dependencies that were found outside the system's folders.
function(poisson3d_set_run_path folder)
  file(RELATIVE_PATH to_libraries ${folder} ${CMAKE_INSTALL_FULL_LIBDIR})
  set(origin "$ORIGIN")
  if(APPLE)
    set(origin "@loader_path")
  endif()
  set_property(TARGET ${ARGN} APPEND PROPERTY INSTALL_RPATH "${origin}/${to_libraries}")
  set_property(TARGET ${ARGN} PROPERTY INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()
poisson3d_set_run_path(${CMAKE_INSTALL_FULL_LIBDIR} ${libraries})
poisson3d_set_run_path(${CMAKE_INSTALL_FULL_BINDIR} ${programs})

if(POISSON3D_MPI)
  # A consumer may have no C++, so the package links MPI for the languages that the consumer does have.
  get_target_property(links poisson3d_mpi INTERFACE_LINK_LIBRARIES)
  list(TRANSFORM links REPLACE "^MPI::MPI_CXX$" "$<BUILD_INTERFACE:MPI::MPI_CXX>")
  set_target_properties(poisson3d_mpi PROPERTIES INTERFACE_LINK_LIBRARIES "${links}")
endif()

install(TARGETS ${libraries} EXPORT poisson3d)
install(DIRECTORY include/poisson3d TYPE INCLUDE)
if(programs)
  install(TARGETS ${programs})
endif()
if(POISSON3D_FORTRAN)
  get_target_property(module_folder poisson3d_fortran Fortran_MODULE_DIRECTORY)
  install(DIRECTORY ${module_folder}/ DESTINATION ${POISSON3D_INSTALL_MODULEDIR} FILES_MATCHING PATTERN "*.mod")
endif()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/poisson3d)
install(EXPORT poisson3d NAMESPACE poisson3d:: FILE poisson3d-targets.cmake DESTINATION ${package_folder})
configure_file(cmake/poisson3d-config.cmake.in package/poisson3d-config.cmake @ONLY)
write_basic_package_version_file(package/poisson3d-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/poisson3d-config.cmake
  ${PROJECT_BINARY_DIR}/package/poisson3d-config-version.cmake cmake/FindFFTW.cmake DESTINATION ${package_folder})
include(PkgConfigFiles)

if(PROJECT_IS_TOP_LEVEL)
  install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/poisson3d PATTERN "*.nc" EXCLUDE)
  install(DIRECTORY slurm DESTINATION ${CMAKE_INSTALL_DATADIR}/poisson3d USE_SOURCE_PERMISSIONS OPTIONAL)
  install(DIRECTORY docs TYPE DOC)
  # The manual's links look for the examples beside it.
  file(RELATIVE_PATH to_examples ${CMAKE_INSTALL_FULL_DOCDIR} ${CMAKE_INSTALL_FULL_DATADIR}/poisson3d/examples)
  file(CREATE_LINK ${to_examples} ${PROJECT_BINARY_DIR}/package/examples SYMBOLIC)
  install(FILES ${PROJECT_BINARY_DIR}/package/examples TYPE DOC)
  install(FILES CHANGELOG.md CONTRIBUTING.md LICENSE README.md TYPE DOC OPTIONAL)
  include(DebianPackage)
endif()
