poisson3d_core_sources(
  butterflies_double.cpp
  butterflies_float.cpp
  cell_transform.cpp
  moves.cpp
  plane_sweeps.cpp
  plane_transform.cpp
  recurrences.cpp)
