#include "planner/fitted_costs.hpp"

namespace poisson3d::detail {

// bench/refit_costs.py measures and rewrites the numbers.
const std::array<FittedCost, kinds_of_work> fitted_costs{{
    // clang-format off
    {"moves", 0.523},
    {"far_memory", 0.309},
    {"strided_lines", 0.16},
    {"strided_tiles", 0.166},
    {"packing", 1.2},
    {"datatype_copy", 0.8},
    {"batch", 1.21},
    {"fft", 1.33},
    {"batch_passes", 0.388},
    {"sparse_stage", 0.261},
    {"dense_transform", 0.0541},
    {"sweep", 0.746},
    {"shared_sweep", 0.403},
    {"ring_sweep", 0.395},
    {"division", 1.5},
    {"pivoted_line", 5.45},
    {"term", 0.436},
    {"lone_term", 0.893},
    {"ring_term", 0.179},
    {"narrow_term", 0.338},
    {"coarse_lines", 1.74},
    {"plane_moves", 0.342},
    {"plane_passes", 0.266},
    {"plane_fftw", 0.827},
    {"restacking", 0.318},
    {"far_restacking", 1.3},
    {"plane_sweep", 0.208},
    {"plane_level", 8.29},
    {"far_modes", 0.907},
    {"far_planes", 0.415},
    {"pivot_windows", 1.08},
    {"quad_sweep", 0.444},
    {"quad_ring", 0.276},
    {"far_quads", 0.133},
    {"seam_moves", 2.8},
    {"seam_products", 0.0299},
    {"far_seams", 20},
    // clang-format on
}};

}  // namespace poisson3d::detail
