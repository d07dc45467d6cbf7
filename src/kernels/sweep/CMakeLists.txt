poisson3d_core_sources(
  band.cpp
  kernels.cpp
  sweeps.cpp)
