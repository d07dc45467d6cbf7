include(GNUInstallDirs)
# A folder of its own, since pkg-config leaves out -I/usr/include and Fortran compilers do not look there.
set(POISSON3D_INSTALL_MODULEDIR ${CMAKE_INSTALL_INCLUDEDIR}/poisson3d/fortran)

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_SHARED_LIBS "Build shared libraries" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
else()
  # Otherwise CMake stops later, with "No known features for CXX compiler".
  get_directory_property(parent PARENT_DIRECTORY)
  get_directory_property(parent_has_cxx DIRECTORY ${parent} DEFINITION CMAKE_CXX_COMPILER_LOADED)
  if(NOT parent_has_cxx)
    message(FATAL_ERROR "A project that builds poisson3d links C++ code: add CXX to the LANGUAGES of its project().")
  endif()
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

# IEEE arithmetic, whatever a parent project or the compiler's default says: these come after their flags. SHELL keeps
# CMake from dropping one that the parent has too. src/support/ieee.hpp stops a build that escapes them.
add_compile_options(
  "$<$<COMPILE_LANG_AND_ID:C,GNU,Clang,AppleClang,IntelLLVM>:SHELL:-fno-fast-math -fno-finite-math-only>"
  "$<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang,AppleClang,IntelLLVM>:SHELL:-fno-fast-math -fno-finite-math-only>"
  "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:SHELL:-fno-fast-math -fprotect-parens -fno-stack-arrays>"
  "$<$<COMPILE_LANG_AND_ID:Fortran,IntelLLVM>:-fp-model=precise>")
# The rest of GCC's -Ofast. Only where it is used, since clang-tidy and clangd refuse these flags.
get_directory_property(inherited COMPILE_OPTIONS)
if("${inherited} ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_RELEASE} ${CMAKE_CXX_FLAGS_RELWITHDEBINFO}" MATCHES "-Ofast")
  add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,GNU>:SHELL:-fno-cx-limited-range -fno-allow-store-data-races>")
endif()
# Clang warns when they override the parent's, under a name that has changed.
set(quiet "-Wno-unknown-warning-option -Wno-overriding-t-option -Wno-overriding-option")
add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,Clang,AppleClang,IntelLLVM>:SHELL:${quiet}>")
# Linked with fast math, a library would flush denormals in every process that loads it. Only a later -O undoes -Ofast.
add_link_options(
  "$<$<LINK_LANG_AND_ID:CXX,GNU,Clang,IntelLLVM>:SHELL:-O3 -fno-fast-math -fno-unsafe-math-optimizations>"
  "$<$<LINK_LANG_AND_ID:Fortran,GNU>:SHELL:-O3 -fno-fast-math -fno-unsafe-math-optimizations>")
if(CMAKE_CXX_COMPILER_ID STREQUAL "IntelLLVM" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 2025)
  add_link_options($<$<LINK_LANGUAGE:CXX>:-mno-daz-ftz>)
endif()

# How many threads to use. The library does not export this, so the programs and FISHPACK's routines compile it too.
function(poisson3d_processor_sources target)
  set(sources control_groups.cpp processors.cpp teams.cpp)
  list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/src/support/)
  target_sources(${target} PRIVATE ${sources})
endfunction()

# For the library and the programs.
function(poisson3d_warnings target)
  target_compile_options(${target} PRIVATE
    $<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang,IntelLLVM>:-Wall -Wextra -Wpedantic -Wshadow>
    $<$<AND:$<BOOL:${POISSON3D_WARNINGS_AS_ERRORS}>,$<COMPILE_LANG_AND_ID:CXX,GNU,Clang,IntelLLVM>>:-Werror>)
endfunction()

# Declares a versioned library, which is installed, and which users link as poisson3d::<name>.
function(poisson3d_library target name)
  add_library(${target} ${ARGN})
  add_library(poisson3d::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name} VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  poisson3d_warnings(${target})
  set_property(GLOBAL APPEND PROPERTY POISSON3D_LIBRARIES ${target})
endfunction()

# Keeps a shared library's internals out of its table of symbols.
function(poisson3d_export_public_names target)
  get_target_property(type ${target} TYPE)
  if(type STREQUAL "SHARED_LIBRARY" AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    set(script ${PROJECT_SOURCE_DIR}/cmake/public_names.map)
    target_link_options(${target} PRIVATE LINKER:--version-script=${script})
    set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${script})
  endif()
endfunction()

# Installs an executable target in bin/, from where it finds the libraries wherever the prefix is moved.
function(poisson3d_install_program target)
  set_property(GLOBAL APPEND PROPERTY POISSON3D_PROGRAMS ${target})
endfunction()
