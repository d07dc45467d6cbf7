// Fourth order by deferred correction. A smooth u satisfies the second-order equations, to O(h^4), with the data
//
//   f + sum over axes of h^2 / 12 u''''
//   g + h^2 / 8 u''                                        at a Dirichlet end of cells
//   g + h^2 / 24 (u''' + alpha u'') + alpha h^2 / 12 u''   at a Neumann or Robin end of cells
//   g + h^2 / 6 (u''' + alpha u'') - alpha h^2 / 6 u''     at a Neumann or Robin node
//
// The equation itself gives u'' at a Dirichlet end, and u''' + alpha u'' at the others, from f and g. So the faces are
// corrected before the first solve. That keeps its error smooth at the edges of the box, and lets differences of that
// solution stand for u''''.
#include <algorithm>
#include <cmath>
#include <vector>

#include "direct/corrections/correction.hpp"
#include "direct/corrections/own_face.hpp"
#include "domain/faces.hpp"
#include "domain/halo.hpp"
#include "domain/line_loop.hpp"
#include "domain/padded_field.hpp"
#include "kernels/simd/wide_vectors.hpp"

namespace poisson3d::detail {
namespace {

/// The points from which f and g are differentiated at an end.
constexpr Index data_points = 4;
/// The points from which a polynomial continues a line past an end.
constexpr Index end_points = 6;

using Weights = std::array<double, end_points>;

/// Takes values at first, first + 1, ... to a derivative at 0 of the polynomial through `count` of them.
Weights one_sided(int derivative, double first, Index count) {
  Weights weights{};
  for (Index i = 0; i < count; ++i) {
    std::array<double, 3> taylor{1, 0, 0};
    for (Index j = 0; j < count; ++j) {
      if (j == i) continue;
      const double root = first + static_cast<double>(j);
      taylor = {-root * taylor[0], taylor[0] - root * taylor[1], taylor[1] - root * taylor[2]};
      for (double& term : taylor) term /= static_cast<double>(i - j);
    }
    weights[i] = taylor[derivative] * (derivative == 2 ? 2 : 1);
  }
  return weights;
}

template <class T>
double weighted_sum(const Weights& weights, Index count, const T* values, Index stride) {
  double sum = 0;
  for (Index i = 0; i < count; ++i) sum += weights[i] * values[i * stride];
  return sum;
}

double spacing_of(const Axis& axis) {
  const Index intervals = axis.definition().intervals;
  return (axis.edge(intervals) - axis.edge(0)) / static_cast<double>(intervals);
}

/// What fourth differences on a box need: two points on each side, and near an end of the grid all `end_points`.
Box needed_by(const Subdomain& domain, const Box& box) {
  Box held = grown(box, domain.problem.dimensions(), 2);
  for (int axis = 0; axis < domain.problem.dimensions() && !box.empty(); ++axis) {
    if (is_periodic(domain.problem, axis)) continue;
    const Index size = domain.equations.extents[axis];
    if (box.begin[axis] < 2) held.end[axis] = std::max(held.end[axis], end_points);
    if (box.end[axis] > size - 2) held.begin[axis] = std::min(held.begin[axis], size - end_points);
  }
  return held;
}

/// The halo of those points. A rank owns the first ghost layer past an end that it touches, so data that are put there
/// travel along the face with the rest.
Halo wide_halo(const Subdomain& domain) {
  const auto given = [&](Box box, int axis) {
    for (int other = 0; other < domain.problem.dimensions(); ++other) {
      if (other == axis || is_periodic(domain.problem, other)) continue;
      if (box.begin[other] == 0) --box.begin[other];
      if (box.end[other] == domain.equations.extents[other]) ++box.end[other];
    }
    return box;
  };
  const auto held = [&](const Box& box, int axis) {
    const Box needed = needed_by(domain, box);
    Box points = given(box, axis);
    points.begin[axis] = needed.begin[axis];
    points.end[axis] = needed.end[axis];
    return points;
  };
  return {domain, halo_pieces(domain, held, given)};
}

/// The terms of one end's corrected g.
struct EndRule {
  EndRule(const Axis& axis, int side) {
    const Axis::Definition& given = axis.definition();
    const BoundaryTraits end = traits(given.ends[side]);
    const bool nodes = given.points == poisson3d::Points::nodes;
    const double h = spacing_of(axis);
    const double first = nodes ? 0 : 0.5;
    const double alpha = end.takes_alpha ? given.alpha[side] : 0;
    const Weights value = one_sided(0, first, data_points);
    const Weights slope = one_sided(1, first, data_points);
    const Weights curvature = one_sided(2, first, data_points);
    factor = h * h / (end.gives_value ? 8 : (nodes ? 6 : 24));
    for (Index i = 0; i < data_points; ++i) {
      of_f[i] = end.gives_value ? value[i] : alpha * value[i] + (side == 0 ? 1 : -1) * slope[i] / h;
      of_u[i] = alpha * curvature[i] / (nodes ? -6 : 12);
    }
    reads_solution = alpha != 0;
  }

