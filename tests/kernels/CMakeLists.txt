poisson3d_add_gtest(kernels_test SOURCES batch_fft_test.cpp batches_test.cpp executor_test.cpp schedule_test.cpp)
