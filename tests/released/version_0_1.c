/* The C interface of version 0.1: the values of its constants, the places of its members, and its functions. */
#include <string.h>

#include "poisson3d/poisson3d_general.h"

#define SAME(condition) _Static_assert(condition, "this differs from version 0.1")
#define AT(type, member) offsetof(poisson3d_##type, member)

SAME(POISSON3D_SUCCESS == 0 && POISSON3D_INVALID_ARGUMENT == 1 && POISSON3D_UNSUPPORTED == 2 &&
     POISSON3D_OUT_OF_MEMORY == 3 && POISSON3D_RESONANCE == 4 && POISSON3D_NOT_FINITE == 5 &&
     POISSON3D_NOT_CONVERGED == 6 && POISSON3D_INTERNAL == 7);
SAME(POISSON3D_CARTESIAN == 0 && POISSON3D_POLAR == 1 && POISSON3D_CYLINDRICAL == 2 &&
     POISSON3D_AXISYMMETRIC_CYLINDRICAL == 3 && POISSON3D_SPHERICAL == 4 && POISSON3D_AXISYMMETRIC_SPHERICAL == 5 &&
     POISSON3D_SPHERE == 6);
SAME(POISSON3D_CELLS == 0 && POISSON3D_NODES == 1);
SAME(POISSON3D_PERIODIC == 0 && POISSON3D_DIRICHLET == 1 && POISSON3D_NEUMANN == 2 && POISSON3D_ROBIN == 3 &&
     POISSON3D_POLE == 4);
SAME(POISSON3D_DOUBLE == 0 && POISSON3D_FLOAT == 1);
SAME(POISSON3D_AUTOMATIC == 0 && POISSON3D_CYCLIC_REDUCTION == 1 && POISSON3D_FOURIER == 2 && POISSON3D_FACR == 3);
SAME(POISSON3D_SECOND_ORDER == 0 && POISSON3D_SPECTRAL == 1);
SAME(POISSON3D_ESTIMATE == 0 && POISSON3D_MEASURE == 1);
SAME(POISSON3D_NO_ROLE == 0 && POISSON3D_TRANSFORM == 1 && POISSON3D_DENSE_TRANSFORM == 2 && POISSON3D_REDUCTION == 3 &&
     POISSON3D_LINE == 4);
SAME(POISSON3D_CENTRAL == 0 && POISSON3D_UPWIND == 1);
SAME(POISSON3D_CROSS_DERIVATIVE_AT_BOUNDARY == 2 && POISSON3D_NULL_BOUNDARY_CONDITION == 3 &&
     POISSON3D_NOT_ELLIPTIC == 4 && POISSON3D_SINGULAR == 5 && POISSON3D_NOT_DIAGONALLY_DOMINANT == 6);

#if defined(__LP64__)
SAME(AT(box, begin) == 0 && AT(box, end) == 24 && sizeof(poisson3d_box) == 48);
SAME(AT(view, data) == 0 && AT(view, precision) == 8 && AT(view, extents) == 16 && AT(view, strides) == 40 &&
     sizeof(poisson3d_view) == 64);
SAME(AT(boundary, lower) == 0 && AT(boundary, upper) == 192 && sizeof(poisson3d_boundary) == 384);
SAME(AT(distribution, box) == 0 && AT(distribution, connector) == 48 && AT(distribution, communicator) == 56 &&
     sizeof(poisson3d_distribution) == 64);
SAME(AT(options, size) == 0 && AT(options, method) == 8 && AT(options, threads) == 12 &&
     AT(options, facr_levels) == 16 && AT(options, eigenvalues) == 20 && AT(options, planning) == 24 &&
     AT(options, fill_ghosts) == 28 && AT(options, simd) == 32 && AT(options, contiguous_axis) == 40 &&
     AT(options, latency) == 48 && AT(options, bandwidth) == 56 && AT(options, max_message_bytes) == 64);
SAME(AT(strategy, method) == 0 && AT(strategy, facr_levels) == 4 && AT(strategy, roles) == 8 &&
     AT(strategy, singular) == 20 && AT(strategy, indefinite) == 21 && AT(strategy, ranks) == 24 &&
     AT(strategy, busy_ranks) == 28 && AT(strategy, mode_groups) == 32 && AT(strategy, line_groups) == 36 &&
     AT(strategy, transposes) == 40);
