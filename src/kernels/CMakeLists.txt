add_subdirectory(simd)
add_subdirectory(transform)
add_subdirectory(reduction)
