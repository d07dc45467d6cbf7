#include "grid/discretisation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "grid/axis_stencil.hpp"
#include "grid/given_rows.hpp"
#include "grid/own_stencil.hpp"
#include "support/errors.hpp"
#include "support/hash.hpp"

namespace poisson3d::detail {
namespace {

bool is_pole_node(const Axis& axis, int side) {
  return axis.definition().points == Points::nodes && axis.definition().ends[side] == Boundary::pole;
}

bool is_neumann(const Axis& axis, int side) { return axis.definition().ends[side] == Boundary::neumann; }

double end_of(const Axis& axis, int side) { return axis.edge(side == 0 ? 0 : axis.definition().intervals); }

double length_of(const Axis& axis) { return end_of(axis, 1) - end_of(axis, 0); }

double total(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

/// 1 / m^2 at the carrier's unknowns, where one m is the volume's.
std::vector<double> angle_weights(const Axis& carrier, Metric metric, const AxisStencil& stencil) {
  std::vector<double> weights(stencil.size());
  for (Index i = 0; i < stencil.size(); ++i) {
    const bool shared = (i == 0 && is_pole_node(carrier, 0)) || (i == stencil.size() - 1 && is_pole_node(carrier, 1));
    const double m = metric_at(metric, carrier.point(stencil.first + i));
    weights[i] = shared ? 0 : 1 / (m * mean_metric(carrier, metric, stencil.first + i));
  }
  return weights;
}

/// Equation 11 of Swarztrauber and Sweet's chapter IV: the balance of fluxes over the ball of radius dr / 2. Like the
/// other rows it is multiplied by an r^2, here dr^2.
void add_centre(const Problem& problem, Discretisation& equations) {
  const Axis& theta = problem.axes[1];
  const AxisStencil& colatitude = equations.axes[1];
  const double band = std::cos(end_of(theta, 0)) - std::cos(end_of(theta, 1));
  const double discrete_band = total(colatitude.volume);
  equations.axes[0].matrix.upper[0] *= discrete_band / band;
  equations.axes[0].volume[0] *= band / discrete_band;

  SharedPoint centre{0, 0, {false, true, problem.dimensions() == 3}, {}};
  const std::vector<double>& longitudes = equations.axes[2].volume;
  for (int side = 0; side < 2; ++side) {
    const double outward = 3.0 * (2 * side - 1) / band;
    if (is_neumann(theta, side)) {
      const double factor = outward * std::sin(end_of(theta, side)) / total(longitudes);
      for (const double width : longitudes) centre.flux[1][side].push_back(factor * width);
    }
    if (problem.dimensions() < 3 || !is_neumann(problem.axes[2], side)) continue;
    for (Index i = 0; i < colatitude.size(); ++i) {
      const double area = colatitude.volume[i] * equations.angle_weight[i];
      centre.flux[2][side].push_back(outward * area / length_of(problem.axes[2]));
    }
  }
  equations.shared.push_back(centre);
}

/// Multiplies the equations by r^2, which frees the angular operators of r.
void separate_ball(const Problem& problem, Discretisation& equations) {
  const Axis& radius = problem.axes[0];
  if (is_pole_node(radius, 0)) add_centre(problem, equations);
  AxisStencil& radial = equations.axes[0];
  for (Index i = 0; i < radial.size(); ++i) {
    const double r = radius.point(i == 0 && is_pole_node(radius, 0) ? 1 : radial.first + i);
    radial.matrix.lower[i] *= r * r;
    radial.matrix.upper[i] *= r * r;
    radial.matrix.excess[i] = (radial.matrix.excess[i] - problem.lambda) * r * r;
    radial.row_scale[i] *= r * r;
    if (i == 0) radial.face_term[0] *= r * r;
    if (i == radial.size() - 1) radial.face_term[1] *= r * r;
  }
  equations.shift = 0;
}

/// Equation 13 of their chapter II, and 15 of chapter V: the flux through the sides of a sector.
void add_poles(const Problem& problem, Discretisation& equations) {
  const Axis& angle = problem.axes[equations.angle];
  const Tridiagonal& carrier = equations.axes[equations.carrier].matrix;
  const Index remaining = equations.axes[3 - equations.angle - equations.carrier].size();
  const bool has_centre = !equations.shared.empty();
  for (int end = 0; end < 2; ++end) {
    if (!is_pole_node(problem.axes[equations.carrier], end)) continue;
    SharedPoint pole{equations.carrier, end, {}, {}};
    pole.across[equations.angle] = true;
    const double coupling = end == 0 ? carrier.upper.front() : carrier.lower.back();
    for (int side = 0; side < 2; ++side) {
      if (!is_neumann(angle, side)) continue;
      std::vector<double>& flux = pole.flux[equations.angle][side];
      flux.assign(remaining, (2 * side - 1) * coupling / length_of(angle));
      if (has_centre) flux.front() = 0;
    }
    equations.shared.push_back(pole);
  }
}

void apply_geometry(const Problem& problem, Discretisation& equations) {
  const GeometryTraits& geometry = traits(problem.geometry);
  if (geometry.carrier < 0) return;
  AxisStencil& carrier = equations.axes[geometry.carrier];
  std::vector<double> weights =
      angle_weights(problem.axes[geometry.carrier], geometry.metrics[geometry.carrier], carrier);
  for (Index i = 0; i < carrier.size(); ++i) carrier.matrix.excess[i] -= problem.mode_lambda * weights[i];
  if (geometry.angle >= 0) {
    equations.angle = geometry.angle;
    equations.carrier = geometry.carrier;
    equations.angle_weight = std::move(weights);
  }
  if (geometry.metrics[0] == Metric::spherical_radius) separate_ball(problem, equations);
  if (geometry.angle >= 0) add_poles(problem, equations);

  // On a sphere the equations are multiplied by the square of its radius, which frees the angles' operators of it.
  const double area = problem.radius * problem.radius;
  for (double& scale : carrier.row_scale) scale *= area;
  equations.shift *= area;
  if (problem.geometry != Geometry::layer) return;
  equations.axes[2].matrix.scale(area);
  for (double& term : equations.axes[2].face_term) term *= area;
}

/// Some callers give minus the Laplacian. Negating both sides makes its couplings positive.
void orient(Discretisation& equations) {
  double least = 0;
  double largest = 0;
  for (const AxisStencil& axis : equations.axes) {
    if (axis.matrix.has_open_end()) return;
    for (Index i = 0; i < axis.size(); ++i) {
      least = std::min({least, axis.matrix.lower[i], axis.matrix.upper[i]});
      largest = std::max({largest, axis.matrix.lower[i], axis.matrix.upper[i]});
    }
  }
  if (least == 0 || largest > 0) return;
  for (AxisStencil& axis : equations.axes) {
    if (axis.matrix.norm() > 0) axis.matrix.uniform.reset();
    axis.matrix.scale(-1);
    for (double& term : axis.face_term) term = -term;
  }
  for (double& scale : equations.axes[0].row_scale) scale = -scale;
  equations.shift = -equations.shift;
}

/// Gathers the constant parts of the given diagonals in `shift`, where they may cancel.
void gather_constants(const Problem& problem, double epsilon, Discretisation& equations) {
  double size = 0;
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const Axis::Definition& given = problem.axes[axis].definition();
    if (!has_coefficients(given)) continue;
    Tridiagonal& matrix = equations.axes[axis].matrix;
    const bool summed = given.points == Points::rows;
    const double constant = extract_constant_excess(matrix, given_epsilon(given.coefficients, epsilon), summed);
    equations.shift += constant;
    if (constant == 0) continue;
    size += std::abs(constant) + (summed ? matrix.norm() / 2 : 0);
  }
  if (std::abs(equations.shift) <= 2 * std::numeric_limits<double>::epsilon() * size) equations.shift = 0;
}

void check_fourth_order(const Problem& problem, double epsilon) {
  constexpr Index least_points = 6;
  if (problem.geometry != Geometry::cartesian || !problem.with_order(2).has_local_equations()) {
    fail(ErrorCode::unsupported, "order 4 needs the Cartesian geometry, with no open end, stencil or bands");
  }
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const Axis& along = problem.axes[axis];
    const Axis::Definition& given = along.definition();
    if (has_coefficients(given) || !given.density_points.empty() || !has_uniform_spacing(along, epsilon)) {
      fail(ErrorCode::unsupported, "axis ", problem.axis_name(axis),
           ": order 4 needs uniform spacing, and no density or coefficients");
    }
    require(given.ends[0] == Boundary::periodic || along.size() >= least_points, "axis ", problem.axis_name(axis),
            " is too short for order 4: it has ", along.size(), " points, and needs ", least_points,
            " unless it is periodic");
  }
}

/// A grid's couplings are 1 / spacing^2, so they vanish only by underflow.
bool underflows(const Axis& axis, const Tridiagonal& matrix, Index i) {
  return !has_coefficients(axis.definition()) && axis.definition().points != Points::rows && matrix.size() > 1 &&
         matrix.lower[i] + matrix.upper[i] < 1e-200;
}

void check_range(const Problem& problem, const Discretisation& equations) {
  require(std::isfinite(equations.shift), "lambda overflows");
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const AxisStencil& stencil = equations.axes[axis];
    for (Index i = 0; i < stencil.size(); ++i) {
      const bool in_range = std::abs(stencil.matrix.diagonal(i)) < 1e200 && std::isnormal(stencil.row_scale[i]) &&
                            std::isnormal(stencil.volume[i]) && !underflows(problem.axes[axis], stencil.matrix, i);
      require(in_range, "axis ", problem.axis_name(axis), ": the spacing or the coefficients at point ",
              stencil.first + i, " are too small or too large to compute with");
    }
  }
}

}  // namespace