SAME(AT(info, strategy) == 0 && AT(info, box) == 8 && AT(info, threads) == 56 && AT(info, simd) == 64 &&
     AT(info, work_bytes) == 72 && AT(info, sent_bytes) == 80 && AT(info, sent_messages) == 88);
SAME(AT(report, perturbation) == 0 && AT(report, near_resonance) == 8 && AT(report, resonance_distance) == 16 &&
     AT(report, forward_seconds) == 24 && AT(report, modes_seconds) == 32 && AT(report, backward_seconds) == 40 &&
     AT(report, communication_seconds) == 48 && AT(report, total_seconds) == 56 && AT(report, sent_bytes) == 64 &&
     AT(report, sent_messages) == 72);
SAME(AT(prediction, strategy) == 0 && AT(prediction, compute_seconds) == 8 &&
     AT(prediction, communication_seconds) == 16 && AT(prediction, sent_bytes) == 24 &&
     AT(prediction, sent_messages) == 32 && AT(prediction, work_bytes) == 40 && AT(prediction, points) == 48);
SAME(AT(iteration, size) == 0 && AT(iteration, max_iterations) == 8 && AT(iteration, use_guess) == 12 &&
     AT(iteration, tolerance) == 16);
SAME(AT(iteration_report, iterations) == 0 && AT(iteration_report, residual) == 8 &&
     AT(iteration_report, perturbation) == 16 && AT(iteration_report, seconds) == 24);
SAME(AT(coefficient, constant) == 0 && AT(coefficient, function) == 8 && AT(coefficient, context) == 16 &&
     AT(coefficient, values) == 24 && sizeof(poisson3d_coefficient) == 88);
SAME(AT(edge, a) == 0 && AT(edge, b) == 88 && AT(edge, c) == 176 && sizeof(poisson3d_edge) == 264);
SAME(AT(general_problem, size) == 0 && AT(general_problem, scheme) == 8 && AT(general_problem, intervals) == 16 &&
     AT(general_problem, x_range) == 32 && AT(general_problem, y_range) == 48 && AT(general_problem, alpha) == 64 &&
     AT(general_problem, beta) == 152 && AT(general_problem, gamma) == 240 && AT(general_problem, delta) == 328 &&
     AT(general_problem, epsilon) == 416 && AT(general_problem, phi) == 504 && AT(general_problem, psi) == 592 &&
     AT(general_problem, lower) == 680 && AT(general_problem, upper) == 1208);
SAME(AT(diagnostic, finding) == 0 && AT(diagnostic, node) == 8 && AT(diagnostic, place) == 24 &&
     AT(diagnostic, count) == 40 && AT(diagnostic, message) == 48 && sizeof(poisson3d_diagnostic) == 560);
#endif

/* A declaration that differs from the header's is an error. */
const char* poisson3d_error_message(void);
poisson3d_problem* poisson3d_problem_create(int);
void poisson3d_problem_destroy(poisson3d_problem*);
void poisson3d_add_axis(poisson3d_problem*, int, int64_t, double, double, int, int);
void poisson3d_add_stretched_axis(poisson3d_problem*, int, int64_t, const double*, int, int);
void poisson3d_add_tridiagonal_axis(poisson3d_problem*, int64_t, const double*, const double*, const double*, bool);
void poisson3d_set_centres(poisson3d_problem*, int, const double*);
void poisson3d_set_alpha(poisson3d_problem*, int, double, double);
void poisson3d_set_density(poisson3d_problem*, int, const double*, const double*);
void poisson3d_set_coefficients(poisson3d_problem*, int, const double*, const double*, const double*);
void poisson3d_set_lambda(poisson3d_problem*, double);
void poisson3d_set_mode_lambda(poisson3d_problem*, double);
void poisson3d_set_radius(poisson3d_problem*, double);
int poisson3d_validate(const poisson3d_problem*);
int poisson3d_extents(const poisson3d_problem*, int64_t[3]);
int poisson3d_coordinates(const poisson3d_problem*, int, double*, double*);
poisson3d_view poisson3d_packed(const double*, int64_t, int64_t, int64_t);
poisson3d_view poisson3d_packed_float(const float*, int64_t, int64_t, int64_t);
poisson3d_view poisson3d_slice(poisson3d_view, poisson3d_box);
void poisson3d_options_init(poisson3d_options*, size_t);
int poisson3d_plan(poisson3d_solver**, const poisson3d_problem*, int, const poisson3d_distribution*,
                   const poisson3d_options*);
