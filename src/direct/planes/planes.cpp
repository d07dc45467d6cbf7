// Streaming by planes, for a rank that holds the whole grid. Going up, it transforms a plane along both of its axes and
// eliminates, while the plane is in the cache. Going down, it substitutes and transforms back. Each mode obeys
//
//   (L + t + s - lambda) u = b
//
// with t and s its eigenvalues along the plane's axes, and L the operator across the planes. Threads take the levels in
// turn, each a few blocks behind the one before.
#include <atomic>
#include <vector>

#include "direct/planes/levels.hpp"
#include "direct/scheme.hpp"
#include "kernels/planes/plane_sweeps.hpp"
#include "support/wavefront.hpp"

namespace poisson3d::detail {
namespace {

/// Lanes that have no mode get an eigenvalue of 1.
std::vector<double> eigenvalues_of(const std::vector<CellMode>& modes, const SecondDifference& side, Index count) {
  std::vector<double> eigenvalues(count, 1);
  std::ranges::transform(modes, eigenvalues.begin(),
                         [&](const CellMode& mode) { return side.eigenvalue(mode.number); });
  return eigenvalues;
}

template <class T>
class Planes final : public DirectScheme<T> {
 public:
  /// Local.
  Planes(const Subdomain& domain, const PlanesChoice& choice, const SimdTarget& target, const Planes* earlier)
      : threads_(threads_of(domain, choice)),
        levels_(domain, {choice.axes, choice.sides(domain.equations), Dealing::for_streaming, threads_}, target,
                earlier != nullptr ? &earlier->levels_ : nullptr),
        sweeps_({levels_.system().line, levels_.system().shift,
                 eigenvalues_of(transform().entry_modes(), levels_.side(0), levels_.side(0).size),
                 eigenvalues_of(transform().lane_modes(), levels_.side(1), transform().blocks() * entry_width<T>),
                 levels_.system().singular, choice.room_for_pivots, threads_},
                target),
        wavefront_(threads_),
        carried_(levels_.level_gap()),
        means_(levels_.count()) {}

  Outcome solve(const View<const T>& rhs, const BoundaryData<T>& faces, const View<T>& solution, Origin origin,
                Stopwatch& watch) override {
    if (origin == Origin::refused_caller) return {Acceptance::bad_arguments};

    // 1. Go up. This only reads the caller's arrays, so data that are refused stay as they were.
    double factor = 1;
    Magnitude size = go_up(levels_.data_of(rhs, faces, factor));
    if (size < Magnitude::ordinary && origin == Origin::caller) {
      factor = magnification<T>;
      size = go_up(levels_.data_of(rhs, faces, factor));
    }
    watch.lap(&StageSeconds::forward);
    if (size == Magnitude::not_finite && origin == Origin::caller) return {Acceptance::not_finite};

    // 2. Solve a singular problem's mean line, in double precision. It gives the perturbation.
    Outcome outcome;
    if (levels_.system().singular) outcome.perturbation = levels_.solve_means(means_) / factor;
    watch.lap(&StageSeconds::modes);

    // 3. Go down.
    const View<T> u = levels_.target_for(solution);
    outcome.finite = go_down(u, 1 / factor);
    levels_.deliver(u, solution);
    return outcome;
  }

  [[nodiscard]] Report settled() const override { return {}; }
  [[nodiscard]] Index bytes() const override { return levels_.bytes() + carried_.bytes() + sweeps_.bytes(); }

 private:
  using Part = typename PlaneTransform<T>::Part;

  /// More threads than about two for each block would only wait.
  static int threads_of(const Subdomain& domain, const PlanesChoice& choice) {
    const Index blocks = ceil_div(domain.equations.axes[choice.axes[1]].size(), entry_width<T>);
    return static_cast<int>(std::min<Index>(threads_for(choice.points, domain.options.threads, 16), 2 * blocks));
  }