Box Discretisation::unknowns() const {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.begin[axis] = axes[axis].first;
    box.end[axis] = axes[axis].first + axes[axis].size();
  }
  return box;
}

bool Discretisation::singular() const {
  return shift == 0 && !unknowns().empty() &&
         std::ranges::all_of(axes, [](const AxisStencil& axis) { return axis.matrix.annihilates_constants(); });
}

std::vector<std::span<double>> Discretisation::numbers() {
  std::vector<std::span<double>> lists{{&shift, 1}, angle_weight};
  for (AxisStencil& axis : axes) {
    lists.insert(lists.end(), {axis.matrix.lower, axis.matrix.upper, axis.matrix.excess, axis.face_term, axis.row_scale,
                               axis.volume});
  }
  for (SharedPoint& point : shared) {
    for (auto& faces : point.flux) lists.insert(lists.end(), {faces[0], faces[1]});
  }
  return lists;
}

Discretisation discretise(const Problem& problem, double epsilon, Eigenvalues eigenvalues) {
  validate(problem);
  if (problem.order == 4) check_fourth_order(problem, epsilon);
  Discretisation equations;
  equations.dimensions = problem.dimensions();
  equations.extents = problem.extents();
  equations.shift = 0.0 - problem.lambda;
  const Axis missing = Axis::cells(1, 0, 1).periodic();
  const auto open_axes = std::ranges::count_if(
      problem.axes, [](const Axis& axis) { return std::ranges::count(axis.definition().ends, Boundary::open) > 0; });
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& given = axis < problem.dimensions() ? problem.axes[axis] : missing;
    equations.axes[axis] = axis_stencil(given, traits(problem.geometry).metrics[axis], epsilon, open_axes < 2);
  }
  if (problem.geometry == Geometry::cartesian) orient(equations);
  gather_constants(problem, epsilon, equations);
  apply_own_stencils(problem, epsilon, eigenvalues, equations);
  apply_geometry(problem, equations);
  check_range(problem, equations);
  for (AxisStencil& axis : equations.axes) {
    const double whole = total(axis.volume);
    for (double& share : axis.volume) share /= whole;
  }
  return equations;
}

std::uint64_t fingerprint(const Problem& problem) {
  Hash hash;
  hash.add(problem.geometry, problem.lambda, problem.mode_lambda, problem.radius, problem.order);
  for (const Axis& axis : problem.axes) {
    const Axis::Definition& given = axis.definition();
    hash.add(given.points, given.intervals, given.range, given.edges, given.centres, given.ends, given.density_points,
             given.density_edges, given.coefficients, given.bands, given.stencil, given.spectral);
    for (int side = 0; side < 2; ++side) hash.add(traits(given.ends[side]).takes_alpha ? given.alpha[side] : 0);
  }
  return hash.value();
}

}  // namespace poisson3d::detail
