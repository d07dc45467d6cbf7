#include "poisson3d/general.hpp"

#include <cstdio>
#include <memory>

#include "handle.hpp"

using namespace poisson3d;
using namespace poisson3d::c;

namespace {

static_assert(POISSON3D_UPWIND == static_cast<int>(Scheme::upwind));
static_assert(POISSON3D_NOT_DIAGONALLY_DOMINANT == static_cast<int>(Finding::not_diagonally_dominant));

Coefficient to_coefficient(const poisson3d_coefficient& given) {
  constexpr const char* what = "a coefficient's array";
  const bool has_values = is_given(given.values, what);
  if (given.function != nullptr) {
    if (has_values) refuse("a coefficient has both a function and an array");
    return [given](double x, double y) { return given.function(x, y, given.context); };
  }
  if (!has_values) return given.constant;
  if (given.values.precision == POISSON3D_FLOAT) return to_view<const float>(given.values, what);
  return to_view<const double>(given.values, what);
}

EdgeCondition to_edge(const poisson3d_edge& edge) {
  return {to_coefficient(edge.a), to_coefficient(edge.b), to_coefficient(edge.c)};
}

GeneralProblem to_general_problem(const poisson3d_general_problem* problem) {
  throw_pending_refusal();
  const poisson3d_general_problem& given =
      checked(required(problem, "the problem"), "poisson3d_default_general_problem");
  return {.intervals = std::to_array(given.intervals),
          .x_range = std::to_array(given.x_range),
          .y_range = std::to_array(given.y_range),
          .alpha = to_coefficient(given.alpha),
          .beta = to_coefficient(given.beta),
          .gamma = to_coefficient(given.gamma),
          .delta = to_coefficient(given.delta),
          .epsilon = to_coefficient(given.epsilon),
          .phi = to_coefficient(given.phi),
          .psi = to_coefficient(given.psi),
          .lower = {to_edge(given.lower[0]), to_edge(given.lower[1])},
          .upper = {to_edge(given.upper[0]), to_edge(given.upper[1])},
          .scheme = to_enum(given.scheme, Scheme::upwind, "scheme")};
}

poisson3d_diagnostic to_c(const Diagnostic& found) {
  poisson3d_diagnostic diagnostic{static_cast<int>(found.finding),
                                  {found.node[0], found.node[1]},
                                  {found.place[0], found.place[1]},
                                  found.count,
                                  {}};
  std::snprintf(diagnostic.message, sizeof diagnostic.message, "%s", found.message.c_str());
  return diagnostic;
}

}  // namespace

void poisson3d_general_problem_init(poisson3d_general_problem* problem, size_t size) {
  poisson3d_general_problem laplace{};
  laplace.x_range[1] = laplace.y_range[1] = 1;
  laplace.alpha.constant = laplace.gamma.constant = 1;
  for (int axis = 0; axis < 2; ++axis) laplace.lower[axis].a.constant = laplace.upper[axis].a.constant = 1;
  initialise(problem, size, laplace);
}

int poisson3d_diagnose(const poisson3d_general_problem* problem, poisson3d_diagnostic* diagnostics, int capacity,
                       int* count) {
  return guarded([&] {
    const std::vector<Diagnostic> found = diagnose(to_general_problem(problem));
    required(count, "the pointer for the count") = static_cast<int>(found.size());
    if (capacity > 0) required(diagnostics, "the list of diagnostics");
    for (int i = 0; i < std::min(capacity, *count); ++i) diagnostics[i] = to_c(found[i]);
  });
}

int poisson3d_assemble(const poisson3d_general_problem* problem, double* diagonals, double* rhs) {
  return guarded([&] {
    const SevenPointSystem system = assemble(to_general_problem(problem));
    double* next = &required(diagonals, "the array for the diagonals");
    std::ranges::copy(system.rhs, &required(rhs, "the array for the right side"));
    for (const std::vector<double>& diagonal : system.diagonals) next = std::ranges::copy(diagonal, next).out;
  });
}

int poisson3d_general_plan(poisson3d_general_solver** solver, const poisson3d_general_problem* problem, int precision,
                           const poisson3d_options* options) {
  return guarded([&] {
    required(solver, "the pointer for the plan") = nullptr;
    const GeneralProblem equations = to_general_problem(problem);
    auto handle = std::make_unique<Handle>();
    handle->plan<GeneralSolver>(to_precision(precision), equations, to_options(options));
    *solver = reinterpret_cast<poisson3d_general_solver*>(handle.release());
  });
}

int poisson3d_general_update(poisson3d_general_solver* solver, const poisson3d_general_problem* problem) {
  return guarded([&] {
    to_handle(solver).visit<GeneralSolver>([&](auto& object) { object.update(to_general_problem(problem)); });
  });
}
