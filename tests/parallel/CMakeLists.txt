poisson3d_add_gtest(parts_test SOURCES exact_sum_test.cpp exchange_test.cpp)
