#include "iterating.hpp"

#include <string>

using namespace poisson3d;
using namespace poisson3d::c;

struct poisson3d_variable_solver : Iterating<VariableSolver> {};
struct poisson3d_custom_solver : Iterating<CustomSolver> {};

static_assert(POISSON3D_GIVEN_VALUES == static_cast<int>(Walls::given_values));

IterationOptions c::to_iteration(const poisson3d_iteration* iteration) {
  const poisson3d_iteration given = read_sized(iteration, poisson3d_iteration_init, "poisson3d_default_iteration");
  return {.tolerance = given.tolerance,
          .max_iterations = given.max_iterations,
          .use_guess = given.use_guess,
          .absolute_tolerance = given.absolute_tolerance,
          .fixed_iterations = given.fixed_iterations,
          .keep_unconverged = given.keep_unconverged};
}

poisson3d_iteration_report c::to_c(const IterationReport& report) {
  return {report.iterations, report.residual,          report.perturbation,  report.seconds,
          report.converged,  report.absolute_residual, report.near_resonance};
}

void poisson3d_iteration_init(poisson3d_iteration* iteration, size_t size) {
  const IterationOptions defaults;
  write_sized<poisson3d_iteration>({size, defaults.max_iterations, defaults.use_guess, defaults.tolerance,
                                    defaults.absolute_tolerance, defaults.fixed_iterations, defaults.keep_unconverged},
                                   iteration, size);
}

void poisson3d_medium_init(poisson3d_medium* medium, size_t size) { write_sized<poisson3d_medium>({}, medium, size); }

void poisson3d_terrain_init(poisson3d_terrain* terrain, size_t size) {
  write_sized<poisson3d_terrain>({}, terrain, size);
}

int poisson3d_variable_plan(poisson3d_variable_solver** solver, const poisson3d_problem* problem, int precision,
                            const poisson3d_distribution* distribution, const poisson3d_options* options) {
  return guarded([&] { plan(solver, problem, precision, distribution, options); });
}

int poisson3d_variable_set_coefficient(poisson3d_variable_solver* solver, poisson3d_view k) {
  return guarded([&] {
    call_with_fields(planned(solver), {.input = k},
                     [](auto& object, const auto& fields) { object.set_coefficient(fields.input); });
  });
}

int poisson3d_variable_set_medium(poisson3d_variable_solver* solver, const poisson3d_medium* medium) {
  return guarded([&] { set_medium(planned(solver), medium); });
}

int poisson3d_variable_set_terrain(poisson3d_variable_solver* solver, const poisson3d_terrain* terrain) {
  return guarded([&] { set_terrain(planned(solver), terrain); });
}

int poisson3d_variable_remember_solutions(poisson3d_variable_solver* solver, int count) {
  return remember_solutions(solver, count);
}

int poisson3d_variable_solve(poisson3d_variable_solver* solver, poisson3d_view rhs, poisson3d_view solution,
                             const poisson3d_boundary* boundary, const poisson3d_iteration* iteration) {
  return guarded([&] {
    IterationOptions options;
    const auto solve = [&](auto& object, const auto& fields) {
      solver->report = to_c(object.solve(fields.input, fields.output, fields.boundary, options));
    };
    call_with_fields(planned(solver), {rhs, solution, boundary}, solve, [&] { options = to_iteration(iteration); });
  });
}

int poisson3d_variable_update(poisson3d_variable_solver* solver, const poisson3d_problem* problem) {
  return update(solver, problem);
}

int poisson3d_variable_regions(const poisson3d_variable_solver* solver, poisson3d_region* regions, int64_t capacity,
                               int64_t* count) {
  return list_regions(solver, regions, capacity, count);
}

int poisson3d_variable_label_regions(const poisson3d_variable_solver* solver, poisson3d_view labels) {
  return guarded([&] {
    throw_pending_refusal();
    std::visit(
        [&]<class T>(const VariableSolver<T>& object) { object.label_regions(to_view<T>(labels, "the labels")); },
        *planned(solver).object);
  });
}

const poisson3d_iteration_report* poisson3d_variable_last_report(const poisson3d_variable_solver* solver) {
  return last_report(solver);
}

const poisson3d_info* poisson3d_variable_plan_info(poisson3d_variable_solver* solver) { return plan_info(solver); }

void poisson3d_variable_destroy(poisson3d_variable_solver* solver) { delete solver; }

void poisson3d_custom_operator_init(poisson3d_custom_operator* custom, size_t size) {
  const CustomOperator defaults;
  write_sized<poisson3d_custom_operator>({size, nullptr, nullptr, defaults.power, defaults.restart}, custom, size);
}

namespace {

poisson3d_view to_c_view(View<const double> view) {
  return {const_cast<double*>(view.data),
          POISSON3D_DOUBLE,
          {view.extents[0], view.extents[1], view.extents[2]},
          {view.strides[0], view.strides[1], view.strides[2]}};
}

CustomOperator to_custom(const poisson3d_custom_operator* custom) {
  const auto given = read_sized(&required(custom, "the operator"), poisson3d_custom_operator_init,
                                "poisson3d_default_custom_operator");
  if (given.apply == nullptr) refuse("the operator has no function to apply");
  const auto apply = [given](View<const double> u, View<double> result) {
    const int status = given.apply(to_c_view(u), to_c_view(result), given.context);
    if (status != 0) throw Error(ErrorCode::internal, "the operator's function returned " + std::to_string(status));
  };
  return {apply, given.power, given.restart};
}

}  // namespace

int poisson3d_custom_plan(poisson3d_custom_solver** solver, const poisson3d_problem* problem,
                          const poisson3d_custom_operator* custom, int precision,
                          const poisson3d_distribution* distribution, const poisson3d_options* options) {
  return guarded([&] { plan(solver, problem, precision, distribution, options, [&] { return to_custom(custom); }); });
}

int poisson3d_custom_remember_solutions(poisson3d_custom_solver* solver, int count) {
  return remember_solutions(solver, count);
}

int poisson3d_custom_solve(poisson3d_custom_solver* solver, poisson3d_view rhs, poisson3d_view solution,
                           const poisson3d_iteration* iteration) {
  return guarded([&] {
    IterationOptions options;
    const auto solve = [&](auto& object, const auto& fields) {
      solver->report = to_c(object.solve(fields.input, fields.output, options));
    };
    call_with_fields(planned(solver), {rhs, solution}, solve, [&] { options = to_iteration(iteration); });
  });
}

int poisson3d_custom_update(poisson3d_custom_solver* solver, const poisson3d_problem* problem) {
  return update(solver, problem);
}

const poisson3d_iteration_report* poisson3d_custom_last_report(const poisson3d_custom_solver* solver) {
  return last_report(solver);
}

const poisson3d_info* poisson3d_custom_plan_info(poisson3d_custom_solver* solver) { return plan_info(solver); }

void poisson3d_custom_destroy(poisson3d_custom_solver* solver) { delete solver; }
