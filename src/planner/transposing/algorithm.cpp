#include "planner/transposing/algorithm.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "kernels/planes/cell_passes.hpp"
#include "kernels/transform/transform.hpp"
#include "linalg/bands.hpp"
#include "planner/planes/stack.hpp"
#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

/// One radix-4 level. More halvings cost more than the transforms they save.
constexpr int preferred_facr_levels = 2;

/// Whether eigenvectors are a safe basis, which keeps over half the digits. Round-off grows by the square root of the
/// range of the weights.
bool is_symmetrisable(const Tridiagonal& matrix, double epsilon) {
  const auto weights = matrix.symmetrising_weights();
  return weights && std::sqrt(std::ranges::min(*weights)) > std::pow(epsilon, 0.45);
}

/// Only line solves can take it.
bool must_be_line(const Tridiagonal& matrix) { return matrix.has_open_end() || matrix.reach() > 1; }

/// Bands always have one, and count only if they need pivoting.
bool has_negative_coupling(const AxisStencil& axis) {
  if (axis.matrix.reach() > 1) return !needs_no_pivoting(axis.matrix);
  return std::ranges::min(axis.matrix.lower) < 0 || std::ranges::min(axis.matrix.upper) < 0;
}

/// On a long periodic axis FFTW's complex form is faster: its passes fetch ahead, and its modes share their pivots.
bool gains_from_butterflies(const AxisStencil& axis) {
  constexpr Index longest_periodic = 128;
  return lies_in_planes(axis) && cost_of_cell_passes(axis.matrix.uniform.value()) &&
         (!axis.matrix.cyclic || axis.size() <= longest_periodic);
}

bool can_halve(const Tridiagonal& matrix, int levels) {
  if (!has_fast_transform(matrix) || levels > 30) return false;
  const SecondDifference& axis = *matrix.uniform;
  if (!axis.periodic && axis.ends[0].distance == 0.5) return false;
  const auto intervals = static_cast<Index>(axis.steps());
  const Index spacing = Index{1} << levels;
  const bool needs_two = axis.periodic || (axis.ends[0].odd && axis.ends[1].odd);
  return intervals % spacing == 0 && intervals / spacing >= (needs_two ? 2 : 1);
}

class AlgorithmSearch {
 public:
  AlgorithmSearch(const Problem& problem, const Discretisation& equations, const Options& options, double epsilon)
      : problem_(problem), equations_(equations), options_(options) {
    for (int axis = 0; axis < 3; ++axis) {
      fast_[axis] = has_fast_transform(matrix(axis));
      symmetric_[axis] = fast_[axis] || (!must_be_line(matrix(axis)) && is_symmetrisable(matrix(axis), epsilon));
    }
  }

  std::vector<Algorithm> run() {
    check_ends_and_bands();
    check_symmetry();
    const Method method = options_.method;
    if (std::vector<Algorithm> forced = for_wide_equations(); !forced.empty()) return forced;
    if (is_indefinite(equations_)) {
      return first_of({fourier(CoreKind::pivoted, 0), fourier(CoreKind::pivoted, 1), fourier(CoreKind::pivoted, 2)},
                      indefinite_reason());
    }
    if (method == Method::fourier) return first_of({fourier(CoreKind::sweep, 0)}, fourier_reason());
    if (method == Method::facr) return facr();

    std::vector<Algorithm> all = reduction(0, false);
    if (method == Method::automatic) {
      for (const auto& more : {fourier(CoreKind::sweep, 0), reduction(preferred_facr_levels, false)}) {
        all.insert(all.end(), more.begin(), more.end());
      }
    }
    return first_of({all, reduction(0, true)},
                    !problem_.has_local_equations() && method == Method::cyclic_reduction
                        ? "it transforms one axis, and an axis with a stencil must be transformed. Use fourier"
                        : "no choice of axes separates this problem: the axis to be transformed "
                          "must be symmetric, and in a singular problem have no density");
  }

 private:
  [[nodiscard]] const Tridiagonal& matrix(int axis) const { return equations_.axes[axis].matrix; }
  [[nodiscard]] bool exists(int axis) const { return axis < equations_.dimensions; }

  [[nodiscard]] std::string names_without(const std::array<bool, 3>& property) const {
    std::string names;
    for (int axis = 0; axis < 3; ++axis) {
      if (!property[axis]) names += concatenate(names.empty() ? "" : " and ", problem_.axis_name(axis));
    }
    return names;
  }

