// The transposing scheme, which serves every geometry and layout. A transform along one axis turns the 3-D equations
// into one 2-D problem for each mode, with t its eigenvalue:
//
//   (R + L + t W - lambda) u = b
//
// The modes then travel to the ranks that solve them. docs/method.md explains the terms, and docs/architecture.md has a
// picture of the steps of `solve`.
#include <optional>
#include <span>
#include <vector>

#include "direct/extremes.hpp"
#include "direct/scheme.hpp"
#include "direct/transposing/constant_mode/constant_mode.hpp"
#include "direct/transposing/cores/core.hpp"
#include "direct/transposing/first_transform/first_transform.hpp"
#include "direct/transposing/shared_eigenpairs.hpp"
#include "direct/verdict.hpp"

namespace poisson3d::detail {
namespace {

template <class T>
class Transposing final : public DirectScheme<T> {
 public:
  /// Local.
  Transposing(const Subdomain& domain, const Layout& layout, const Toolkit& toolkit, const Transposing* earlier)
      : domain_(domain),
        workspace_(workspace_for(layout, earlier)),
        transform_(transform_for(toolkit, earlier)),
        lanes_(lanes_setup(layout), *transform_),
        system_(make_system(domain.equations, layout.algorithm.axes,
                            lanes_.arranged(transform_->eigenvalues(), std::ranges::max(transform_->eigenvalues())))),
        coefficients_(system_, layout.width),
        right_side_(domain.equations, system_, domain.box),
        first_transform_(*workspace_, *transform_, lanes_,
                         std::ranges::count_if(lane_means(), [](double mean) { return mean != 0; }) > 1,
                         toolkit.target),
        constant_mode_(domain.equations, system_, *workspace_, lanes_.first_mode(), lane_means()),
        core_(core_for(toolkit, earlier)),
        sums_(constant_mode_.size() + verdict_counts) {
    require_range(domain.equations, system_, domain.field_epsilon);
    settled_.sent = workspace_->sent();
    settled_.sent += core_->sent();
  }

  Outcome solve(const View<const T>& rhs, const BoundaryData<T>& faces, const View<T>& solution, Origin origin,
                Stopwatch& watch) override {
    // 1. Scale f, add the boundary terms, transform along one axis into tiles of modes, and send those to the ranks
    //    that solve them. This only reads the caller's arrays, so data that are refused stay as they were.
    Outcome outcome{forward(rhs, faces, origin, watch)};
    if (outcome.acceptance != Acceptance::accepted) return outcome;

    // 2. Take the mean line out of the constant mode. It gives a singular problem's perturbation.
    outcome.perturbation = constant_mode_.take_mean_line(mean_line_sums()) / factor_;

    // 3. Solve each mode's 2-D problem, by cyclic reduction or by a second transform and sweeps.
    solve_modes(watch);

    // 4. Undo steps 2 and 1.
    constant_mode_.restore_mean_line(watch);
    watch.lap(&StageSeconds::modes);
    const View<T> unknowns = right_side_.unknowns_in(solution);
    outcome.finite = first_transform_.backward(unknowns, watch) != Magnitude::not_finite;
    if (factor_ != 1) {
      for_each_point({{}, unknowns.extents}, [&](const Indices& at) { unknowns[at] *= static_cast<T>(1 / factor_); });
    }
    return outcome;
  }

  [[nodiscard]] Report settled() const override { return settled_; }
  [[nodiscard]] Index bytes() const override { return workspace_->bytes() + first_transform_.bytes() + core_->bytes(); }

  /// Collective. For an indefinite problem, finds how near a resonance is, and throws if it is too near.
  void find_resonance() {
    std::array minus_gap{0.0};
    domain_.ranks.together(
        [&] { minus_gap[0] = -std::min(core_->least_eigenvalue(coefficients_), constant_mode_.least_eigenvalue()); },
        minus_gap);
    judge_resonance(system_, -minus_gap[0], domain_.field_epsilon, settled_);
  }

  [[nodiscard]] const Discretisation& equations() const { return domain_.equations; }

 private:
  Acceptance forward(const View<const T>& rhs, const BoundaryData<T>& faces, Origin origin, Stopwatch& watch) {
    factor_ = 1;
    const std::optional<Magnitude> sample = transform_and_sum(rhs, faces, origin, watch);
    if (!sample) return Acceptance::bad_arguments;
    if (*sample >= Magnitude::ordinary)
      return *sample == Magnitude::ordinary ? Acceptance::accepted : Acceptance::not_finite;

    right_side_.bind(rhs, faces, magnification<T>);
    auto largest = static_cast<double>(first_transform_.measure(right_side_));
    domain_.ranks.max({&largest, 1});
    if (static_cast<Magnitude>(largest) == Magnitude::faint) {
      factor_ = magnification<T>;
      transform_and_sum(rhs, faces, origin, watch);
    }
    return Acceptance::accepted;
  }

  /// Its global sum brings together the mean line and the size of the data.
  std::optional<Magnitude> transform_and_sum(const View<const T>& rhs, const BoundaryData<T>& faces, Origin origin,
                                             Stopwatch& watch) {
    right_side_.bind(rhs, faces, factor_ * first_transform_.gain());
    const Magnitude mine = first_transform_.forward(right_side_, watch);
    constant_mode_.start_mean_line(domain_, faces, factor_, mean_line_sums());
    return sum_with_verdict(domain_.ranks, sums_, constant_mode_.spans_ranks(), mine, origin, watch);
  }

