#include <new>
#include <utility>
#include <vector>

#include "arguments.hpp"

using namespace poisson3d;
using namespace poisson3d::c;

namespace {

static_assert(POISSON3D_LAYER == static_cast<int>(Geometry::layer));
static_assert(POISSON3D_NODES == static_cast<int>(Points::nodes));
static_assert(POISSON3D_OPEN == boundary_count() - 1, "poisson3d.h and the Fortran module must name every kind of end");

template <class Change>
void edit(poisson3d_problem* handle, const Change& change) {
  if (handle == nullptr || handle->first_mistake) return;
  handle->first_mistake = capture([&] { change(handle->problem); });
}

void check_axis(const Problem& problem, int axis) {
  if (axis < 0 || axis >= problem.dimensions()) refuse("the problem has no axis " + std::to_string(axis));
}

template <class Change>
void edit_axis(poisson3d_problem* handle, int axis, const Change& change) {
  edit(handle, [&](Problem& problem) {
    check_axis(problem, axis);
    problem.axes[axis] = change(problem.axes[axis]);
  });
}

/// Empty for a null pointer.
std::vector<double> copied(const double* values, Index count) {
  if (values == nullptr || count <= 0) return {};
  return {values, values + count};
}

bool is_nodes(int points) { return to_enum(points, Points::nodes, "kind of points") == Points::nodes; }

Axis with_ends(const Axis& axis, int lower, int upper) {
  constexpr auto last = static_cast<Boundary>(boundary_count() - 1);
  return axis.ends(to_enum(lower, last, "kind of end"), to_enum(upper, last, "kind of end"));
}

const Problem& validated(const poisson3d_problem* handle) {
  throw_pending_refusal();
  validate(to_problem(handle));
  return handle->problem;
}

}  // namespace

poisson3d_problem* poisson3d_problem_create(int geometry) {
  auto* handle = new (std::nothrow) poisson3d_problem;
  edit(handle, [&](Problem& problem) { problem.geometry = to_enum(geometry, Geometry::layer, "geometry"); });
  return handle;
}

void poisson3d_problem_destroy(poisson3d_problem* problem) { delete problem; }

void poisson3d_add_axis(poisson3d_problem* problem, int points, int64_t intervals, double lower, double upper,
                        int lower_end, int upper_end) {
  edit(problem, [&](Problem& target) {
    const Axis axis = is_nodes(points) ? Axis::nodes(intervals, lower, upper) : Axis::cells(intervals, lower, upper);
    target.axes.push_back(with_ends(axis, lower_end, upper_end));
  });
}

void poisson3d_add_stretched_axis(poisson3d_problem* problem, int points, int64_t intervals, const double* edges,
                                  int lower_end, int upper_end) {
  edit(problem, [&](Problem& target) {
    const std::vector<double> values = copied(&required(edges, "the list of edges"), intervals + 1);
    target.axes.push_back(
        with_ends(is_nodes(points) ? Axis::nodes(values) : Axis::cells(values), lower_end, upper_end));
  });
}

void poisson3d_add_tridiagonal_axis(poisson3d_problem* problem, int64_t rows, const double* a, const double* b,
                                    const double* c, bool periodic) {
  edit(problem, [&](Problem& target) {
    const auto diagonal = [&](const double* values) { return copied(&required(values, "a diagonal"), rows); };
    const Axis axis = Axis::tridiagonal(diagonal(a), diagonal(b), diagonal(c));
    target.axes.push_back(periodic ? axis.periodic() : axis);
  });
}

void poisson3d_add_banded_axis(poisson3d_problem* problem, int64_t rows, int count, const double* diagonals) {
  edit(problem, [&](Problem& target) {
    if (count < 3 || count > 9) refuse("a banded axis has 3, 5, 7 or 9 diagonals, not " + std::to_string(count));
    const double* first = &required(diagonals, "the list of diagonals");
    std::vector<std::vector<double>> lists(count);
    for (int d = 0; d < count && rows > 0; ++d) lists[d] = copied(first + d * rows, rows);
    target.axes.push_back(Axis::banded(std::move(lists)));
  });
}

void poisson3d_set_stencil(poisson3d_problem* problem, int axis, int count, const double* weights) {
  edit_axis(problem, axis, [&](const Axis& old) {
    if (count < 0) refuse("a stencil cannot have " + std::to_string(count) + " weights");
    return old.stencil(copied(count == 0 ? nullptr : &required(weights, "the list of weights"), count));
  });
}

void poisson3d_set_spectral(poisson3d_problem* problem, int axis) {
  edit_axis(problem, axis, [](const Axis& old) { return old.spectral(); });
}

void poisson3d_set_order(poisson3d_problem* problem, int order) {
  edit(problem, [&](Problem& target) { target.order = order; });
}

void poisson3d_set_centres(poisson3d_problem* problem, int axis, const double* centres) {
  edit_axis(problem, axis, [&](const Axis& old) {
    Axis::Definition definition = old.definition();
    definition.centres = copied(centres, definition.intervals);
    if (definition.edges.empty()) {
      for (Index i = 0; i <= definition.intervals; ++i) definition.edges.push_back(old.edge(i));
    }
    return Axis(std::move(definition));
  });
}

void poisson3d_set_alpha(poisson3d_problem* problem, int axis, double lower, double upper) {
  edit_axis(problem, axis, [&](const Axis& old) { return old.alpha(lower, upper); });
}

void poisson3d_set_density(poisson3d_problem* problem, int axis, const double* at_points, const double* at_edges) {
  edit_axis(problem, axis, [&](const Axis& old) {
    const Index cells = old.definition().intervals;
    return old.density(copied(at_points, cells), copied(at_edges, cells + 1));
  });
}

void poisson3d_set_coefficients(poisson3d_problem* problem, int axis, const double* a, const double* b,
                                const double* c) {
  edit_axis(problem, axis, [&](const Axis& old) {
    return old.coefficients(copied(a, old.size()), copied(b, old.size()), copied(c, old.size()));
  });
}

void poisson3d_set_lambda(poisson3d_problem* problem, double lambda) {
  edit(problem, [&](Problem& target) { target.lambda = lambda; });
}

void poisson3d_set_mode_lambda(poisson3d_problem* problem, double mode_lambda) {
  edit(problem, [&](Problem& target) { target.mode_lambda = mode_lambda; });
}

void poisson3d_set_radius(poisson3d_problem* problem, double radius) {
  edit(problem, [&](Problem& target) { target.radius = radius; });
}

int poisson3d_validate(const poisson3d_problem* problem) {
  return guarded([&] { validated(problem); });
}

int poisson3d_extents(const poisson3d_problem* problem, int64_t extents[3]) {
  return guarded([&] { std::ranges::copy(validated(problem).extents(), &required(extents, "the list of extents")); });
}

int poisson3d_coordinates(const poisson3d_problem* problem, int axis, double* points, double* edges) {
  return guarded([&] {
    check_axis(validated(problem), axis);
    const Axis& along = problem->problem.axes[axis];
    for (Index i = 0; points != nullptr && i < along.size(); ++i) points[i] = along.point(i);
    for (Index i = 0; edges != nullptr && i <= along.definition().intervals; ++i) edges[i] = along.edge(i);
  });
}
