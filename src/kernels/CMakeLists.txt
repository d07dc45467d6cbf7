# A folder includes only the folders above it here. scripts/check_layers.py reads this order.
add_subdirectory(simd)
add_subdirectory(fft)
add_subdirectory(transform)
add_subdirectory(sweep)
add_subdirectory(reduction)
add_subdirectory(planes)
add_subdirectory(seams)