int poisson3d_solve(poisson3d_solver*, poisson3d_view, poisson3d_view, const poisson3d_boundary*);
int poisson3d_update(poisson3d_solver*, const poisson3d_problem*);
const poisson3d_info* poisson3d_plan_info(const poisson3d_solver*);
const poisson3d_report* poisson3d_last_report(const poisson3d_solver*);
void poisson3d_destroy(poisson3d_solver*);
int poisson3d_operator_plan(poisson3d_operator**, const poisson3d_problem*, int, const poisson3d_distribution*,
                            const poisson3d_options*);
int poisson3d_apply(poisson3d_operator*, poisson3d_view, poisson3d_view, const poisson3d_boundary*);
int poisson3d_residual(poisson3d_operator*, poisson3d_view, poisson3d_view, const poisson3d_boundary*, double, double*,
                       double*);
int poisson3d_fill_ghosts(poisson3d_operator*, poisson3d_view, const poisson3d_boundary*);
void poisson3d_operator_destroy(poisson3d_operator*);
int poisson3d_suggest_boxes(const poisson3d_problem*, int, const poisson3d_options*, int, poisson3d_box*);
int poisson3d_split_evenly(const int64_t[3], const int64_t[3], poisson3d_box*);
int poisson3d_predict(poisson3d_prediction**, const poisson3d_problem*, int, const poisson3d_options*, int,
                      const poisson3d_box*);
void poisson3d_prediction_destroy(poisson3d_prediction*);
const char* poisson3d_version(void);
const char* poisson3d_method_name(int);
const char* poisson3d_simd_target(int);
int poisson3d_export_wisdom(char**);
int poisson3d_import_wisdom(const char*);
void poisson3d_iteration_init(poisson3d_iteration*, size_t);
int poisson3d_variable_plan(poisson3d_variable_solver**, const poisson3d_problem*, int, const poisson3d_distribution*,
                            const poisson3d_options*);
int poisson3d_variable_set_coefficient(poisson3d_variable_solver*, poisson3d_view);
int poisson3d_variable_solve(poisson3d_variable_solver*, poisson3d_view, poisson3d_view, const poisson3d_boundary*,
                             const poisson3d_iteration*);
const poisson3d_iteration_report* poisson3d_variable_last_report(const poisson3d_variable_solver*);
void poisson3d_variable_destroy(poisson3d_variable_solver*);
void poisson3d_general_problem_init(poisson3d_general_problem*, size_t);
int poisson3d_diagnose(const poisson3d_general_problem*, poisson3d_diagnostic*, int, int*);
int poisson3d_assemble(const poisson3d_general_problem*, double*, double*);
int poisson3d_general_plan(poisson3d_general_solver**, const poisson3d_general_problem*, int, const poisson3d_options*);
int poisson3d_general_solve(poisson3d_general_solver*, poisson3d_view, const poisson3d_iteration*);
int poisson3d_general_update(poisson3d_general_solver*, const poisson3d_general_problem*);
const poisson3d_iteration_report* poisson3d_general_last_report(const poisson3d_general_solver*);
void poisson3d_general_destroy(poisson3d_general_solver*);

/* Solves u'' = 2 with u = 0 at both ends. */
int main(void) {
  poisson3d_options options;
  memset(&options, 0xa5, sizeof options);
  poisson3d_options_init(&options, sizeof options);
  options.threads = 3;

  poisson3d_problem* problem = poisson3d_problem_create(POISSON3D_CARTESIAN);
  poisson3d_add_axis(problem, POISSON3D_NODES, 4, 0, 4, POISSON3D_DIRICHLET, POISSON3D_DIRICHLET);
  poisson3d_solver* solver = NULL;
  double u[5] = {2, 2, 2, 2, 2};
  const poisson3d_view view = poisson3d_packed(u, 5, 1, 1);
  const bool solved = poisson3d_plan(&solver, problem, POISSON3D_DOUBLE, NULL, &options) == POISSON3D_SUCCESS &&
                      poisson3d_solve(solver, view, view, NULL) == POISSON3D_SUCCESS &&
                      poisson3d_plan_info(solver)->threads == 3;
  poisson3d_destroy(solver);
  poisson3d_problem_destroy(problem);
  return solved && u[2] > -4 - 1e-12 && u[2] < -4 + 1e-12 ? 0 : 1;
}
