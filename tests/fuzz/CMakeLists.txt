# scripts/fuzz.sh builds the harnesses with clang. This target gives the lint their compile commands.
add_library(poisson3d_fuzz_harnesses OBJECT EXCLUDE_FROM_ALL
  classic_header.cpp expression.cpp harness.cpp problem_file.cpp scaling_csv.cpp)
target_link_libraries(poisson3d_fuzz_harnesses PRIVATE poisson3d_bench_parts)
