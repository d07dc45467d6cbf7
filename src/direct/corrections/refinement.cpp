// Iterative refinement: u += solve(f - perturbation - L u), with the residual in double precision.
#include <cmath>
#include <limits>

#include "direct/corrections/correction.hpp"
#include "domain/ghosts.hpp"
#include "domain/padded_field.hpp"
#include "operator/left_side.hpp"

namespace poisson3d::detail {
namespace {

template <class T>
class Refinement final : public Correction<T> {
 public:
  Refinement(Plan<T>& plan, bool penalised)
      : plan_(plan), penalised_(penalised), left_(plan.domain()), u_(plan.domain()), step_(plan.domain()) {}

  Report solve(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& faces) override {
    const Subdomain& domain = plan_.domain();
    Stopwatch watch = domain.ranks.stopwatch();
    const View<T> u = u_.view();  // The caller's field stays as it is until this is known to be right.
    const View<T> step = step_.view();
    const BoxLines unknowns = left_.lines(domain.unknowns, u);
    const auto take_step = [&] { unknowns.each_point([&](const Indices& at) { u[at] += step[at]; }); };
    Report report = plan_.solve(rhs, u, faces);

    // A first step of relative size s leaves about s^2. Later ones are less regular, and go on until they are
    // round-off.
    constexpr double enough = 4 * std::numeric_limits<T>::epsilon();
    constexpr int most_steps = 24;
    double last = 1;
    double left_over = 1;
    for (int count = 0; count < most_steps; ++count) {
      const double perturbation = report.perturbation;
      if (penalised_) {
        // A penalty row magnifies the error of its own u into a residual whose round-off would swamp the step. So such
        // rows first settle their own u, by a step of Jacobi's method.
        left_.for_each_row(View<const T>(u), faces, [&](const Indices& at, double value) {
          const auto [excess, rest] = terms_at(at);
          const bool is_penalty = std::abs(excess) > harmless_growth * rest;
          step[at] = is_penalty ? static_cast<T>((value + perturbation - rhs[at]) / excess) : 0;
        });
        take_step();
      }
      left_.for_each_row(View<const T>(u), faces, [&](const Indices& at, double value) {
        // What u's own rounding leaves in a penalty row is huge, and no step could remove it.
        const double residual = rhs[at] - perturbation - value;
        step[at] =
            std::abs(residual) <= enough / 2 * std::abs(terms_at(at).excess * u[at]) ? 0 : static_cast<T>(residual);
      });
      add_solve(plan_.solve(step, step, {}), report);
      report.perturbation += perturbation;
      take_step();
      const double size = left_.largest(View<const T>(step));
      const double share = size == 0 ? 0 : size / left_.largest(View<const T>(u));
      const double factor = share / last;
      last = share;
      left_over = count == 0 ? share * share : share;
      if (!(left_over > 4 * enough && (factor < 0.7 || count == 0))) break;
    }
    if (!(left_over * left_over < enough)) {
      fail(ErrorCode::unsupported,
           "the operator is so nearly singular, beside its drift, density, spacing or Robin alpha, that refinement "
           "cannot win back the solution's digits",
           std::is_same_v<T, float> ? ". Use double precision" : "");
    }
    left_.lines({{}, u.extents}, solution).each_point([&](const Indices& at) { solution[at] = u[at]; });
    if (domain.options.fill_ghosts) fill_ghosts(domain, left_.neighbours.halo, solution, faces);
    return with_own_time(report, watch);
  }

  void describe(PlanInfo& info) const override { info.work_bytes += u_.bytes() + step_.bytes(); }

 private:
  /// Of a row, in the units of f: its excess, and the size of its other coefficients.
  struct Terms {
    double excess;
    double rest;
  };

  [[nodiscard]] Terms terms_at(const Indices& at) const {
    const Subdomain& domain = plan_.domain();
    const Discretisation& equations = domain.equations;
    double excess = 0;
    double rest = std::abs(equations.shift);
    for (int axis = 0; axis < 3; ++axis) {
      const Tridiagonal& matrix = equations.axes[axis].matrix;
      const Index i = domain.row(axis, at[axis]);
      const double weight = domain.axis_weight(axis, at);
      excess += weight * matrix.excess[i];
      rest += weight * matrix.size_of_couplings(i);
    }
    const double scale = domain.row_scale(at);
    return {excess / scale, rest / std::abs(scale)};
  }

  Plan<T>& plan_;
  bool penalised_;
  LeftSide left_;
  PaddedField<T> u_;
  PaddedField<T> step_;
};

}  // namespace

template <class T>
std::unique_ptr<Correction<T>> refinement(Plan<T>& plan, bool penalised) {
  if (!plan.domain().problem.has_local_equations()) {
    fail(ErrorCode::unsupported,
         "beside an open end, a stencil, bands or order 4, a drift, density or Robin alpha this strong would cost the "
         "solution its digits");
  }
  std::unique_ptr<Correction<T>> made;
  plan.domain().ranks.together([&] { made = std::make_unique<Refinement<T>>(plan, penalised); });
  return made;
}

template std::unique_ptr<Correction<double>> refinement(Plan<double>&, bool);
template std::unique_ptr<Correction<float>> refinement(Plan<float>&, bool);

}  // namespace poisson3d::detail
