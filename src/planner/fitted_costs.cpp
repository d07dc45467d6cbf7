#include "planner/fitted_costs.hpp"

namespace poisson3d::detail {

// bench/refit_costs.py measures and rewrites the numbers.
const std::array<FittedCost, kinds_of_work> fitted_costs{{
    // clang-format off
    {"moves", 0.451},
    {"far_memory", 0.706},
    {"strided_lines", 0.177},
    {"strided_tiles", 0.196},
    {"packing", 1.2},
    {"datatype_copy", 0.8},
    {"batch", 2.07},
    {"fft", 1.18},
    {"batch_passes", 0.22},
    {"sparse_stage", 0.265},
    {"dense_transform", 0.0607},
    {"sweep", 0.698},
    {"shared_sweep", 0.614},
    {"ring_sweep", 0.444},
    {"division", 1.5},
    {"pivoted_line", 5.63},
    {"term", 0.406},
    {"lone_term", 1.16},
    {"ring_term", 0.244},
    {"narrow_term", 0.374},
    {"coarse_lines", 1.33},
    {"plane_moves", 0.3},
    {"plane_passes", 0.13},
    {"plane_fftw", 0.4},
    {"restacking", 1},
    {"plane_sweep", 0.2},
    {"plane_level", 7.9},
    {"far_modes", 0.5},
    {"pivot_windows", 0.6},
    {"seam_sweeps", 0.8},
    {"seam_ring", 0.5},
    {"seam_moves", 3},
    {"seam_products", 0.03},
    {"far_sweeps", 0.4},
    {"far_seams", 20},
    // clang-format on
}};

}  // namespace poisson3d::detail
