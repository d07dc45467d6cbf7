// The calls that only one kind of handle takes. general.cpp has the general solver's.
#include "handle.hpp"
#include "poisson3d/poisson3d_projection.h"

using namespace poisson3d;
using namespace poisson3d::c;

const poisson3d_report* poisson3d_last_report(const poisson3d_solver* solver) {
  return solver == nullptr ? nullptr : &to_handle(solver).report;
}

int poisson3d_apply(poisson3d_operator* equations, poisson3d_view u, poisson3d_view f,
                    const poisson3d_boundary* boundary) {
  return call_with_fields<Operator>(equations, {u, f, boundary}, [](auto& object, const auto& fields) {
    object.apply(fields.input, fields.output, fields.boundary);
  });
}

int poisson3d_residual(poisson3d_operator* equations, poisson3d_view rhs, poisson3d_view solution,
                       const poisson3d_boundary* boundary, double perturbation, double* max_norm,
                       double* backward_error) {
  return call_with_fields<Operator>(equations, {rhs, solution, boundary}, [&](auto& object, const auto& fields) {
    const Residual residual = object.residual(fields.input, fields.output, fields.boundary, perturbation);
    if (max_norm != nullptr) *max_norm = residual.max_norm;
    if (backward_error != nullptr) *backward_error = residual.backward_error;
  });
}

int poisson3d_fill_ghosts(poisson3d_operator* equations, poisson3d_view field, const poisson3d_boundary* boundary) {
  return call_with_fields<Operator>(
      equations, {.output = field, .boundary = boundary},
      [](auto& object, const auto& fields) { object.fill_ghosts(fields.output, fields.boundary); });
}

int poisson3d_variable_set_coefficient(poisson3d_variable_solver* solver, poisson3d_view k) {
  return call_with_fields<VariableSolver>(
      solver, {.input = k}, [](auto& object, const auto& fields) { object.set_coefficient(fields.input); });
}

int poisson3d_divergence(poisson3d_projection* projection, const poisson3d_view* wind, poisson3d_view f, double dt) {
  return call_with_fields<Projection>(projection, {.output = f, .wind = wind}, [&](auto& object, const auto& fields) {
    object.divergence({fields.wind[0], fields.wind[1], fields.wind[2]}, fields.output, dt);
  });
}

int poisson3d_subtract_gradient(poisson3d_projection* projection, poisson3d_view p, const poisson3d_view* wind,
                                double dt) {
  return call_with_fields<Projection>(projection, {.input = p, .wind = wind}, [&](auto& object, const auto& fields) {
    object.subtract_gradient(fields.input, fields.wind, dt);
  });
}

int poisson3d_project(poisson3d_projection* projection, const poisson3d_view* wind, poisson3d_view p, double dt,
                      const poisson3d_iteration* iteration) {
  return call_with_fields<Projection>(
      projection, {.output = p, .wind = wind, .iteration = iteration}, [&](auto& object, const auto& fields) {
        to_handle(projection).iteration_report = to_c(object.project(fields.wind, fields.output, dt, fields.iteration));
      });
}
