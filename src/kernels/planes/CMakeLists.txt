poisson3d_core_sources(
  butterfly_transform.cpp
  cell_passes.cpp
  cell_transform.cpp
  moves.cpp
  plane_sweeps.cpp
  plane_transform.cpp
  restacking.cpp)
poisson3d_unfused_sources(
  butterflies_double.cpp
  butterflies_float.cpp
  recurrences.cpp
  swept_butterflies_double.cpp
  swept_butterflies_float.cpp)

# With the sanitizers' checks inlined, GCC takes a quarter of an hour over each of these.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
  set_property(SOURCE swept_butterflies_double.cpp swept_butterflies_float.cpp TARGET_DIRECTORY poisson3d APPEND PROPERTY
    COMPILE_OPTIONS -O1 -fno-sanitize-address-use-after-scope --param=asan-instrumentation-with-call-threshold=0)
endif()
