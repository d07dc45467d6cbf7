#include "core/random_problems.hpp"

#include <algorithm>
#include <numbers>
#include <random>
#include <sstream>

namespace poisson3d::testing {
namespace {

using enum Boundary;
constexpr double pi = std::numbers::pi;

bool has_net_drift(const Axis& axis) {
  return axis.definition().ends[0] == periodic && !axis.definition().coefficients[1].empty();
}

/// Those of docs/geometries.md that the generator can reach.
bool is_beyond_documented_limits(const Problem& problem) {
  const bool is_layer = problem.geometry == Geometry::layer;
  const int angle =
      problem.geometry == Geometry::cylindrical || is_layer ? 1 : (problem.geometry == Geometry::spherical ? 2 : -1);
  return std::ranges::count_if(problem.axes, has_net_drift) > (is_layer ? 0 : 1) ||
         (angle >= 0 && problem.lambda == 0 && !problem.axes[angle].definition().density_points.empty());
}

class Generator {
 public:
  Generator(int seed, Index most) : engine_(seed), most_(most), closed_(chance(3)) {}

  Problem problem(Geometry geometry) {
    Problem result;
    result.geometry = geometry;
    if (geometry == Geometry::cartesian) {
      for (Index axis = chance(12) ? 2 : (chance(4) ? 1 : 0); axis < 3; ++axis) result.axes.push_back(straight(true));
    } else if (geometry == Geometry::sphere) {
      result.axes = {curved(true), straight(false)};
    } else if (geometry == Geometry::layer) {
      result.axes = {curved(true), straight(false), straight(true)};
      result.radius = 0.5 + 2 * fraction();
    } else {
      result.axes = {curved(false)};
      const bool ball = geometry == Geometry::spherical || geometry == Geometry::axisymmetric_spherical;
      result.axes.push_back(ball ? curved(true) : straight(false));
      if (geometry == Geometry::cylindrical || geometry == Geometry::spherical) result.axes.push_back(straight(false));
    }
    result.lambda = chance(3) ? -0.5 - fraction() : 0;
    return result;
  }

 private:
  Index below(Index count) { return static_cast<Index>(engine_() % count); }
  bool chance(Index one_in) { return below(one_in) == 0; }
  double fraction() { return static_cast<double>(below(1024)) / 1024; }

  std::vector<double> positive(Index count) {
    std::vector<double> values(count);
    for (double& value : values) value = 0.5 + fraction();
    return values;
  }

  Axis grid(double lower, double upper) {
    const Index intervals = chance(3) && most_ >= 4 ? 4 * (1 + below(most_ / 4)) : 1 + below(most_);
    const bool nodes = chance(2);
    if (!chance(4)) return nodes ? Axis::nodes(intervals, lower, upper) : Axis::cells(intervals, lower, upper);
    std::vector<double> edges{0};
    for (const double width : positive(intervals)) edges.push_back(edges.back() + width);
    const double length = edges.back();
    for (double& edge : edges) edge = lower + (upper - lower) * edge / length;
    edges.back() = upper;
    return nodes ? Axis::nodes(edges) : Axis::cells(edges);
  }

  Boundary end() { return closed_ || chance(3) ? neumann : (chance(5) ? robin : dirichlet); }

  Axis straight(bool may_have_coefficients) {
    Axis axis = grid(0.2, 1 + fraction());
    const Boundary lower = end();
    axis = chance(3) ? axis.periodic() : axis.ends(lower, end()).alpha(-0.7, 1.3);
    const Index n = axis.size();
    if (axis.definition().points == Points::cells && chance(6)) {
      std::vector<double> at_edges = positive(n + 1);
      at_edges.back() = at_edges.front();
      return axis.density(positive(n), at_edges);
    }
    return may_have_coefficients && chance(8)
               ? axis.coefficients(positive(n), chance(2) ? positive(n) : std::vector<double>{}, {})
               : axis;
  }

  Axis curved(bool colatitude) {
    const bool from_zero = !chance(3);
    const bool to_pi = colatitude && chance(2);
    const Boundary at_pole = closed_ || !chance(4) ? pole : dirichlet;
    const Boundary lower = from_zero ? at_pole : end();
    const Boundary upper = to_pi ? at_pole : end();
    return grid(from_zero ? 0 : 0.4, to_pi ? pi : 1.7).ends(lower, upper).alpha(-0.7, 1.3);
  }

  std::mt19937 engine_;
  Index most_;
  /// No end prescribes the value, so that singular problems are common.
  bool closed_;
};

}  // namespace

Problem random_problem(Geometry geometry, int seed, Index most) {
  for (int attempt = 0;; ++attempt) {
    Problem problem = Generator(1000 * seed + attempt, most).problem(geometry);
    try {
      validate(problem);
    } catch (const Error&) {
      if (attempt == 999) throw;
      continue;
    }
    if (!is_beyond_documented_limits(problem)) return problem;
  }
}

bool may_refuse(const Problem& problem, Method method) {
  const bool ball = problem.geometry == Geometry::spherical || problem.geometry == Geometry::axisymmetric_spherical;
  const int curved = problem.geometry == Geometry::cartesian ? 0 : (ball ? 2 : 1);
  const auto uneven = std::count_if(problem.axes.begin() + curved, problem.axes.end(), [](const Axis& axis) {
    const Axis::Definition& given = axis.definition();
    return !given.edges.empty() || !given.density_points.empty() || !given.coefficients[1].empty() ||
           !given.coefficients[0].empty() || std::ranges::count(given.ends, robin) > 0;
  });
  return (method == Method::fourier || method == Method::facr) && curved + uneven > 1;
}

std::string describe(const Problem& problem) {
  std::ostringstream text;
  text << "geometry " << static_cast<int>(problem.geometry) << ", lambda " << problem.lambda;
  for (const Axis& axis : problem.axes) {
    const Axis::Definition& given = axis.definition();
    text << "; " << given.intervals << (given.points == Points::nodes ? " nodes " : " cells ");
    for (const Boundary end : given.ends) text << traits(end).name << ' ';
    text << (given.edges.empty() ? "" : "stretched") << (given.density_points.empty() ? "" : " density")
         << (given.coefficients[0].empty() && given.coefficients[1].empty() ? "" : " coefficients");
  }
  return text.str();
}

std::string describe(const Strategy& strategy) {
  std::ostringstream text;
  text << name(strategy.method) << ", l = " << strategy.facr_levels << ", " << strategy.mode_groups << " x "
       << strategy.line_groups << " groups";
  for (const Role role : strategy.roles) text << ", " << name(role);
  return text.str();
}

}  // namespace poisson3d::testing