  void solve_modes(Stopwatch& watch) {
    constexpr double largest_backward_error = 1e-11;  // Elimination with row exchanges gives a few times the round-off.
    double error = core_->solve(coefficients_, watch);
    if (layout().algorithm.core == CoreKind::pivoted) domain_.ranks.max({&error, 1});
    if (error > largest_backward_error) {
      fail(ErrorCode::resonance, "the indefinite equations were not solved: their backward error is ", error);
    }
  }

  std::span<double> mean_line_sums() { return std::span(sums_).first(constant_mode_.size()); }
  [[nodiscard]] const Layout& layout() const { return workspace_->layout; }
  [[nodiscard]] const AxisStencil& transformed() const {
    return equations().axes[layout().algorithm.axes[along_modes]];
  }
  [[nodiscard]] std::vector<double> lane_means() const {
    return system_.singular ? lanes_.arranged(transform_->means(transformed().volume), 0) : std::vector<double>();
  }

  // These three take the earlier part if it still serves.

  [[nodiscard]] std::shared_ptr<const Workspace<T>> workspace_for(const Layout& layout,
                                                                  const Transposing* earlier) const {
    if (earlier != nullptr && earlier->layout() == layout) return earlier->workspace_;
    // Threads that share one mode meet at each level of the reduction.
    const int threads = threads_for(equations().unknowns().count() / layout.modes.rank_count(), domain_.options.threads,
                                    layout.width == 1 ? 16 : 2);
    return std::make_shared<const Workspace<T>>(layout, domain_.ranks, threads);
  }

  [[nodiscard]] std::shared_ptr<const Transform<T>> transform_for(const Toolkit& toolkit,
                                                                  const Transposing* earlier) const {
    if (earlier != nullptr && earlier->transformed().matrix == transformed().matrix &&
        earlier->layout().algorithm.butterflies == layout().algorithm.butterflies) {
      return earlier->transform_;
    }
    return toolkit.transform<T>(layout().algorithm, along_modes, transformed().matrix);
  }

  [[nodiscard]] std::shared_ptr<Core<T>> core_for(const Toolkit& toolkit, const Transposing* earlier) const {
    const Algorithm& algorithm = layout().algorithm;
    if (earlier != nullptr && earlier->workspace_ == workspace_) {
      const System& old = earlier->system_;
      const bool same_lines = algorithm.core == CoreKind::diagonal
                                  ? old.line_without_shift == system_.line_without_shift
                                  : old.line.cyclic == system_.line.cyclic;
      if (old.reduced == system_.reduced && same_lines && old.line.reach() == system_.line.reach()) {
        return earlier->core_;
      }
    }
    if (layout().pipelined() && !workspace_->share.box.empty()) {
      return pipeline_core(system_, *workspace_, toolkit);
    }
    if (algorithm.core == CoreKind::tree && layout().sizes[along_modes] * layout().sizes[along_reduction] == 1) {
      return lone_line_core(system_, *workspace_);
    }
    return algorithm.stores_lines() ? reduction_core(system_, *workspace_, toolkit)
                                    : plane_core(system_, *workspace_, toolkit);
  }

  // Each part is built from those above it.
  const Subdomain& domain_;
  std::shared_ptr<const Workspace<T>> workspace_;
  std::shared_ptr<const Transform<T>> transform_;
  ModeLanes lanes_;
  System system_;
  Coefficients<T> coefficients_;
  RightSide<T> right_side_;
  FirstTransform<T> first_transform_;
  ConstantMode<T> constant_mode_;
  std::shared_ptr<Core<T>> core_;

  Report settled_;
  /// In this solve the work arrays hold the data times this.
  double factor_ = 1;
  /// The mean line's, and then the verdict_counts.
  std::vector<double> sums_;
};

}  // namespace

template <class T>
std::unique_ptr<DirectScheme<T>> plan_scheme(const TransposingChoice& choice, Subdomain& domain,
                                             const DirectScheme<T>* earlier) {
  const auto* alike = dynamic_cast<const Transposing<T>*>(earlier);
  share_eigenpairs(choice.layout, alike != nullptr ? &alike->equations() : nullptr, domain);
  std::unique_ptr<Transposing<T>> scheme;
  domain.ranks.together([&] {
    const Options& options = domain.options;
    const Toolkit toolkit{choose_simd_target(options.simd), options.planning, options.reproducible};
    scheme = std::make_unique<Transposing<T>>(domain, choice.layout, toolkit, alike);
  });
  if (is_indefinite(domain.equations)) scheme->find_resonance();
  return scheme;
}

template std::unique_ptr<DirectScheme<double>> plan_scheme(const TransposingChoice&, Subdomain&,
                                                           const DirectScheme<double>*);
template std::unique_ptr<DirectScheme<float>> plan_scheme(const TransposingChoice&, Subdomain&,
                                                          const DirectScheme<float>*);

}  // namespace poisson3d::detail
