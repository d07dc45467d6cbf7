#include <cmath>
#include <numbers>
#include <string>

#include "grid/geometry.hpp"
#include "grid/given_rows.hpp"
#include "poisson3d/problem.hpp"
#include "support/errors.hpp"

namespace poisson3d {
namespace detail {
namespace {

constexpr Index max_intervals = Index{1} << 27;
constexpr double max_points = 9e15;  // so that a double counts them exactly

bool has_end(const Axis::Definition& axis, Boundary end) { return axis.ends[0] == end || axis.ends[1] == end; }

bool has_pole_node(const Axis::Definition& axis) {
  return axis.points == Points::nodes && has_end(axis, Boundary::pole);
}

class AxisCheck {
 public:
  AxisCheck(const Problem& problem, int index)
      : axis_(problem.axes[index]),
        given_(axis_.definition()),
        metric_(traits(problem.geometry).metrics[index]),
        cartesian_(problem.geometry == Geometry::cartesian),
        is_height_of_layer_(problem.geometry == Geometry::layer && index == 2),
        prefix_(concatenate("axis ", problem.axis_name(index), ": ")) {}

  void run() const {
    grid();
    ends();
    density();
    coefficients();
    bands();
    stencil();
    if (metric_ != Metric::flat) curvilinear();
  }

 private:
  template <class... Parts>
  void need(bool condition, const Parts&... parts) const {
    require(condition, prefix_, parts...);
  }

  void list(const std::vector<double>& values, Index size, const char* what) const {
    need(std::ssize(values) == size, what, " has ", values.size(), " values, but needs ", size);
    for (Index i = 0; i < size; ++i) need(std::isfinite(values[i]), what, "[", i, "] is ", values[i]);
  }

  void grid() const {
    const Index n = given_.intervals;
    need(given_.points >= Points::cells && given_.points <= Points::rows, "unknown kind of points");
    need(n >= 1 && n <= max_intervals, "intervals is ", n, ", but must be from 1 to ", max_intervals);
    if (!given_.edges.empty()) {
      list(given_.edges, n + 1, "edges");
      for (Index i = 0; i < n; ++i) {
        need(given_.edges[i] < given_.edges[i + 1], "edges must increase, but edges[", i, "] is ", given_.edges[i],
             " and edges[", i + 1, "] is ", given_.edges[i + 1]);
      }
    } else if (given_.points != Points::rows) {
      const auto [lower, upper] = given_.range;
      need(std::isfinite(upper - lower) && lower < upper, "range [", lower, ", ", upper,
           "] must be finite and increasing");
    }
    if (given_.centres.empty()) return;
    need(given_.points == Points::cells, "only cells have centres");
    list(given_.centres, n, "centres");
    for (Index i = 0; i < n; ++i) {
      need(axis_.edge(i) < given_.centres[i] && given_.centres[i] < axis_.edge(i + 1), "centres[", i,
           "] is not between its edges");
    }
  }

  void ends() const {
    need((given_.ends[0] == Boundary::periodic) == (given_.ends[1] == Boundary::periodic),
         "a boundary is periodic at both ends or at neither");
    for (int side = 0; side < 2; ++side) {
      const Boundary end = given_.ends[side];
      need(!traits(end).name.empty(), "unknown boundary");
      need(traits(end).local || cartesian_, "an end that is ", traits(end).name, " needs the Cartesian geometry");
      need(traits(end).local || !has_coefficients(given_) || given_.points == Points::rows,
           "coefficients have no values past an end that is ", traits(end).name);
      need(!traits(end).takes_alpha || std::isfinite(given_.alpha[side]), "alpha is ", given_.alpha[side]);
      need(end != Boundary::pole || metric_ != Metric::flat, "only a radius or a colatitude can end at a pole");
      need(given_.points != Points::rows || end == Boundary::periodic || end == Boundary::dirichlet,
           "a tridiagonal axis is periodic or not: other boundaries belong in its end rows");
    }
  }

  void density() const {
    if (given_.density_points.empty() && given_.density_edges.empty()) return;
    need(given_.points == Points::cells, "a density needs cells");
    need(!has_coefficients(given_), "a density and coefficients cannot be combined");
    const auto profile = [&](const std::vector<double>& values, Index size, const char* what) {
      list(values, size, what);
      for (Index i = 0; i < size; ++i) need(values[i] > 0, what, "[", i, "] is ", values[i], ", but must be positive");
    };
    profile(given_.density_points, given_.intervals, "density points");
    profile(given_.density_edges, given_.intervals + 1, "density edges");
  }

  void coefficients() const {
    const bool raw = given_.points == Points::rows;
    need(cartesian_ || !raw, "diagonals need the Cartesian geometry");
    need(cartesian_ || is_height_of_layer_ || !has_coefficients(given_),
         "coefficients need the Cartesian geometry, or the z of a layer");
    constexpr std::array names{"coefficient a", "coefficient b", "coefficient c"};
    for (std::size_t k = 0; k < names.size(); ++k) {
      if ((raw && given_.bands.empty()) || !given_.coefficients[k].empty()) {
        list(given_.coefficients[k], axis_.size(), names[k]);
      }
    }
  }

