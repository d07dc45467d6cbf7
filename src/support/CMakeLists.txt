poisson3d_core_sources(
  buffer.cpp
  floating_point.cpp
  wavefront.cpp)
poisson3d_processor_sources(poisson3d)
