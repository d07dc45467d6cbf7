#include "planner/fitted_costs.hpp"

namespace poisson3d::detail {

// bench/refit_costs.py measures and rewrites the numbers.
const std::array<FittedCost, kinds_of_work> fitted_costs{{
    // clang-format off
    {"moves", 0.586},
    {"far_memory", 0.242},
    {"strided_lines", 0.157},
    {"strided_tiles", 0.168},
    {"packing", 1.2},
    {"datatype_copy", 0.8},
    {"batch", 1.95},
    {"fft", 1.27},
    {"batch_passes", 0.321},
    {"sparse_stage", 0.244},
    {"dense_transform", 0.0573},
    {"sweep", 0.754},
    {"shared_sweep", 0.481},
    {"ring_sweep", 0.395},
    {"division", 1.5},
    {"pivoted_line", 5.05},
    {"term", 0.412},
    {"lone_term", 1.03},
    {"ring_term", 0.19},
    {"narrow_term", 0.358},
    {"coarse_lines", 1.63},
    {"plane_moves", 0.571},
    {"plane_passes", 0.195},
    {"plane_fftw", 0.642},
    {"restacking", 0.342},
    {"plane_sweep", 0.296},
    {"plane_level", 8.31},
    {"far_modes", 0.62},
    {"far_planes", 0.436},
    {"pivot_windows", 0.959},
    {"quad_sweep", 0.491},
    {"quad_ring", 0.284},
    {"far_quads", 0.123},
    {"seam_moves", 3.14},
    {"seam_products", 0.0301},
    {"far_seams", 20},
    // clang-format on
}};

}  // namespace poisson3d::detail
