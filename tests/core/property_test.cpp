// Small problems of extreme scales against reference.hpp. Each solve must be accurate for its condition, or flagged, or
// refused for a documented reason that the problem has. POISSON3D_TEST_SEEDS multiplies their number.
#include <cstdlib>
#include <numbers>
#include <random>

#include "core/random_problems.hpp"
#include "core/reference.hpp"
#include "operator/fields.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;
using reference::Real;

class ExtremeProblem {
 public:
  ExtremeProblem(int seed, bool single) : engine_(seed), decades_(single ? 10 : 40), closed_(chance(3)) {
    length = chance(2) ? 1 : power(-decades_, decades_);
    problem.geometry = chance(2) ? Geometry::cartesian : all_geometries[below(all_geometries.size())];
    const Geometry geometry = problem.geometry;
    const bool ball = geometry == Geometry::spherical || geometry == Geometry::axisymmetric_spherical;
    if (geometry == Geometry::cartesian) {
      for (Index axis = chance(2) ? 0 : below(3); axis < 3; ++axis) add(straight(stretch() * length));
    } else if (geometry == Geometry::sphere || geometry == Geometry::layer) {
      problem.radius = length;
      add(curved(1, true));
      add(straight(2));
      if (geometry == Geometry::layer) add(straight(stretch() * length));
    } else {
      add(curved(length, false));
      if (ball) add(curved(1, true));
      if (geometry != Geometry::axisymmetric_cylindrical && geometry != Geometry::axisymmetric_spherical)
        add(straight(2));
      if (geometry == Geometry::cylindrical || geometry == Geometry::axisymmetric_cylindrical)
        add(straight(stretch() * length));
      if (!ball && geometry != Geometry::axisymmetric_cylindrical && chance(3)) {
        problem.axes[0] = Axis::nodes(2 + below(4), 0, length).ends(pole, closed_ ? neumann : dirichlet);
        problem.axes[1] = Axis::nodes(1 + below(5), 0, 2 * std::numbers::pi).periodic();
      }
    }
    const Index kind = below(6);
    if (kind >= 2) problem.lambda = (kind == 2 ? power(-1, 3) : -power(kind == 3 ? -36 : -8, 6)) / (length * length);
    size = chance(2) ? 1 : power(-decades_, decades_);
  }

  Problem problem;
  /// The usual size of a coordinate, and of u.
  double length;
  double size;

 private:
  Index below(Index count) { return static_cast<Index>(engine_() % count); }
  bool chance(Index one_in) { return below(one_in) == 0; }
  double fraction() { return static_cast<double>(engine_()) / 0x1p32; }
  double power(double least, double most) { return std::pow(10, least + (most - least) * fraction()); }
  double stretch() { return chance(3) ? power(-3, 3) : 1; }
  Boundary end() { return chance(3) ? robin : (closed_ || chance(2) ? neumann : dirichlet); }

  Axis grid(double lower, double upper, bool nodes) {
    const Index intervals = 1 + below(5);
    if (!chance(3)) return nodes ? Axis::nodes(intervals, lower, upper) : Axis::cells(intervals, lower, upper);
    const double grading = chance(3) ? 5 * fraction() : 1;
    std::vector<double> edges{0};
    for (Index i = 0; i < intervals; ++i) edges.push_back(edges.back() + power(-grading, 0));
    const double whole = edges.back();
    for (double& edge : edges) edge = lower + (upper - lower) * edge / whole;
    edges.back() = upper;
    return nodes ? Axis::nodes(edges) : Axis::cells(edges);
  }

  Axis with_alpha(const Axis& axis, double span) {
    const auto alpha = [&] { return (closed_ ? power(-16, -6) : (chance(2) ? power(-2, 2) : power(2, 25))) / span; };
    const double lower = -alpha();
    return axis.alpha(lower, alpha());
  }

  Axis straight(double span) {
    const Axis axis = grid(0, span, chance(2));
    const Boundary lower = end();
    return chance(3) ? axis.periodic() : with_alpha(axis.ends(lower, end()), span);
  }

