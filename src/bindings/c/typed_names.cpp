// The public names of the calls that several kinds of handle share. Their types let a C compiler catch a wrong handle.
#include "handle.hpp"
#include "poisson3d/poisson3d_projection.h"

using namespace poisson3d::c;

namespace {

template <class Typed>
int plan(Typed** result, Kind kind, const poisson3d_problem* problem, int precision,
         const poisson3d_distribution* distribution, const poisson3d_options* options,
         const poisson3d_custom_operator* custom = nullptr) {
  void* handle = nullptr;
  const int status = poisson3d_internal_plan(result == nullptr ? nullptr : &handle, kind, problem, custom, precision,
                                             distribution, options);
  if (result != nullptr) *result = static_cast<Typed*>(handle);
  return status;
}

}  // namespace

int poisson3d_plan(poisson3d_solver** solver, const poisson3d_problem* problem, int precision,
                   const poisson3d_distribution* distribution, const poisson3d_options* options) {
  return plan(solver, direct_kind, problem, precision, distribution, options);
}
int poisson3d_operator_plan(poisson3d_operator** equations, const poisson3d_problem* problem, int precision,
                            const poisson3d_distribution* distribution, const poisson3d_options* options) {
  return plan(equations, operator_kind, problem, precision, distribution, options);
}
int poisson3d_variable_plan(poisson3d_variable_solver** solver, const poisson3d_problem* problem, int precision,
                            const poisson3d_distribution* distribution, const poisson3d_options* options) {
  return plan(solver, variable_kind, problem, precision, distribution, options);
}
int poisson3d_projection_plan(poisson3d_projection** projection, const poisson3d_problem* problem, int precision,
                              const poisson3d_distribution* distribution, const poisson3d_options* options) {
  return plan(projection, projection_kind, problem, precision, distribution, options);
}
int poisson3d_custom_plan(poisson3d_custom_solver** solver, const poisson3d_problem* problem,
                          const poisson3d_custom_operator* custom, int precision,
                          const poisson3d_distribution* distribution, const poisson3d_options* options) {
  return plan(solver, custom_kind, problem, precision, distribution, options, custom);
}

int poisson3d_solve(poisson3d_solver* solver, poisson3d_view rhs, poisson3d_view solution,
                    const poisson3d_boundary* boundary) {
  return poisson3d_internal_solve(solver, rhs, solution, boundary, nullptr);
}
int poisson3d_variable_solve(poisson3d_variable_solver* solver, poisson3d_view rhs, poisson3d_view solution,
                             const poisson3d_boundary* boundary, const poisson3d_iteration* iteration) {
  return poisson3d_internal_solve(solver, rhs, solution, boundary, iteration);
}
int poisson3d_custom_solve(poisson3d_custom_solver* solver, poisson3d_view rhs, poisson3d_view solution,
                           const poisson3d_iteration* iteration) {
  return poisson3d_internal_solve(solver, rhs, solution, nullptr, iteration);
}
int poisson3d_general_solve(poisson3d_general_solver* solver, poisson3d_view solution,
                            const poisson3d_iteration* iteration) {
  return poisson3d_internal_solve(solver, {}, solution, nullptr, iteration);
}

int poisson3d_update(poisson3d_solver* solver, const poisson3d_problem* problem) {
  return poisson3d_internal_update(solver, problem);
}
int poisson3d_variable_update(poisson3d_variable_solver* solver, const poisson3d_problem* problem) {
  return poisson3d_internal_update(solver, problem);
}
int poisson3d_projection_update(poisson3d_projection* projection, const poisson3d_problem* problem) {
  return poisson3d_internal_update(projection, problem);
}
int poisson3d_custom_update(poisson3d_custom_solver* solver, const poisson3d_problem* problem) {
  return poisson3d_internal_update(solver, problem);
}

