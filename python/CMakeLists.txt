# The package is laid out in the build tree's python/poisson3d: links to the sources, beside the extension modules.
set(package ${PROJECT_BINARY_DIR}/python/poisson3d)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/poisson3d
  poisson3d/*.py poisson3d/*.pyi poisson3d/py.typed)
foreach(source IN LISTS sources)
  get_filename_component(folder ${package}/${source} DIRECTORY)
  file(MAKE_DIRECTORY ${folder})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/poisson3d/${source} ${package}/${source} COPY_ON_ERROR SYMBOLIC)
endforeach()

function(poisson3d_python_module name library)
  set(target poisson3d_python${name})
  pybind11_add_module(${target} NO_EXTRAS ${ARGN})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY $<1:${package}> INSTALL_RPATH_USE_LINK_PATH ON)
  target_link_libraries(${target} PRIVATE ${library})
  # The modules only convert arguments, and pybind11 is slow to optimise.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang>:-Og>)
  poisson3d_warnings(${target})
  set(modules ${modules} ${target} PARENT_SCOPE)
endfunction()

set(modules "")
poisson3d_python_module(_native poisson3d_labelled
  extension/convert.cpp extension/iterative.cpp extension/labelled.cpp extension/module.cpp
  extension/python_array.cpp extension/ranks.cpp)
if(POISSON3D_MPI)
  poisson3d_python_module(_mpi poisson3d_mpi extension/mpi.cpp)
endif()
add_custom_target(poisson3d_python DEPENDS ${modules})

if(SKBUILD)
  install(TARGETS ${modules} DESTINATION poisson3d)
elseif(POISSON3D_INSTALL)
  set(destination ${POISSON3D_INSTALL_PYTHONDIR}/poisson3d)
  cmake_path(ABSOLUTE_PATH destination BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full_destination)
  file(RELATIVE_PATH to_libraries ${full_destination} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_property(TARGET ${modules} APPEND PROPERTY INSTALL_RPATH
    "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>/${to_libraries}")
  install(TARGETS ${modules} DESTINATION ${destination})
  install(DIRECTORY poisson3d/ DESTINATION ${destination}
    FILES_MATCHING PATTERN "*.py" PATTERN "*.pyi" PATTERN py.typed PATTERN __pycache__ EXCLUDE)
endif()