  Axis curved(double unit, bool colatitude) {
    if (chance(2)) return with_alpha(grid(0, colatitude ? 2 : unit, false).ends(pole, end()), unit);
    const bool nodes = chance(2);
    const Boundary lower = end();
    return with_alpha(grid(1.2 * unit, 1.9 * unit, nodes).ends(lower, end()), unit);
  }

  void add(Axis axis) {
    const Index n = axis.size();
    const auto list = [&](Index count, const auto& value) {
      std::vector<double> values(count);
      for (Index i = 0; i < count; ++i) values[i] = value(i);
      return values;
    };
    const bool periodic_axis = axis.definition().ends[0] == periodic;
    if (!has_density_ && axis.definition().points == Points::cells && chance(5)) {
      has_density_ = true;
      const double fall = periodic_axis ? 0 : 12 * fraction() / static_cast<double>(n);
      const double unit = power(-3, 3);
      const auto at = [&](double place) { return unit * std::exp(-fall * place); };
      axis = axis.density(list(n, [&](Index i) { return at(static_cast<double>(i) + 0.5) * (1 + fraction()); }),
                          list(n + 1, [&](Index i) { return at(static_cast<double>(i)); }));
    } else if (problem.geometry == Geometry::cartesian && chance(3)) {
      const double span = axis.edge(axis.definition().intervals);
      double widest = 0;
      for (Index i = 0; i < axis.definition().intervals; ++i)
        widest = std::max(widest, axis.edge(i + 1) - axis.edge(i));
      const double drift = periodic_axis || chance(2) ? 0 : (chance(2) ? 2 : -2) * (1 - power(-2, 0)) / widest;
      const double sink = closed_ && chance(2) ? 0 : -power(-12, 2) / (span * span);
      axis = axis.coefficients({}, std::vector(n, drift), list(n, [&](Index /*i*/) { return sink * fraction(); }));
    }
    problem.axes.push_back(axis);
  }

  std::mt19937 engine_;
  double decades_;
  /// No end holds the value, so that the problem is singular or nearly so.
  bool closed_;
  bool has_density_ = false;
};

/// The range of an axis's cell masses, with its drift: what docs/geometries.md bounds.
double mass_range(const Axis& axis) {
  const Axis::Definition& given = axis.definition();
  std::vector<double> masses;
  double growth = 1;
  for (Index i = 0; i < given.intervals; ++i) {
    const double width = axis.edge(i + 1) - axis.edge(i);
    const double half_peclet = given.coefficients[1].empty() ? 0 : std::abs(given.coefficients[1][0]) * width / 2;
    growth *= (1 + half_peclet) / (1 - half_peclet);
    masses.push_back(width * (given.density_points.empty() ? 1 : given.density_points[i]));
  }
  const double at_pole = given.ends[0] == pole ? axis.edge(given.intervals) / axis.edge(1) : 1;
  return growth * at_pole * std::ranges::max(masses) / std::ranges::min(masses);
}

struct Tally {
  int accurate = 0;
  int flagged = 0;
  int refused = 0;
};

template <class T>
bool has_reason(const Error& error, const ExtremeProblem& drawn, const Options& options, Real largest,
                Real sensitivity) {
  constexpr bool single = std::is_same_v<T, float>;
  const Problem& problem = drawn.problem;
  const auto says = [&](const char* words) { return std::string(error.what()).find(words) != std::string::npos; };
  if (error.code() == ErrorCode::resonance) return sensitivity > 1e9 * largest;
  if (error.code() == ErrorCode::not_finite) return sensitivity > 1e-8 * std::numeric_limits<T>::max();
  if (error.code() != ErrorCode::unsupported) return false;
  if (says("underflow"))
    return single && problem.lambda != 0 && std::abs(problem.lambda) * drawn.length * drawn.length < 1e-8;
  if (says("refinement")) return sensitivity * std::numeric_limits<T>::epsilon() > drawn.size;  // Nearly singular.
  if (says("FFTW cannot") || says("halvings")) return may_refuse(problem, options.method);
  if (says("have no density") && problem.lambda == 0)
    return !problem.axes.back().definition().density_points.empty() ||
           !problem.axes[1].definition().density_points.empty();
  const auto too_wide = [](const Axis& axis) { return mass_range(axis) > (single ? 1e5 : 1e12); };
  return says("decades") && std::ranges::any_of(problem.axes, too_wide);
}

