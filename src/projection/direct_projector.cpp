// The projection on flat ground, by the direct solver.
#include <limits>
#include <optional>

#include "direct/direct_solver.hpp"
#include "domain/padded_field.hpp"
#include "iterative/direct_problem.hpp"
#include "iterative/fluxes/flux_weights.hpp"
#include "iterative/krylov/rounding.hpp"
#include "projection/box_differences.hpp"
#include "projection/projector.hpp"

namespace poisson3d::detail {
namespace {

/// Rounding p leaves a divergence of epsilon p / (the thinnest cell)^2, and p grows with the widest. Beyond this ratio
/// of the two, a wind in single precision gets its p in double.
constexpr double flattest_cell_in_single = 3;
/// In epsilons of the terms of f. A solve in the wind's own precision leaves up to this on some hundreds of cells an
/// axis, and another would double the cost to gain two digits at most.
constexpr double round_off_of_a_solve = 32;
constexpr int most_solves = 8;

/// The widest cell over the thinnest. Nothing varies along an axis of one cell.
double aspect_ratio(const Subdomain& domain) {
  double widest = 0;
  double thinnest = std::numeric_limits<double>::infinity();
  for (int axis = 0; axis < domain.problem.dimensions(); ++axis) {
    const Index cells = domain.equations.extents[axis];
    for (Index cell = 0; cell < cells && cells > 1; ++cell) {
      widest = std::max(widest, cell_width(domain, axis, cell));
      thinnest = std::min(thinnest, cell_width(domain, axis, cell));
    }
  }
  return widest / thinnest;
}

/// For a wind in the precision T, and a solver in the precision P.
template <class T, class P>
class DirectProjector final : public Projector<T> {
 public:
  explicit DirectProjector(const Subdomain& domain)
      : domain_(domain),
        is_open_(has_open_end(domain.problem)),
        solver_(domain.inner(problem_of(domain), std::numeric_limits<P>::epsilon(),
                             domain.options.fill_ghosts || is_open_)) {
    domain.ranks.together([&] {
      differences_.emplace(domain);
      field_.emplace(domain);
      surveyor_.emplace(domain);
      open_ends_.emplace(domain);
    });
  }

  void divergence(const Wind<const T>& wind, View<T> f, double dt) override {
    differences_->divergence({}, wind, f, dt);
  }

  void subtract_gradient(View<const T> p, const Wind<T>& wind, double dt) override {
    const EndLayers beyond = open_ends_->beyond(p);
    differences_->subtract_gradient({}, widened(p, *field_, domain_.options.threads), wind, dt, {}, beyond);
  }

  Survey take_divergence(const Wind<const T>& wind, View<T> p, double dt, double constant,
                         const std::array<double, 2>& riders) override {
    field_->lay_out(memory_order(p));
    differences_->divergence({}, wind, field_->view(), dt, {&*surveyor_, constant});
    return surveyor_->finish(riders);
  }

  // The divergence that remains is measured, and if it is more than round-off it is projected in its turn.
  IterationReport correct(const Wind<T>& wind, View<T> p, double dt, const IterationOptions& options,
                          const Survey& before) override {
    const View<P> f = field_->view();
    constexpr double epsilon = std::numeric_limits<T>::epsilon();
    // Below this a wind has died away, and underflow takes its digits.
    constexpr double calm = std::numeric_limits<T>::min() / (epsilon * epsilon);
    const double tolerance = options.tolerance > 0 ? options.tolerance : double_rounding.worst_round_off;
    IterationReport report;
    double earlier = std::numeric_limits<double>::infinity();
    for (int solves = 1;; ++solves) {
      const Report solved = solve_and_subtract(wind, p, dt, solves == 1);
      const Survey left = surveyor_->finish();
      report.perturbation = solved.perturbation;
      report.near_resonance = solved.near_resonance;
      report.absolute_residual = left.divergence;
      report.residual = before.divergence > 0 ? left.divergence / before.divergence : 0;
      report.converged = left.divergence <= std::max({tolerance * before.divergence, options.absolute_tolerance,
                                                      round_off_of_a_solve * epsilon * left.terms, calm});
      if (report.converged || solves == most_solves || !(left.divergence < earlier / 2)) break;
      earlier = left.divergence;
      differences_->divergence({}, for_reading(wind), f, dt);
    }
    return report;
  }

