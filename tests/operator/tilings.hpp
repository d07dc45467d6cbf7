#pragma once

#include <mpi.h>

#include <vector>

#include "operator/fields.hpp"
#include "poisson3d/mpi.hpp"

namespace poisson3d::testing {

inline int world_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

inline int world_size() {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

/// This rank's box when boxes are cut in two at random. Many are one point thick, some are empty, and their faces
/// do not line up.
inline Box random_box(const Problem& problem, int seed) {
  std::vector<Box> boxes{problem.box()};
  for (Index cut = 1; cut < world_size(); ++cut) {
    const auto pick = [&](Index what, Index count) {
      return static_cast<Index>(noise(seed, {cut, what, 0}) * 1e6) % count;
    };
    Box& lower = boxes[pick(0, cut)];
    Box upper = lower;
    const auto axis = static_cast<int>(pick(1, problem.dimensions()));
    lower.end[axis] = upper.begin[axis] = lower.begin[axis] + pick(2, lower.extent(axis) + 1);
    boxes.push_back(upper);
  }
  return boxes[world_rank()];
}

}  // namespace poisson3d::testing