int poisson3d_variable_set_medium(poisson3d_variable_solver* solver, const poisson3d_medium* medium) {
  return poisson3d_internal_set_medium(solver, medium);
}
int poisson3d_projection_set_medium(poisson3d_projection* projection, const poisson3d_medium* medium) {
  return poisson3d_internal_set_medium(projection, medium);
}

int poisson3d_variable_set_terrain(poisson3d_variable_solver* solver, const poisson3d_terrain* terrain) {
  return poisson3d_internal_set_terrain(solver, terrain);
}
int poisson3d_projection_set_terrain(poisson3d_projection* projection, const poisson3d_terrain* terrain) {
  return poisson3d_internal_set_terrain(projection, terrain);
}

int poisson3d_variable_remember_solutions(poisson3d_variable_solver* solver, int count) {
  return poisson3d_internal_remember_solutions(solver, count);
}
int poisson3d_projection_remember_solutions(poisson3d_projection* projection, int count) {
  return poisson3d_internal_remember_solutions(projection, count);
}
int poisson3d_custom_remember_solutions(poisson3d_custom_solver* solver, int count) {
  return poisson3d_internal_remember_solutions(solver, count);
}
int poisson3d_general_remember_solutions(poisson3d_general_solver* solver, int count) {
  return poisson3d_internal_remember_solutions(solver, count);
}

int poisson3d_variable_regions(const poisson3d_variable_solver* solver, poisson3d_region* regions, int64_t capacity,
                               int64_t* count) {
  return poisson3d_internal_regions(solver, regions, capacity, count);
}
int poisson3d_projection_regions(const poisson3d_projection* projection, poisson3d_region* regions, int64_t capacity,
                                 int64_t* count) {
  return poisson3d_internal_regions(projection, regions, capacity, count);
}

int poisson3d_variable_label_regions(const poisson3d_variable_solver* solver, poisson3d_view labels) {
  return poisson3d_internal_label_regions(solver, labels);
}
int poisson3d_projection_label_regions(const poisson3d_projection* projection, poisson3d_view labels) {
  return poisson3d_internal_label_regions(projection, labels);
}

const poisson3d_info* poisson3d_plan_info(const poisson3d_solver* solver) {
  return poisson3d_internal_plan_info(solver);
}
const poisson3d_info* poisson3d_variable_plan_info(poisson3d_variable_solver* solver) {
  return poisson3d_internal_plan_info(solver);
}
const poisson3d_info* poisson3d_projection_plan_info(poisson3d_projection* projection) {
  return poisson3d_internal_plan_info(projection);
}
const poisson3d_info* poisson3d_custom_plan_info(poisson3d_custom_solver* solver) {
  return poisson3d_internal_plan_info(solver);
}

const poisson3d_iteration_report* poisson3d_variable_last_report(const poisson3d_variable_solver* solver) {
  return poisson3d_internal_iteration_report(solver);
}
const poisson3d_iteration_report* poisson3d_projection_last_report(const poisson3d_projection* projection) {
  return poisson3d_internal_iteration_report(projection);
}
const poisson3d_iteration_report* poisson3d_custom_last_report(const poisson3d_custom_solver* solver) {
  return poisson3d_internal_iteration_report(solver);
}
const poisson3d_iteration_report* poisson3d_general_last_report(const poisson3d_general_solver* solver) {
  return poisson3d_internal_iteration_report(solver);
}

void poisson3d_destroy(poisson3d_solver* solver) { poisson3d_internal_destroy(solver); }
void poisson3d_operator_destroy(poisson3d_operator* equations) { poisson3d_internal_destroy(equations); }
void poisson3d_variable_destroy(poisson3d_variable_solver* solver) { poisson3d_internal_destroy(solver); }
void poisson3d_projection_destroy(poisson3d_projection* projection) { poisson3d_internal_destroy(projection); }
void poisson3d_custom_destroy(poisson3d_custom_solver* solver) { poisson3d_internal_destroy(solver); }
void poisson3d_general_destroy(poisson3d_general_solver* solver) { poisson3d_internal_destroy(solver); }
