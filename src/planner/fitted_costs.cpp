#include "planner/fitted_costs.hpp"

namespace poisson3d::detail {

// bench/refit_costs.py measures and rewrites the numbers.
const std::array<FittedCost, kinds_of_work> fitted_costs{{
    // clang-format off
    {"moves", 0.599},
    {"far_memory", 0.203},
    {"strided_lines", 0.155},
    {"strided_tiles", 0.16},
    {"packing", 1.2},
    {"datatype_copy", 0.8},
    {"batch", 1.19},
    {"fft", 1.2},
    {"batch_passes", 0.31},
    {"sparse_stage", 0.247},
    {"dense_transform", 0.0565},
    {"sweep", 0.821},
    {"shared_sweep", 0.381},
    {"ring_sweep", 0.395},
    {"division", 1.5},
    {"pivoted_line", 5.07},
    {"term", 0.432},
    {"lone_term", 0.912},
    {"ring_term", 0.19},
    {"narrow_term", 0.317},
    {"coarse_lines", 1.78},
    {"plane_moves", 0.366},
    {"plane_passes", 0.254},
    {"plane_fftw", 0.839},
    {"restacking", 0.279},
    {"far_restacking", 1.21},
    {"plane_sweep", 0.224},
    {"plane_level", 8.61},
    {"far_modes", 0.389},
    {"far_planes", 0.277},
    {"pivot_windows", 1.12},
    {"quad_sweep", 0.453},
    {"quad_ring", 0.326},
    {"far_quads", 0.137},
    {"seam_moves", 2.68},
    {"seam_products", 0.0298},
    {"far_seams", 24},
    // clang-format on
}};

}  // namespace poisson3d::detail
