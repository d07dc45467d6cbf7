# All the libraries export the same names, so each hides everything else: a process may load several.
function(poisson3d_fishpack_settings target)
  set_target_properties(${target} PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_link_libraries(${target} PRIVATE poisson3d OpenMP::OpenMP_CXX)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  if(target MATCHES single)
    target_compile_definitions(${target} PUBLIC POISSON3D_FISHPACK_SINGLE)
  endif()
endfunction()

# A folder of its own, so that the module `fish` reaches only programs that ask for it.
set(installed_module ${CMAKE_INSTALL_INCLUDEDIR}/poisson3d/fishpack90)

foreach(precision "" _single)
  set(objects poisson3d_fishpack${precision}_objects)
  add_library(${objects} OBJECT checks.cpp grids.cpp separable.cpp systems.cpp)
  poisson3d_processor_sources(${objects})
  poisson3d_warnings(${objects})
  poisson3d_fishpack_settings(${objects})

  poisson3d_library(poisson3d_fishpack${precision} fishpack${precision} routines.cpp $<TARGET_OBJECTS:${objects}>)
  poisson3d_fishpack_settings(poisson3d_fishpack${precision})

  if(POISSON3D_FORTRAN)
    set(library poisson3d_fishpack90${precision})
    set(module_folder ${CMAKE_CURRENT_BINARY_DIR}/modules${precision})
    poisson3d_library(${library} fishpack90${precision} routines.cpp fish.f90 $<TARGET_OBJECTS:${objects}>)
    poisson3d_fishpack_settings(${library})
    set_target_properties(${library} PROPERTIES Fortran_MODULE_DIRECTORY ${module_folder})
    target_compile_definitions(${library} PUBLIC POISSON3D_FISHPACK90)
    target_include_directories(${library}
      PUBLIC $<BUILD_INTERFACE:${module_folder}> $<INSTALL_INTERFACE:${installed_module}>)
  endif()
endforeach()

if(POISSON3D_FORTRAN AND POISSON3D_INSTALL)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/modules/fish.mod DESTINATION ${installed_module})
endif()