  /// On the derivative that the equation gives.
  double factor = 0;
  /// The boundary condition's left side, applied to f.
  Weights of_f{};
  /// A Robin end's last term.
  Weights of_u{};
  bool reads_solution = false;
};

template <class T>
class FourthOrder final : public Correction<T> {
 public:
  explicit FourthOrder(Plan<T>& plan)
      : plan_(plan),
        domain_(plan.domain()),
        halo_(wide_halo(domain_)),
        work_(PaddedShape(domain_, relative_to(needed_by(domain_, domain_.box), domain_.box.begin))) {
    for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
      const Axis& given = domain_.problem.axes[axis];
      stiffness_[axis] = 1 / (spacing_of(given) * spacing_of(given));
      periodic_[axis] = is_periodic(domain_.problem, axis);
      for (int side = 0; side < 2; ++side) {
        if (periodic_[axis] || is_dirichlet_node(domain_.equations, axis, side)) continue;
        ends_.push_back({{domain_, axis, side}, {domain_, axis, side}, {given, side}});
        robin_ = robin_ || ends_.back().rule.reads_solution;
      }
    }
  }

  Report solve(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& given) override {
    const KernelFloatingPoint mode;
    Stopwatch watch = domain_.ranks.stopwatch();
    const BoundaryData<T> faces = corrected_faces(rhs, given, watch);
    Report report = plan_.solve(rhs, work_.view(), faces);
    exchange(watch);
    if (robin_) {
      // Without its last term a Robin end leaves a kink at the edges, which fourth differences would magnify.
      add_robin_terms();
      add_solve(plan_.solve(rhs, work_.view(), faces), report);
      exchange(watch);
      add_robin_terms();
    }
    continue_past_ends();
    correct_rhs(rhs, solution);
    add_solve(plan_.solve(solution, solution, faces), report);
    report.sent = sent(plan_.info().sent);
    return with_own_time(report, watch);
  }

  void describe(PlanInfo& info) const override {
    info.work_bytes += work_.bytes() + halo_.bytes();
    info.sent = sent(info.sent);
  }

 private:
  struct End {
    /// g with the terms that the data give, and with all terms.
    OwnFace<T> from_data;
    OwnFace<T> corrected;
    EndRule rule;
  };

  [[nodiscard]] Traffic sent(const Traffic& by_solve) const {
    const Index solves = robin_ ? 3 : 2;
    return {solves * (by_solve.bytes + halo_.sent().bytes), solves * (by_solve.messages + halo_.sent().messages)};
  }

  [[nodiscard]] Index stride(int axis) const { return work_.stride(axis); }
  [[nodiscard]] Index inward_stride(int axis, int side) const { return side == 0 ? stride(axis) : -stride(axis); }
  [[nodiscard]] T* work_at(const Indices& at) const { return &work_.view()[at]; }

  void exchange(Stopwatch& watch) {
    watch.lap(&StageSeconds::modes);
    halo_.fill_around(work_.view());
    watch.lap_collective(&StageSeconds::modes);
  }

  BoundaryData<T> corrected_faces(const View<const T>& rhs, BoundaryData<T> faces, Stopwatch& watch) {
    static constexpr T zero = 0;
    for (const End& end : ends_) {
      const OwnFace<T>& face = end.from_data;
      Box rim = domain_.equations.unknowns();
      (face.side == 0 ? rim.end : rim.begin)[face.axis] =
          face.side == 0 ? data_points : domain_.equations.extents[face.axis] - data_points;
      copy_view(rhs.slice(domain_.local(rim)), work_.view().slice(domain_.local(rim)));
      if (face.points.empty()) continue;
      const View<const T>& g = faces.face(face.axis, face.side);
      copy_view(g.data != nullptr ? g : View<const T>{&zero, {}, {0, 0, 0}}, face.view());
      copy_view(face.view(), inwards(work_.view(), face.axis, face.side, -1));
    }
    exchange(watch);
    for (const End& end : ends_) {
      const OwnFace<T>& face = end.from_data;
      const Index inward = inward_stride(face.axis, face.side);
      for_each_point(face.unknowns, [&](const Indices& at) {
        const T* g = work_at(at) - inward;
        const double derivative = weighted_sum(end.rule.of_f, data_points, g + inward, inward) -
                                  domain_.problem.lambda * *g - along_face(g, at, face.axis);
        face[at] = static_cast<T>(*g + end.rule.factor * derivative);
      });
      copy_view(face.view(), end.corrected.view());
      faces.face(face.axis, face.side) = end.corrected.view();
    }
    return faces;
  }