  void check_ends_and_bands() const {
    if (std::ranges::count_if(equations_.axes, must_be_line, &AxisStencil::matrix) > 1) {
      fail(ErrorCode::unsupported,
           "an axis of more than three diagonals cannot stand beside another, or beside an open end");
    }
    double least = equations_.shift;
    bool open = false;
    for (const AxisStencil& axis : equations_.axes) {
      const bool own = axis.matrix.has_open_end() || axis.unknown_data[0] || axis.unknown_data[1];
      if (!own) least += std::ranges::min(axis.matrix.excess);
      open = open || own;
    }
    if (open && (least < 0 || is_indefinite(equations_))) {
      fail(ErrorCode::unsupported,
           "an open end needs a solution that decays, and so no positive lambda, no Robin end "
           "that gains heat and no negative coupling");
    }
  }

  /// Where an open end or bands fix the line, or stencils leave no axis for plain lines. Otherwise empty.
  [[nodiscard]] std::vector<Algorithm> for_wide_equations() const {
    const auto line = std::ranges::find_if(equations_.axes, must_be_line, &AxisStencil::matrix);
    const auto own = std::ranges::count_if(equations_.axes, &Tridiagonal::has_own_eigenvalues, &AxisStencil::matrix);
    CoreKind core = CoreKind::pivoted;
    if (line != equations_.axes.end()) {
      core = line->matrix.has_open_end() ? CoreKind::sweep : (is_indefinite(equations_) ? core : CoreKind::banded);
    } else if (own == equations_.dimensions) {
      core = CoreKind::diagonal;
    } else {
      return {};
    }
    if (options_.method == Method::cyclic_reduction || options_.facr_levels > 0) {
      fail(ErrorCode::unsupported, "method ", name(options_.method),
           " cannot solve this problem: its open end, bands, stencils or spectral eigenvalues need the method fourier");
    }
    return first_of(
        {fourier(core, 0), fourier(core, 1), fourier(core, 2)},
        "beside an open end, bands or stencils, a singular problem may have a density on the line axis only");
  }

  /// An axis with its own eigenvalues must be transformed.
  [[nodiscard]] bool keeps_eigenvalues(const Algorithm& algorithm) const {
    const Tridiagonal& reduced = matrix(algorithm.axes[along_reduction]);
    return !(reduced.has_own_eigenvalues() && algorithm.stores_lines() && reduced.size() > 1) &&
           !(matrix(algorithm.axes[along_line]).has_own_eigenvalues() && algorithm.core != CoreKind::diagonal);
  }

  void check_symmetry() const {
    const auto unsafe = std::ranges::count(symmetric_, false);
    if (unsafe > 1) {
      fail(ErrorCode::unsupported, "the operators of axes ", names_without(symmetric_),
           " cannot be made symmetric by a scaling of moderate range, and only one such axis is possible. Neighbours' "
           "couplings differ in sign, there is a strong or periodic drift (use the general equation instead), or the "
           "spacing or density spans too many decades for this precision");
    }
    if (unsafe == 1 && equations_.angle >= 0 && symmetric_[equations_.carrier]) {
      fail(ErrorCode::unsupported, "the spacing or density of axis ", names_without(symmetric_),
           " spans too many decades for this precision. In this geometry only axis ",
           problem_.axis_name(equations_.carrier), " may have any range");
    }
  }

  [[nodiscard]] std::string indefinite_reason() const {
    const std::string unsafe = names_without(symmetric_);
    if (unsafe.empty()) return "no choice of axes separates this indefinite problem";
    return "it is indefinite, and the spacing or density of axis " + unsafe +
           " spans too many decades for this precision";
  }

  [[nodiscard]] std::string fourier_reason() const {
    return concatenate("it transforms all axes but one, and an angle is never that one, but FFTW cannot transform ",
                       names_without(fast_),
                       ": that needs uniform spacing, constant coefficients and no Robin end. Use cyclic-reduction");
  }

  [[nodiscard]] std::vector<Algorithm> first_of(const std::vector<std::vector<Algorithm>>& choices,
                                                const std::string& reason) const {
    for (const std::vector<Algorithm>& algorithms : choices) {
      if (!algorithms.empty()) return algorithms;
    }
    fail(ErrorCode::unsupported, "method ", name(options_.method), " cannot solve this problem: ", reason);
  }