  void bands() const {
    const std::size_t count = given_.bands.size();
    if (count == 0) return;
    need(count == 5 || count == 7 || count == 9, "a banded axis has 3, 5, 7 or 9 diagonals, not ", count);
    need(given_.points == Points::rows && !has_coefficients(given_), "bands take the place of a grid and coefficients");
    need(!has_end(given_, Boundary::periodic),
         "an axis of more than three diagonals cannot be periodic: give a uniform one a stencil instead");
    for (std::size_t d = 0; d < count; ++d) list(given_.bands[d], axis_.size(), concatenate("diagonal ", d).c_str());
  }

  void stencil() const {
    if (given_.stencil.empty() && !given_.spectral) return;
    need(given_.stencil.empty() || !given_.spectral, "it cannot both have a stencil and be spectral");
    need(cartesian_ && given_.points != Points::rows, "a stencil needs Cartesian cells or nodes");
    need(!has_coefficients(given_), "a stencil and coefficients cannot be combined");
    need(given_.spectral || given_.stencil.size() >= 2, "a stencil needs at least 2 weights, the middle one first");
    list(given_.stencil, std::ssize(given_.stencil), "stencil");
  }

  void curvilinear() const {
    const std::array<double, 2> at{axis_.edge(0), axis_.edge(given_.intervals)};
    const bool colatitude = metric_ == Metric::colatitude;
    need(given_.ends[0] != Boundary::periodic, colatitude ? "a colatitude" : "a radius", " cannot be periodic");
    need(at[0] >= 0 || (at[0] > -1 && is_pole(metric_, at[0])), "the range starts at ", at[0], ", below 0");
    need(!colatitude || at[1] <= std::numbers::pi || (at[1] < 4 && is_pole(metric_, at[1])), "the range ends at ",
         at[1], ", but a colatitude is at most pi");
    for (int side = 0; side < 2; ++side) {
      const Boundary end = given_.ends[side];
      const bool on_pole = is_pole(metric_, at[side]);
      need(end != Boundary::pole || on_pole, "a pole is at ", colatitude ? "a colatitude of 0 or pi" : "r = 0",
           ", but this end is at ", at[side]);
      need(!on_pole || end == Boundary::pole || (end == Boundary::dirichlet && given_.points == Points::nodes),
           "the end at ", at[side], " has no area, so it must be a pole, or a Dirichlet node");
    }
    need(!has_pole_node(given_) || given_.intervals >= 2, "a pole node needs at least 2 intervals");
  }

  const Axis& axis_;
  const Axis::Definition& given_;
  Metric metric_;
  bool cartesian_;
  bool is_height_of_layer_;
  std::string prefix_;
};

/// A pole node is one unknown for every angle, so no end of an angle may prescribe its value.
void check_shared(const Problem& problem, int radial, int angular) {
  if (!has_pole_node(problem.axes[radial].definition())) return;
  const Axis::Definition& angle = problem.axes[angular].definition();
  require(!has_end(angle, Boundary::dirichlet) && !has_end(angle, Boundary::robin), "axis ", problem.axis_name(radial),
          " has a pole node, whose value is unknown, but a Dirichlet or Robin end of ", problem.axis_name(angular),
          " meets it there: make that end of ", problem.axis_name(radial), " Dirichlet");
  require(angle.density_points.empty(), "axis ", problem.axis_name(angular),
          ": a density that varies with it has no one value at the pole node of ", problem.axis_name(radial));
}

void check_geometry(const Problem& problem) {
  const GeometryTraits& geometry = traits(problem.geometry);
  const bool ball = geometry.metrics[0] == Metric::spherical_radius;
  if (geometry.angle >= 0) check_shared(problem, geometry.carrier, geometry.angle);
  for (int axis = 1; ball && axis < problem.dimensions(); ++axis) check_shared(problem, 0, axis);

  require(std::isfinite(problem.mode_lambda), "mode_lambda is ", problem.mode_lambda);
  if (problem.mode_lambda != 0) {
    require(geometry.carrier >= 0 && geometry.angle < 0, "mode_lambda needs an axisymmetric geometry");
    for (int axis = 0; axis <= geometry.carrier; ++axis) {
      require(!has_pole_node(problem.axes[axis].definition()), "mode_lambda is infinite at the pole node of ",
              problem.axis_name(axis), ": that mode vanishes there, so make the end Dirichlet");
    }
  }
  require(std::isfinite(problem.radius) && problem.radius > 0, "radius is ", problem.radius, ", but must be positive");
  require(problem.radius == 1 || has_radius(problem.geometry),
          "only the surface of a sphere and a layer have a radius");
}

}  // namespace
}  // namespace detail

void validate(const Problem& problem) {
  using detail::require;
  const int needed = detail::traits(problem.geometry).dimensions;
  const int given = problem.dimensions();
  require(given >= 1 && given <= 3, "a problem has 1 to 3 axes, not ", given);
  require(needed == 0 || given == needed, "this geometry has ", needed, " axes, not ", given);
  require(std::isfinite(problem.lambda), "lambda is ", problem.lambda);
  require(problem.order == 2 || problem.order == 4, "order is ", problem.order, ", but must be 2 or 4");

  double points = 1;
  int densities = 0;
  for (int axis = 0; axis < given; ++axis) {
    detail::AxisCheck(problem, axis).run();
    points *= static_cast<double>(problem.axes[axis].size());
    densities += problem.axes[axis].definition().density_points.empty() ? 0 : 1;
  }
  require(points <= detail::max_points, "the grid has ", points, " points, and the limit is ", detail::max_points);
  require(densities <= 1, "only one axis may have a density");
  detail::check_geometry(problem);
}

}  // namespace poisson3d
