# The library as a guest in another program.
poisson3d_add_gtest(host_test SOURCES host_test.cpp process_test.cpp LIBRARIES FFTW::FFTW OpenMP::OpenMP_CXX hwy::hwy)
poisson3d_add_gtest(host_fftw_lock_test SOURCES fftw_lock_test.cpp LIBRARIES FFTW::FFTW)
if(POISSON3D_MPI)
  poisson3d_add_gtest(host_ranks_test SOURCES ranks_test.cpp LIBRARIES OpenMP::OpenMP_CXX RANKS 2)
endif()

# As a subproject of one with fast math.
if(NOT CMAKE_CROSSCOMPILING)
  set(parent ${CMAKE_CTEST_COMMAND} --build-and-test ${CMAKE_CURRENT_SOURCE_DIR}/fast_math
    ${CMAKE_CURRENT_BINARY_DIR}/fast_math --build-generator ${CMAKE_GENERATOR} --build-noclean)
  set(options --build-options -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} -Dhwy_DIR=${hwy_DIR})
  poisson3d_add_test(host_fast_math COMMAND ${parent} --build-target run_probe ${options})
  poisson3d_add_test(host_fast_math_escaped COMMAND ${parent} --build-target escaped ${options})
  set_tests_properties(host_fast_math_escaped PROPERTIES PASS_REGULAR_EXPRESSION "poisson3d needs IEEE arithmetic")
  set_tests_properties(host_fast_math host_fast_math_escaped PROPERTIES RESOURCE_LOCK fast_math)
endif()

# Every public header, in a project that asks for C++14. The targets must raise it to C++17, and no further.
file(GLOB headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/include/poisson3d/*)
if(NOT POISSON3D_MPI)
  list(FILTER headers EXCLUDE REGEX mpi)
endif()
list(TRANSFORM headers REPLACE "(.+)" "#include <\\1>\n")
string(JOIN "" includes ${headers})
file(CONFIGURE OUTPUT cxx17.cpp CONTENT "${includes}static_assert(__cplusplus == 201703L);\n")
add_library(host_cxx17 OBJECT ${CMAKE_CURRENT_BINARY_DIR}/cxx17.cpp)
set_target_properties(host_cxx17 PROPERTIES CXX_STANDARD 14)
target_compile_options(host_cxx17 PRIVATE -pedantic-errors)
target_link_libraries(host_cxx17 PRIVATE poisson3d::poisson3d $<TARGET_NAME_IF_EXISTS:poisson3d_mpi>)

if(BUILD_SHARED_LIBS AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  poisson3d_add_test(host_exports COMMAND ${CMAKE_NM} -DC --defined-only $<TARGET_FILE:poisson3d>)
  set_tests_properties(host_exports PROPERTIES
    PASS_REGULAR_EXPRESSION "poisson3d::cartesian" FAIL_REGULAR_EXPRESSION " [A-Za-z] (poisson3d::(detail|c)|std|hwy)::")
endif()
