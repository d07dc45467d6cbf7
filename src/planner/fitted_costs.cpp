#include "planner/fitted_costs.hpp"

namespace poisson3d::detail {

// bench/refit_costs.py measures and rewrites the numbers.
const std::array<FittedCost, kinds_of_work> fitted_costs{{
    // clang-format off
    {"moves", 0.53},
    {"far_memory", 0.384},
    {"strided_lines", 0.159},
    {"strided_tiles", 0.176},
    {"packing", 1.2},
    {"datatype_copy", 0.8},
    {"batch", 2.07},
    {"fft", 1.2},
    {"batch_passes", 0.279},
    {"sparse_stage", 0.261},
    {"dense_transform", 0.0551},
    {"sweep", 0.808},
    {"shared_sweep", 0.584},
    {"ring_sweep", 0.395},
    {"division", 1.5},
    {"pivoted_line", 5.19},
    {"term", 0.415},
    {"lone_term", 1.04},
    {"ring_term", 0.198},
    {"narrow_term", 0.336},
    {"coarse_lines", 1.57},
    {"plane_moves", 0.483},
    {"plane_passes", 0.21},
    {"plane_fftw", 0.514},
    {"restacking", 0.34},
    {"plane_sweep", 0.249},
    {"plane_level", 8.1},
    {"far_modes", 0.744},
    {"pivot_windows", 0.844},
    {"seam_sweeps", 1.31},
    {"seam_ring", 0.67},
    {"seam_moves", 3.03},
    {"seam_products", 0.03},
    {"far_sweeps", 0.402},
    {"far_seams", 20},
    // clang-format on
}};

}  // namespace poisson3d::detail
