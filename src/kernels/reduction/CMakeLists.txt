poisson3d_core_sources(
  kernels.cpp
  narrow_executor.cpp
  schedule.cpp
  wide_executor.cpp)