  void update(const Subdomain& changed) override {
    std::optional<BoxDifferences<T, P>> differences;
    domain_.ranks.together([&] { differences.emplace(changed); });
    solver_.update(problem_of(changed));
    differences_ = std::move(differences);
  }

  MassBalance<T> mass_balance() override {
    const VectorGrid grid(domain_);
    const Runs cells(grid.describe(domain_), grid.runs(own_box(domain_)));
    const auto weight = [&](int axis, int side, const Indices& at) { return differences_->weight({}, axis, side, at); };
    return {domain_, {cells, {solver_.info().strategy.singular && !is_open_ ? 1.0 : 0.0}, weight}};
  }

  [[nodiscard]] PlanInfo info() const override {
    PlanInfo info = solver_.info();
    info.work_bytes += field_->bytes();
    return info;
  }

 private:
  static Problem problem_of(const Subdomain& domain) {
    return std::is_same_v<T, P> ? domain.problem : problem_in_double(domain, 0);
  }

  /// The first solve writes p, and a later one adds to it. The surveyor gets the divergence that remains.
  Report solve_and_subtract(const Wind<T>& wind, View<T> p, double dt, bool is_first) {
    View<P> solution = field_->view();
    if constexpr (std::is_same_v<T, P>) solution = is_first && !is_open_ ? p : solution;  // which may lack ghosts
    const Report report = solver_.solve(field_->view(), solution);
    if (!is_first || is_open_ || !std::is_same_v<T, P>) pass_on(p, is_first);
    differences_->subtract_gradient({}, solution, wind, dt, {&*surveyor_, report.perturbation, true},
                                    open_ends_->take(solution, p, is_first));
    return report;
  }

  /// From the field to p, with any ghosts.
  void pass_on(View<T> p, bool replaces) const {
    const auto add = [&](const View<P>& from, const View<T>& to) {
      const BoxLines lines(to, domain_.options.threads);
      return lines.sum([&, length = lines.length(), along = lines.axis()](const Indices& start) {
        const P* const source = &from[start];
        T* const target = &to[start];
        const Index step = to.strides[along];
        T poison = 0;
#pragma omp simd reduction(+ : poison)
        for (Index i = 0; i < length; ++i) {
          target[i * step] = static_cast<T>(source[i * from.strides[along]] + (replaces ? 0 : target[i * step]));
          poison += 0 * target[i * step];
        }
        return poison;
      });
    };
    const View<P> field = field_->view();
    double overflow = magnitude(add(field, p));
    for (int face = 0; face < 2 * domain_.problem.dimensions() && domain_.options.fill_ghosts && p.count() > 0;
         ++face) {
      add(inwards(field, face / 2, face % 2, -1), inwards(p, face / 2, face % 2, -1));
    }
    domain_.ranks.max({&overflow, 1});
    if (overflow != 0) fail(ErrorCode::not_finite, "the solution overflows, and is not finite");
  }

  const Subdomain& domain_;
  bool is_open_;
  DirectSolver<P> solver_;
  std::optional<BoxDifferences<T, P>> differences_;
  std::optional<PaddedField<P>> field_;
  std::optional<Surveyor> surveyor_;
  std::optional<OpenEnds> open_ends_;
};

}  // namespace

template <class T>
std::unique_ptr<Projector<T>> direct_projector(const Subdomain& domain) {
  if (aspect_ratio(domain) > flattest_cell_in_single) {
    return std::make_unique<DirectProjector<T, double>>(domain);
  }
  return std::make_unique<DirectProjector<T, T>>(domain);
}

template std::unique_ptr<Projector<double>> direct_projector(const Subdomain&);
template std::unique_ptr<Projector<float>> direct_projector(const Subdomain&);

}  // namespace poisson3d::detail