  /// The Laplacian of g within its face.
  [[nodiscard]] double along_face(const T* g, const Indices& at, int normal) const {
    static constexpr Weights at_end{2, -5, 4, -1};
    double sum = 0;
    for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
      if (axis == normal) continue;
      const Index row = domain_.row(axis, at[axis]);
      const bool last = row == domain_.equations.axes[axis].size() - 1;
      const Index step = stride(axis);
      sum += stiffness_[axis] * (!periodic_[axis] && (row == 0 || last)
                                     ? weighted_sum(at_end, data_points, g, last ? -step : step)
                                     : (double{g[-step]} - *g) + (double{g[step]} - *g));
    }
    return sum;
  }

  void add_robin_terms() const {
    for (const End& end : ends_) {
      const OwnFace<T>& face = end.from_data;
      const Index inward = inward_stride(face.axis, face.side);
      for_each_point(face.unknowns, [&](const Indices& at) {
        end.corrected[at] = static_cast<T>(face[at] + weighted_sum(end.rule.of_u, data_points, work_at(at), inward));
      });
    }
  }

  /// Two ghost layers on a polynomial of degree 5 make the fourth difference linear up to the end.
  void continue_past_ends() const {
    const std::array weights{one_sided(0, 1, end_points), one_sided(0, 2, end_points)};
    for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
      for (int side = 0; side < 2 && !periodic_[axis]; ++side) {
        const Index inward = inward_stride(axis, side);
        const Index end = side == 0 ? 0 : domain_.equations.extents[axis] - 1;
        const Box held = needed_by(domain_, domain_.box);
        const Index depths = side == 0 ? -held.begin[axis] : held.end[axis] - 1 - end;
        if (depths <= 0 || domain_.box.empty()) continue;
        for_each_point(layer(own_box(domain_), axis, end - domain_.box.begin[axis]), [&](const Indices& at) {
          T* last = work_at(at);
          for (Index depth = 1; depth <= depths; ++depth) {
            last[-depth * inward] = static_cast<T>(weighted_sum(weights[depth - 1], end_points, last, inward));
          }
        });
      }
    }
  }

  void correct_rhs(const View<const T>& rhs, const View<T>& out) const {
    const View<const T> u = work_.view();
    // The stiffness is split between two factors, since T may not hold it.
    const double stiffest = std::ranges::max(stiffness_);
    const auto root = static_cast<T>(std::sqrt(stiffest));
    std::array<T, 3> factors{};
    Indices steps{};
    for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
      factors[axis] = static_cast<T>(stiffness_[axis] / 12 / root);
      steps[axis] = stride(axis);
    }
    const BoxLines lines(domain_.unknowns, work_.order(), domain_.options.threads);
    const auto correct_line = [&](const Indices& at, auto in_step, auto out_step) {
      const std::array scale = factors;  // Copies, which the stores cannot alias.
      const Indices apart = steps;
      const T gain = root;
      const T* f = &rhs[at];
      const T* centres = &u[at];
      T* corrected = &out[at];
      const Index length = lines.length();
      const auto difference = [](const T* x, Index step) {
        return ((x[-2 * step] - *x) + (x[2 * step] - *x)) - 4 * ((x[-step] - *x) + (x[step] - *x));
      };
#pragma omp simd
      for (Index i = 0; i < length; ++i) {
        const T* x = centres + i;
        corrected[i * out_step] =
            f[i * in_step] + gain * (scale[0] * difference(x, apart[0]) + scale[1] * difference(x, apart[1]) +
                                     scale[2] * difference(x, apart[2]));
      }
    };
    const Index in_step = rhs.strides[lines.axis()];
    const Index out_step = out.strides[lines.axis()];
    constexpr std::integral_constant<Index, 1> adjacent;
    lines.each([&](const Indices& at) {
      if (in_step != 1 || out_step != 1) return correct_line(at, in_step, out_step);
      with_wide_vectors([&] { correct_line(at, adjacent, adjacent); });
    });
  }

  Plan<T>& plan_;
  const Subdomain& domain_;
  Halo halo_;
  PaddedField<T> work_;
  std::vector<End> ends_;
  /// 1 / h^2
  std::array<double, 3> stiffness_{};
  std::array<bool, 3> periodic_{};
  bool robin_ = false;
};

}  // namespace

template <class T>
std::unique_ptr<Correction<T>> fourth_order(Plan<T>& plan) {
  std::unique_ptr<Correction<T>> made;
  plan.domain().ranks.together([&] { made = std::make_unique<FourthOrder<T>>(plan); });
  return made;
}

template std::unique_ptr<Correction<double>> fourth_order(Plan<double>&);
template std::unique_ptr<Correction<float>> fourth_order(Plan<float>&);

}  // namespace poisson3d::detail
