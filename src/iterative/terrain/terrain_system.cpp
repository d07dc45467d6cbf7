#include "iterative/terrain/terrain_system.hpp"

#include <limits>

#include "iterative/fluxes/flux_weights.hpp"
#include "iterative/fluxes/inputs.hpp"
#include "iterative/fluxes/regions.hpp"

namespace poisson3d::detail {

TerrainSystem::TerrainSystem(SystemContext context, TerrainLevels levels, std::shared_ptr<const FaceCoefficients> faces)
    : FluxSystem(std::move(context)),
      faces_(std::move(faces)),
      fluxes_(domain_, grid_, std::move(levels), faces_.get()) {
  direct_problem_ = flat_problem();
  if (faces_) {
    const Problem problem = direct_problem_.with_lambda(domain_.problem.lambda);
    auto flat =
        std::make_shared<const Subdomain>(domain_.inner(problem, std::numeric_limits<double>::epsilon(), false));
    flat_.emplace(SystemContext{std::move(flat), grid_, direct_, single_direct_}, faces_);
    // A medium that changes nothing would be solved directly, whatever the sign of lambda.
    if (!flat_->is_solved_directly()) direct_problem_ = flat_->direct_problem();
  }
  find_unknowns();
  find_stiff_rows(flat_ ? flat_->nearness_to_walls() : Vector());
  prepare_to_rebalance();

  // The direct solver has only each level's mean of rho J, and no slopes.
  const TerrainMetric<double>& metric = fluxes_.metric();
  const auto [greatest, inverse_least, steepest] = unknowns().maxima<3>([&](const Indices& at, Index n) {
    const double mass = (*metric.masses)[n] * metric.inverse_thickness[at[fluxes_.vertical()]];
    return std::array{mass, 1 / mass,
                      metric.slopes[0][n] * metric.slopes[0][n] + metric.slopes[1][n] * metric.slopes[1][n]};
  });
  fit_ = flat_ ? flat_->fit() : PreconditionerFit{1, 1};
  fit_.contrast *= greatest * inverse_least * (2 + steepest);
  domain_.ranks.together([&] {
    if (suits_single()) fluxes_.add_single_precision();
  });
}

std::unique_ptr<BoxSystem> TerrainSystem::in(SystemContext context) const {
  TerrainLevels levels = fluxes_.levels().in(*context.domain, context.grid);
  return std::make_unique<TerrainSystem>(std::move(context), std::move(levels), faces_);
}

// Fluxes pass only between cells that open faces join, so the regions are those of flat ground.
void TerrainSystem::find_unknowns() {
  Runs cells;
  std::vector<double> volumes;
  domain_.ranks.together([&] {
    cells = flat_ ? flat_->unknowns() : Runs(grid_.describe(domain_), grid_.runs(own_box(domain_)));
    regions_ = flat_ ? flat_->regions() : whole_region(domain_);
    if (flat_) solids_ = flat_->solids();
    if (!flat_) regions_[0].singular = domain_.equations.singular();
    volumes.resize(cells.groups());
  });
  cells.integrate(volumes, [&](const Run& run, Index i) { return stretches(run)(i); });
  for (std::size_t n = 0; n < regions_.size(); ++n) volumes[n] *= regions_[n].singular ? 1 : 0;
  set_unknowns(std::move(cells), std::move(volumes));
}

Problem TerrainSystem::flat_problem() const {
  const int up = fluxes_.vertical();
  const Index levels = domain_.equations.extents[up];
  Runs ground;
  domain_.ranks.together([&] {
    ground = Runs(grid_.describe(domain_), grid_.runs(domain_.box.empty() ? Box{} : layer(own_box(domain_), up, 0)));
  });
  const auto level_mean = [&](Index level, const auto& value) {
    double sum = 0;
    ground.integrate({&sum, 1}, [&, first = level * grid_.stride(up)](const Run& run, Index i) {
      return value(first + run.offset + i);
    });
    return sum / domain_.equations.axes[up].volume[0];
  };
  const auto width = [&](Index level) { return cell_width(domain_, up, std::clamp<Index>(level, 0, levels - 1)); };
  std::vector<double> at_cells(levels);
  std::vector<double> at_faces(levels + 1);
  for (Index level = 0; level <= levels; ++level) {
    at_faces[level] = level_mean(level, [&](Index n) { return fluxes_.level_conductance(n, level); }) *
                      (width(level - 1) + width(level)) / 2;
    if (level == levels) break;
    at_cells[level] = level_mean(level, [&](Index n) { return (*fluxes_.levels().masses)[n]; }) / width(level);
  }
  Problem problem = problem_in_double(domain_, 0.0 - std::abs(domain_.problem.lambda));
  problem.axes[up] = problem.axes[up].density(std::move(at_cells), std::move(at_faces));
  return problem;
}

template <class Real>
double TerrainSystem::multiply(WorkArray<Real>& u, WorkArray<Real>& result) {
  // The bricks' sums depend on the ranks.
  const bool reproducible = domain_.options.reproducible;
  double dot = fluxes_.apply(u, {}, result, reproducible ? nullptr : &unknowns());
  if (reproducible) return unknowns().volume_dot(u, result);
  domain_.ranks.sum({&dot, 1});
  return dot;
}

template double TerrainSystem::multiply(Vector&, Vector&);
template double TerrainSystem::multiply(SingleVector&, SingleVector&);

void TerrainSystem::subtract_constants(std::span<const double> constants, Vector& r) const {
  unknowns().each([&](const Run& run) {
    Runs::along({.length = run.length}, [constant = constants[run.group], stretch = stretches(run),
                                         line = &r[run.offset]](Index i) { line[i] -= constant * stretch(i); });
  });
}

void TerrainSystem::remove_means(Vector& u, std::span<double> means) const {
  group_means(means, [&](const Run& run, Index i) { return stretches(run)(i) * u[run.offset + i]; });
  FluxSystem::subtract_constants(means, u);
}

void TerrainSystem::load_right_side(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work) {
  rhs.read(unknowns(), work.residual);
  unknowns().each([&](const Run& run) {
    Runs::along({.length = run.length},
                [stretch = stretches(run), line = &work.residual[run.offset]](Index i) { line[i] *= stretch(i); });
  });
  const auto has_data = [](const auto& side) { return std::ranges::any_of(side, &AnyView::given); };
  if (!on_any_rank(domain_, std::ranges::any_of(faces, has_data)) && !has_given_values()) return;
  subtract_given_values(rhs, faces, work, [&](Vector& u, Vector& result) { fluxes_.apply(u, faces, result); });
}

Index TerrainSystem::bytes() const {
  return fluxes_.bytes() + unknowns().bytes() + solids_.bytes() + (flat_ ? flat_->bytes() : 0);
}

}  // namespace poisson3d::detail
