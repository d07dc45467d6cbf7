add_library(core_test_support STATIC dense.cpp random_problems.cpp reference.cpp)
target_include_directories(core_test_support PRIVATE ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/src)
target_compile_options(core_test_support PRIVATE -O1)
target_link_libraries(core_test_support PUBLIC poisson3d::poisson3d GTest::gtest LAPACK::LAPACK)

poisson3d_add_gtest(solver_test SOURCES dense_test.cpp exact_test.cpp lengths_test.cpp planner_test.cpp
  transform_test.cpp LIBRARIES core_test_support FFTW::FFTW hwy::hwy)
poisson3d_add_gtest(planes_test SOURCES planes_test.cpp LIBRARIES core_test_support)
poisson3d_add_gtest(extremes_test SOURCES extremes_test.cpp property_test.cpp LIBRARIES core_test_support)
poisson3d_add_gtest(wide_test SOURCES higher_order_test.cpp open_test.cpp LIBRARIES core_test_support)
# On its own, since it replaces operator new.
poisson3d_add_gtest(guarantees_test SOURCES guarantees_test.cpp LIBRARIES core_test_support)
if(POISSON3D_MPI)
  poisson3d_add_gtest(reproducible_test SOURCES reproducible_test.cpp LIBRARIES core_test_support RANKS 3 4 10)
  poisson3d_add_gtest(solver_ranks_test SOURCES ranks_test.cpp LIBRARIES core_test_support RANKS 2 3 4 5 6 7 24 32)
  poisson3d_add_gtest(substructuring_test SOURCES substructuring_test.cpp LIBRARIES core_test_support RANKS 1 2 3 4 6 9)
  # On its own, since it stands in for some of LAPACK's routines.
  poisson3d_add_gtest(unlike_ranks_test SOURCES unlike_ranks_test.cpp LIBRARIES core_test_support ${CMAKE_DL_LIBS}
    RANKS 2 5)
  set_target_properties(unlike_ranks_test PROPERTIES ENABLE_EXPORTS ON)
endif()
