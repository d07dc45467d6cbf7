poisson3d_core_sources(
  targets.cpp)