  Magnitude go_up(const typename Levels<T>::Data& data) {
    gauge_.reset();
    std::fill_n(carried_.data(), levels_.level_gap(), T{0});  // The level below the first, and then above the last.
    wavefront_.run(levels_.count(), [&](const Wavefront::Turn& turn) {
      const Index level = turn.item;
      levels_.read(data, level, turn.thread);
      for (const Part& part : transform().parts()) {
        Lookahead ahead = towards(data.f, turn.next, part, level, turn.next);
        transform().turn_in(part, turn.thread, ahead);
        sweep(to_modes, turn, level, part, level == 0 ? carried_.data() : levels_.modes(level - 1), ahead);
      }
      if (levels_.system().singular) {
        means_[level] = transform().mean(turn.thread) * transform().norms()[0] * transform().norms()[1];
      }
      if (gauge_.largest() < Magnitude::ordinary) transform().measure(turn.thread, gauge_);
    });
    // A NaN or an infinity at any level rises to the last.
    const Magnitude size = gauge_.largest();
    for (Index block = 0; block < transform().blocks(); ++block) {
      gauge_.add(levels_.modes(levels_.count() - 1, block), levels_.side(0).size);
    }
    return gauge_.largest() == Magnitude::not_finite ? Magnitude::not_finite : size;
  }

  bool go_down(const View<T>& u, double factor) {
    std::atomic<bool> finite = true;
    const Index top = levels_.count() - 1;
    wavefront_.run(levels_.count(), [&](const Wavefront::Turn& turn) {
      const Index level = top - turn.item;
      bool modest = true;
      for (const Part& part : transform().parts()) {
        Lookahead ahead = towards(u, level, part, level, top - turn.next);
        sweep(to_points, turn, level, part, carried_.data(), ahead);
        modest = transform().turn_out(part, turn.thread, ahead) && modest;
      }
      if (!transform().write(levels_.plane(u, level), factor, factor * means_[level], modest, turn.thread))
        finite = false;
    });
    return finite;
  }

  /// The passes along a part's blocks, with their step of the sweeps.
  void sweep(Way way, const Wavefront::Turn& turn, Index level, const Part& part, T* neighbour, Lookahead& ahead) {
    turn.wait_for(sweeps_.end_of_family(part.end - 1));
    const SweepStep<T> step = sweeps_.step(way, level, part.first, part.end, levels_.modes(level, part.first),
                                           neighbour + part.first * transform().block_gap());
    transform().finish(way, part, &step, turn.thread, ahead);
    turn.finish(part.end);
  }

  /// During a part of `level`: its share of a level of the field, and what the thread's next part will read.
  [[nodiscard]] Lookahead towards(const View<const T>& field, Index field_level, const Part& part, Index level,
                                  Index next_level) const {
    if (!levels_.looks_ahead()) return {};
    const std::vector<Part>& parts = transform().parts();
    const Index number = &part - parts.data();
    const Index next = (number + 1) % std::ssize(parts);
    if (next == 0) level = next_level;
    Lookahead ahead = levels_.towards(field, field_level, number, level, next);
    if (level >= 0 && level < levels_.count()) sweeps_.look_ahead(level, parts[next].first, parts[next].end, ahead);
    ahead.spread_over(part.values_read);
    return ahead;
  }

  [[nodiscard]] const PlaneTransform<T>& transform() const { return levels_.transform(); }

  int threads_;
  Levels<T> levels_;
  PlaneSweeps<T> sweeps_;
  Wavefront wavefront_;
  /// The modes of u at the level above.
  Buffer<T> carried_;
  /// By level, in a singular problem: those of b, and then those of u.
  std::vector<double> means_;
  MagnitudeGauge<T> gauge_;
};

}  // namespace

template <class T>
std::unique_ptr<DirectScheme<T>> plan_scheme(const PlanesChoice& choice, Subdomain& domain,
                                             const DirectScheme<T>* earlier) {
  std::unique_ptr<DirectScheme<T>> scheme;
  domain.ranks.together([&] {
    scheme = std::make_unique<Planes<T>>(domain, choice, choose_simd_target(domain.options.simd),
                                         dynamic_cast<const Planes<T>*>(earlier));
  });
  return scheme;
}

template std::unique_ptr<DirectScheme<double>> plan_scheme(const PlanesChoice&, Subdomain&,
                                                           const DirectScheme<double>*);
template std::unique_ptr<DirectScheme<float>> plan_scheme(const PlanesChoice&, Subdomain&, const DirectScheme<float>*);

}  // namespace poisson3d::detail
