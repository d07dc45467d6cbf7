#pragma once

#include <benchmark/benchmark.h>

#include <cmath>
#include <cstdlib>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "poisson3d/poisson3d.hpp"

namespace poisson3d::bench {

/// The Options::simd of cases that name none, so that one machine can time each of its instruction sets.
inline std::string default_simd() {
  const char* name = std::getenv("POISSON3D_BENCH_SIMD");
  return name == nullptr ? "" : name;
}

template <class T>
void randomise(std::span<T> values) {
  std::minstd_rand engine(1);
  std::uniform_real_distribution<T> uniform(-1, 1);
  for (T& value : values) value = uniform(engine);
}

/// Edges whose last interval is about three times the first.
inline std::vector<double> stretched(Index intervals) {
  std::vector<double> edges;
  for (Index i = 0; i <= intervals; ++i)
    edges.push_back(std::expm1(static_cast<double>(i) / static_cast<double>(intervals)));
  return edges;
}

/// Periodic in x and y, with stretched levels between two walls.
inline Problem atmosphere(Index nx, Index ny, Index nz) {
  return cartesian(Axis::cells(nx, 0, 1).periodic(), Axis::cells(ny, 0, 1).periodic(),
                   Axis::cells(stretched(nz)).neumann());
}

/// A column of the mean time a point.
inline void report_points(benchmark::State& state, Index points) {
  using benchmark::Counter;
  state.counters["point"] = Counter(static_cast<double>(points), Counter::kIsIterationInvariantRate | Counter::kInvert);
}

}  // namespace poisson3d::bench