template <class T>
void check(int seed, Tally& tally) {
  const ExtremeProblem drawn(seed, std::is_same_v<T, float>);
  const Problem& problem = drawn.problem;
  const Box box = problem.box();
  const bool pole_node =
      problem.axes[0].definition().points == Points::nodes && problem.axes[0].definition().ends[0] == pole;
  Field<T> field(box);
  field.fill([&](Indices at) {
    if (pole_node && at[0] == 0) at[1] = 0;
    return drawn.size / (drawn.length * drawn.length) * (noise(seed, at) - 0.3);
  });
  double steepest = 0;
  for (const Axis& axis : problem.axes)
    steepest = std::max({steepest, -axis.definition().alpha[0], axis.definition().alpha[1]});
  const auto g = [&](int axis, int side, const Indices& at) {
    const Axis& along = problem.axes[axis];
    const Boundary end = along.definition().ends[side];
    const double slope = 1 / (along.edge(along.definition().intervals) - along.edge(0));
    // Where two ends with a huge alpha meet, they ask for the same u.
    const double alpha = end == robin ? along.definition().alpha[side] : 0;
    const double value =
        alpha * noise(seed + 9, at) + (end == dirichlet ? 1 : slope) * noise(seed + 1 + 2 * axis + side, at);
    const bool fits = drawn.size * steepest < (std::is_same_v<T, float> ? 1e30 : 1e200);
    return static_cast<T>(seed % 3 == 0 || !fits ? 0 : drawn.size * value);
  };
  const reference::Solution expected = reference::solve(problem, {[&](const Indices& at) { return field[at]; }, g});
  Real largest = 0;
  for (const Real value : expected.u) largest = std::max(largest, std::abs(value));

  const Options options{.method = all_methods[seed % 8 < 4 ? 0 : seed % 4], .threads = 1};
  std::string context =
      "seed " + std::to_string(seed) + (sizeof(T) == 4 ? ", single; " : ", double; ") + describe(problem);
  try {
    Solver<T> solver(problem, options);
    context += "; " + describe(solver.info().strategy);
    if (solver.solve(field.view(), Faces<T>(problem, box, g).data()).near_resonance) {
      ++tally.flagged;
      return;
    }
    EXPECT_EQ(solver.info().strategy.singular, expected.singular) << context;
  } catch (const Error& error) {
    EXPECT_TRUE(has_reason<T>(error, drawn, options, largest, expected.sensitivity)) << context << ": " << error.what();
    ++tally.refused;
    return;
  }
  const Real offset = expected.singular ? field[expected.points[0]] - expected.u[0] : 0;
  Real error = 0;
  for (std::size_t n = 0; n < expected.u.size(); ++n) {
    error = worse(error, field[expected.points[n]] - offset - expected.u[n]);
  }
  const Real round_off = std::numeric_limits<T>::epsilon() * expected.sensitivity + std::numeric_limits<T>::min();
  EXPECT_LE(error / round_off, 1000) << context << "; relative error " << error / largest;
  ++tally.accurate;
}

template <class T>
void check_many() {
  const char* factor = std::getenv("POISSON3D_TEST_SEEDS");
  const int seeds = 1500 * (factor == nullptr ? 1 : std::stoi(factor));
  Tally tally;
  for (int seed = 0; seed < seeds; ++seed) check<T>(seed, tally);
  // Refinements that penalty rows upset, some that fail in single precision, and abrupt changes of spacing.
  for (const int seed : {5972, 8006, 35370, 38272, 115274, 139416, 142714, 198108, 31295, 55900, 56147, 183659}) {
    check<T>(seed, tally);
  }
  std::printf("%d accurate, %d flagged, %d refused\n", tally.accurate, tally.flagged, tally.refused);
  EXPECT_GT(tally.accurate, 0.75 * seeds);
  EXPECT_LT(tally.flagged, 0.03 * seeds);
}

TEST(ExtremeScales, InDoublePrecision) { check_many<double>(); }
TEST(ExtremeScales, InSinglePrecision) { check_many<float>(); }

}  // namespace
}  // namespace poisson3d::testing
