#include "poisson3d/projection.hpp"

#include <limits>
#include <optional>

#include "iterative/direct_problem.hpp"
#include "iterative/fluxes/flux_weights.hpp"
#include "iterative/fluxes/inputs.hpp"
#include "iterative/krylov/rounding.hpp"
#include "projection/projector.hpp"
#include "projection/shared_faces.hpp"

namespace poisson3d {

using namespace detail;

namespace {

void require_staggered(const Subdomain& domain) {
  const Problem& problem = domain.problem;
  if (problem.geometry != Geometry::cartesian)
    fail(ErrorCode::unsupported, "a projection needs the Cartesian geometry");
  require_fluxes(domain, "a projection");
  Problem closed = problem;
  for (Axis& axis : closed.axes) axis = axis.neumann();
  if (!closed.has_local_equations()) {
    fail(
        ErrorCode::unsupported,
        "a projection needs second differences, and takes no axis's own stencil, more than three diagonals or order 4");
  }
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    require(problem.axes[axis].definition().points == Points::cells, "axis ", problem.axis_name(axis),
            ": a projection needs cells, with the wind on their faces");
  }
  require(problem.lambda == 0, "lambda is ", problem.lambda, ", but a projection needs 0");
}

}  // namespace

template <class T>
class Projection<T>::Implementation {
 public:
  Implementation(const Problem& problem, const Distribution& distribution, const Options& options)
      : domain(problem, distribution, options, std::numeric_limits<T>::epsilon(), Accepts::any_equations) {
    require_staggered(domain);
    domain.ranks.together([&] { shared_faces_.emplace(domain); });
    projector = direct_projector<T>(domain);
    take_equations();
  }

  [[nodiscard]] FluxEngine* engine() const { return projector->engine(); }

  void set_medium(const AnyMedium& medium) {
    domain.ranks.together([&] { require(medium.walls == Walls::no_flux, "a projection needs walls with no flux"); });
    if (is_empty(domain, medium) && (engine() == nullptr || engine()->terrain() == nullptr)) return solve_directly();
    iterate_with([&](FluxEngine& solver) { solver.set_medium(medium); });
  }

  void set_terrain(const AnyTerrain& terrain) {
    const bool is_flat = is_empty(domain, terrain);
    if (is_flat && (engine() == nullptr || engine()->medium() == nullptr)) return solve_directly();
    iterate_with([&](FluxEngine& solver) {
      require(is_flat || domain.problem.axes.back().definition().ends[0] == Boundary::neumann,
              "a projection over terrain needs a Neumann ground");
      solver.set_terrain(terrain);
    });
  }

  void solve_directly() {
    if (engine() == nullptr) return;
    projector = direct_projector<T>(domain);
    take_equations();
  }

  /// The first medium or terrain that is accepted replaces the direct solver.
  template <class Set>
  void iterate_with(const Set& set) {
    if (engine() != nullptr) {
      set(*engine());
    } else {
      std::unique_ptr<Projector<T>> made = iterated_projector<T>(domain);
      made->engine()->remember_solutions(remembered_);
      set(*made->engine());
      projector = std::move(made);
    }
    take_equations();
  }

  void remember_solutions(int count) {
    History::check(domain.ranks, count);
    if (engine() != nullptr) engine()->remember_solutions(count);
    remembered_ = count;
    describe();
  }

  void update(const Problem& problem) {
    Subdomain changed = on_same_grid(domain, problem);
    require_staggered(changed);
    projector->update(changed);
    domain = std::move(changed);
    take_equations();
  }

  /// One global maximum finds a rank whose arguments are wrong, ranks that disagree, and faces that must be fetched.
  template <class Cell, class Face>
  Wind<Face> checked(const FaceViews<Face>& wind, View<Cell> cells, const char* what, double dt,
                     const IterationOptions& options = {}) {
    const double signature = Ranks::as_number(fingerprint(options));
    std::array extremes{magnitude(dt), -magnitude(dt), signature, -signature, 0.0, 0.0, 0.0};
    const auto check_own = [&] {
      check_view(cells, domain.box.extents(), what);
      for (int axis = 0; axis < domain.problem.dimensions() && !domain.box.empty(); ++axis) {
        const bool lacks_last = shared_faces_->lacks_last(wind[axis], axis);
        check_view(wind[axis], own_box(domain, axis, lacks_last ? 0 : 1).extents(), component_name(axis));
        extremes[4 + axis] = lacks_last ? 1 : 0;
      }
      require(is_positive(dt), "dt is ", dt, ", but must be positive and finite");
      detail::check(options);
    };
    domain.ranks.together(check_own, extremes);
    require(extremes[0] + extremes[1] <= 4 * std::numeric_limits<T>::epsilon() * extremes[0],
            "the ranks disagree on dt, which is from ", -extremes[1], " to ", extremes[0]);
    require(extremes[2] == -extremes[3], "the ranks disagree on the iteration's options");
    return shared_faces_->completed(wind, {extremes[4] != 0, extremes[5] != 0, extremes[6] != 0});
  }