  /// Whether the equations separate with these roles, if `transformed` and `reduced` may be done by eigenvectors.
  [[nodiscard]] bool separates(int transformed, int reduced, int line) const {
    if (!symmetric_[transformed] || !symmetric_[reduced]) return false;
    if (equations_.angle >= 0) {
      if (line != equations_.carrier || equations_.angle != (exists(transformed) ? transformed : reduced)) return false;
    }
    const auto on_transformed = [&](const SharedPoint& point) { return point.axis == transformed; };
    if (std::ranges::any_of(equations_.shared, on_transformed)) return false;
    if (!equations_.singular()) return true;
    // The perturbation is found in the constant mode, which must be the first and hold all of a constant f.
    const std::vector<double>& scale = equations_.axes[transformed].row_scale;
    return std::ranges::min(scale) == std::ranges::max(scale) && !has_negative_coupling(equations_.axes[transformed]) &&
           !has_negative_coupling(equations_.axes[reduced]);
  }

  template <class Accept>
  [[nodiscard]] std::vector<Algorithm> each_assignment(const Accept& accept) const {
    std::vector<Algorithm> algorithms;
    Algorithm algorithm;
    do {
      const auto [transformed, reduced, line] = algorithm.axes;
      if (exists(line) && separates(transformed, reduced, line) && accept(algorithm) && keeps_eigenvalues(algorithm)) {
        algorithms.push_back(algorithm);
      }
    } while (std::ranges::next_permutation(algorithm.axes).found);
    return algorithms;
  }

  /// Cyclic reduction, or with levels > 0 FACR.
  [[nodiscard]] std::vector<Algorithm> reduction(int levels, bool dense) const {
    return each_assignment([&](Algorithm& algorithm) {
      const auto [transformed, reduced, line] = algorithm.axes;
      algorithm = {levels > 0 ? Method::facr : Method::cyclic_reduction, levels > 0 ? CoreKind::coarse : CoreKind::tree,
                   levels, algorithm.axes};
      if (equations_.dimensions < 3 && transformed != 2) return false;
      return (dense || fast_[transformed]) && (levels == 0 || can_halve(matrix(reduced), levels));
    });
  }

  [[nodiscard]] std::vector<Algorithm> fourier(CoreKind core, int dense_axes) const {
    return each_assignment([&](Algorithm& algorithm) {
      const auto [transformed, reduced, line] = algorithm.axes;
      algorithm = {options_.method == Method::facr && core == CoreKind::sweep ? Method::facr : Method::fourier, core, 0,
                   algorithm.axes};
      algorithm.butterflies = {gains_from_butterflies(equations_.axes[transformed]),
                               gains_from_butterflies(equations_.axes[reduced])};
      if (core == CoreKind::sweep && matrix(reduced).size() == 1 && !matrix(line).has_open_end()) {
        algorithm.core = CoreKind::tree;
      }
      if (equations_.dimensions < 3 && reduced != 2) return false;
      return (fast_[transformed] ? 0 : 1) + (fast_[reduced] ? 0 : 1) <= dense_axes;
    });
  }

  [[nodiscard]] std::vector<Algorithm> facr() const {
    const int given = options_.facr_levels;
    if (given > 0) {
      return first_of({reduction(given, false)},
                      concatenate(given, " halvings need a uniform node or periodic axis whose intervals 2^", given,
                                  " divides with at least one line left, and in 3-D another uniform axis"));
    }
    std::vector<Algorithm> all = fourier(CoreKind::sweep, 0);
    for (int levels = given < 0 ? preferred_facr_levels : 0; levels > 0; --levels) {
      const std::vector<Algorithm> halved = reduction(levels, false);
      all.insert(all.end(), halved.begin(), halved.end());
      if (!halved.empty()) break;
    }
    return first_of({all}, fourier_reason());
  }

  const Problem& problem_;
  const Discretisation& equations_;
  const Options& options_;
  std::array<bool, 3> fast_{};
  std::array<bool, 3> symmetric_{};
};

}  // namespace

double dominance_deficit(const Discretisation& equations) {
  double least = equations.shift;
  for (int axis = 0; axis < 3; ++axis) {
    const Tridiagonal& matrix = equations.axes[axis].matrix;
    const double excess = matrix.reach() > 1 && needs_no_pivoting(matrix) ? 0 : std::ranges::min(matrix.excess);
    if (axis != equations.angle) {
      least += excess;
    } else if (excess < 0) {
      least += excess * std::ranges::max(equations.angle_weight);
    }
  }
  return -least;
}

bool is_indefinite(const Discretisation& equations) {
  return dominance_deficit(equations) > 0 || std::ranges::any_of(equations.axes, has_negative_coupling);
}

std::vector<Algorithm> possible_algorithms(const Problem& problem, const Discretisation& equations,
                                           const Options& options, double epsilon) {
  return AlgorithmSearch(problem, equations, options, epsilon).run();
}

}  // namespace poisson3d::detail
