# Not part of the core library, and not installed: the program and the Python package link it in.
if(NOT POISSON3D_APPS AND NOT POISSON3D_PYTHON_PACKAGE)
  return()
endif()
add_library(poisson3d_labelled STATIC
  coordinate.cpp grid.cpp index_map.cpp poles.cpp spacing.cpp undeclared_fill.cpp units.cpp winds.cpp)
set_target_properties(poisson3d_labelled PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(poisson3d_labelled PUBLIC ${PROJECT_SOURCE_DIR}/src)
target_compile_features(poisson3d_labelled PUBLIC cxx_std_20)
target_link_libraries(poisson3d_labelled PUBLIC poisson3d)
poisson3d_warnings(poisson3d_labelled)