  IterationReport project(const Wind<T>& wind, View<T> p, double dt, const IterationOptions& options) {
    const double started = domain.ranks.seconds();
    if (!balance_) take_equations();
    const Wind<const T> read = for_reading(wind);
    const MediumOnGrid medium = projector->medium();
    const Outflow outflow = domain.options.outflow;

    // 1. Let any excess of air out, if the caller has said where. Nothing else changes the wind before step 4.
    const bool lets_out = outflow == Outflow::sides || outflow == Outflow::lid;
    if (lets_out) balance_->let_out(wind);
    IterationReport report;
    try {
      // 2. Take the divergence. What step 3 needs to know of the other ranks rides on its global sum.
      const double even = outflow == Outflow::spread ? balance_->even_divergence(read) / dt : 0;
      const double blows = lets_out || (outflow == Outflow::refuse && balance_->may_blow(read)) ? 1 : 0;
      const Survey before =
          projector->take_divergence(read, p, dt, even, {shared_faces_->checksum(medium, read), blows});

      // 3. Refuse a wind whose divergence no pressure can remove.
      if (!std::isfinite(before.divergence)) {
        fail(ErrorCode::not_finite, "the wind reaches ", largest_speed(domain, medium, read), ", and with a dt of ", dt,
             " its divergence or the square of that overflows");
      }
      const bool copies_differ = shared_faces_->require_agreement(before.riders[0], medium, read);
      if (before.riders[1] > 0) {
        const double tolerance = options.tolerance > 0 ? options.tolerance : double_rounding.default_tolerance;
        const double harmless = dt * std::max(tolerance * before.divergence, options.absolute_tolerance);
        balance_->require_balance(medium, read, harmless, excused_);
      }

      // 4. Solve for p, and subtract its gradient.
      report = projector->correct(wind, p, dt, options, before);
      if (copies_differ) shared_faces_->join(wind);
    } catch (...) {
      if (lets_out) balance_->restore(wind);
      throw;
    }
    // An iteration has said so itself, before it changed the wind.
    if (!report.converged && !options.keep_unconverged && options.fixed_iterations == 0) {
      fail(ErrorCode::not_converged, "not converged: the divergence that remains is ", report.residual,
           " times the first, since the equations are too ill-conditioned for this precision. The gradient of p has "
           "been taken from the wind");
    }
    report.seconds = domain.ranks.seconds() - started;
    return report;
  }

  Subdomain domain;
  PlanInfo info;
  std::unique_ptr<Projector<T>> projector;

 private:
  /// If there is no memory for the new balance, the next projection tries again.
  void take_equations() {
    std::optional<MassBalance<T>> made;
    balance_.reset();
    domain.ranks.together([&] { made.emplace(projector->mass_balance()); });
    balance_.emplace(*std::move(made));
    describe();
  }

  void describe() {
    info = projector->info();
    info.work_bytes += balance_ ? balance_->bytes() : 0;
  }

  std::optional<SharedFaces<T>> shared_faces_;
  std::optional<MassBalance<T>> balance_;
  /// As in MassBalance::require_balance. It outlasts a change of the equations.
  double excused_ = 0;
  int remembered_ = 0;
};

template <class T>
Projection<T>::Projection(const Problem& problem, const Options& options)
    : Projection(problem, Distribution{}, options) {}

template <class T>
Projection<T>::Projection(const Problem& problem, const Distribution& distribution, const Options& options)
    : implementation_(std::make_unique<Implementation>(problem, distribution, options)) {}

template <class T>
Projection<T>::Projection(Projection&& other) noexcept = default;

template <class T>
Projection<T>& Projection<T>::operator=(Projection&& other) noexcept = default;

template <class T>
Projection<T>::~Projection() = default;

template <class T>
void Projection<T>::set_medium(const Medium<T>& medium) {
  held(implementation_).set_medium(AnyMedium(medium));
}

template <class T>
void Projection<T>::set_terrain(const Terrain<T>& terrain) {
  held(implementation_).set_terrain(AnyTerrain(terrain));
}

template <class T>
void Projection<T>::remember_solutions(int count) {
  held(implementation_).remember_solutions(count);
}

template <class T>
void Projection<T>::divergence(const FaceViews<const T>& wind, View<T> f, double dt) {
  const KernelFloatingPoint mode(Denormals::kept);
  const Wind<const T> whole = held(implementation_).checked(wind, f, "the divergence", dt);
  implementation_->projector->divergence(whole, f, dt);
}

template <class T>
void Projection<T>::subtract_gradient(View<const T> p, const FaceViews<T>& wind, double dt) {
  const KernelFloatingPoint mode(Denormals::kept);
  const Wind<T> whole = held(implementation_).checked(wind, p, "p", dt);
  implementation_->projector->subtract_gradient(p, whole, dt);
}

template <class T>
IterationReport Projection<T>::project(const FaceViews<T>& wind, View<T> p, double dt,
                                       const IterationOptions& iteration) {
  const KernelFloatingPoint mode(Denormals::kept);
  const Wind<T> whole = held(implementation_).checked(wind, p, "p", dt, iteration);
  return implementation_->project(whole, p, dt, iteration);
}

template <class T>
void Projection<T>::update(const Problem& problem) {
  held(implementation_).update(problem);
}

template <class T>
const std::vector<Region>& Projection<T>::regions() const {
  static const std::vector<Region> none;
  const FluxEngine* const engine = held(implementation_).engine();
  return engine != nullptr ? engine->system().regions() : none;
}

template <class T>
void Projection<T>::label_regions(View<T> labels) const {
  require(held(implementation_).engine() != nullptr, no_regions);
  implementation_->engine()->label_regions(labels);
}

template <class T>
const Problem& Projection<T>::problem() const {
  return held(implementation_).domain.problem;
}

template <class T>
const Box& Projection<T>::box() const {
  return held(implementation_).domain.box;
}

template <class T>
const PlanInfo& Projection<T>::info() const {
  return held(implementation_).info;
}

template class Projection<double>;
template class Projection<float>;

}  // namespace poisson3d
