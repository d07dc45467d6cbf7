poisson3d_core_sources(
  batch_fft.cpp
  fftw_plan.cpp
  kernels.cpp
  prime_fft.cpp
  radices.cpp)
