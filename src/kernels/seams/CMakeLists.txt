poisson3d_core_sources(
  quads.cpp
  seam_sweeps.cpp)
