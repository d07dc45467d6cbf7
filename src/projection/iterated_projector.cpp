// The projection in a medium, over terrain, or both.
#include <limits>
#include <optional>

#include "projection/projector.hpp"
#include "projection/terrain_differences.hpp"

namespace poisson3d::detail {
namespace {

/// f and p are in double, whatever the wind's precision.
template <class T>
class IteratedProjector final : public Projector<T> {
 public:
  explicit IteratedProjector(const Subdomain& domain) : domain_(domain), solver_(domain) {
    domain.ranks.together([&] {
      differences_.emplace(domain);
      field_.emplace(domain);
      surveyor_.emplace(domain);
    });
  }

  void divergence(const Wind<const T>& wind, View<T> f, double dt) override { write_divergence(wind, f, dt, {}); }

  void subtract_gradient(View<const T> p, const Wind<T>& wind, double dt) override {
    subtract_wide_gradient(widened(p, *field_, domain_.options.threads), wind, dt);
  }

  Survey take_divergence(const Wind<const T>& wind, View<T> p, double dt, double constant,
                         const std::array<double, 2>& riders) override {
    field_->lay_out(memory_order(p));
    constant_ = constant;
    write_divergence(wind, field_->view(), dt, {&*surveyor_, constant, true});
    return surveyor_->finish(riders);
  }

  IterationReport correct(const Wind<T>& wind, View<T> p, double dt, const IterationOptions& options,
                          const Survey& before) override {
    const bool by_default = options.tolerance == 0 && options.fixed_iterations == 0;
    IterationOptions used = options;
    const bool settled = by_default && is_settled(before, dt);
    if (settled) {
      used.absolute_tolerance = std::max(options.absolute_tolerance, 4 * before.divergence);
      used.use_guess = false;
    }
    const IterationReport report = solver_.solve(AnyView(View<const double>(field_->view())), p, {}, used);
    if (by_default && !settled && options.absolute_tolerance == 0 && report.converged) {
      divergence_left_ = report.absolute_residual * dt;
    }
    if constexpr (std::is_same_v<T, double>) {
      subtract_wide_gradient(p, wind, dt);
    } else {
      solver_.store(field_->view());
      subtract_wide_gradient(field_->view(), wind, dt);
    }
    return report;
  }

  void update(const Subdomain& changed) override {
    std::optional<BoxDifferences<T, double>> differences;
    domain_.ranks.together([&] { differences.emplace(changed); });
    solver_.update(changed.problem);
    differences_ = std::move(differences);
  }

  MassBalance<T> mass_balance() override {
    const BoxSystem& system = solver_.system();
    Enclosure<T> enclosure{system.unknowns(), std::vector<double>(system.unknowns().groups()), {}};
    for (Index region = 0; region < system.unknowns().groups(); ++region) {
      if (system.singular(region)) enclosure.volumes[region] = system.volume(region);
    }
    enclosure.weight = [this](int axis, int side, const Indices& at) {
      return has_terrain() ? over_terrain().weight(axis, side, at) : differences_->weight(medium(), axis, side, at);
    };
    if (has_terrain()) {
      enclosure.along_lid = [this](const Wind<const T>& wind, const Indices& face) {
        return over_terrain().along_lid(wind, face);
      };
    }
    return {domain_, std::move(enclosure)};
  }

  [[nodiscard]] FluxEngine* engine() override { return &solver_; }
  [[nodiscard]] MediumOnGrid medium() const override { return {solver_.medium(), &solver_.grid()}; }

  [[nodiscard]] PlanInfo info() const override {
    PlanInfo info = solver_.info();
    info.work_bytes += field_->bytes();
    return info;
  }

 private:
  [[nodiscard]] bool has_terrain() const { return solver_.terrain() != nullptr; }
  [[nodiscard]] TerrainDifferences over_terrain() { return TerrainDifferences(solver_); }

  template <class F>
  void write_divergence(const Wind<const T>& wind, View<F> f, double dt, const Tally& tally) {
    if (has_terrain()) return over_terrain().divergence(wind, f, dt, tally);
    differences_->divergence(medium(), wind, f, dt, tally);
  }

  void subtract_wide_gradient(View<const double> p, const Wind<T>& wind, double dt) {
    if (has_terrain()) return over_terrain().subtract_gradient(p, wind, dt);
    differences_->subtract_gradient(medium(), p, wind, dt);
  }

  /// Whether the wind has no more divergence than rounding it leaves, or than the last projection was content to leave.
  [[nodiscard]] bool is_settled(const Survey& before, double dt) const {
    constexpr double most_left = 1e-7;
    const double round_off = std::max<double>(4 * std::numeric_limits<T>::epsilon(), 1e-13);
    const bool is_as_left = before.divergence * dt <= 2 * divergence_left_;
    const double allowed = std::max(round_off, is_as_left ? most_left : 0) * before.terms;
    if (!(before.divergence <= allowed)) return false;
    // A mean square would hide a source in a few cells.
    const View<double> f = field_->view();
    std::array largest = BoxLines(f, domain_.options.threads).maxima_of_points<1>([&](const Indices& at) {
      return std::array{std::abs(f[at] - constant_)};
    });
    domain_.ranks.max(largest);
    return largest[0] <= allowed;
  }

  const Subdomain& domain_;
  FluxEngine solver_;
  std::optional<BoxDifferences<T, double>> differences_;
  std::optional<PaddedField<double>> field_;
  std::optional<Surveyor> surveyor_;
  /// As the last survey was given it.
  double constant_ = 0;
  /// The root mean square of div(rho v) that the last iteration to the default tolerance left.
  double divergence_left_ = 0;
};

}  // namespace

template <class T>
std::unique_ptr<Projector<T>> iterated_projector(const Subdomain& domain) {
  return std::make_unique<IteratedProjector<T>>(domain);
}

template std::unique_ptr<Projector<double>> iterated_projector(const Subdomain&);
template std::unique_ptr<Projector<float>> iterated_projector(const Subdomain&);

}  // namespace poisson3d::detail
