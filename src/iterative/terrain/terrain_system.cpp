#include "iterative/terrain/terrain_system.hpp"

#include "iterative/fluxes/flux_weights.hpp"
#include "iterative/fluxes/inputs.hpp"
#include "iterative/fluxes/regions.hpp"

namespace poisson3d::detail {

TerrainSystem::TerrainSystem(SystemContext context, TerrainLevels levels) : FluxSystem(std::move(context)) {
  Runs cells;
  domain_.ranks.together([&] {
    fluxes_.emplace(domain_, grid_, std::move(levels));
    cells = Runs(grid_.describe(domain_), grid_.runs(own_box(domain_)));
    regions_ = whole_region(domain_);
  });
  regions_[0].singular = domain_.equations.singular();
  const double volume = cells.sum([&](const Run& run, Sum& total) {
    total.add(run.length, [&, flat = cells.volumes(run)](Index i) { return flat(i) * stretch(run, i); });
  });
  set_unknowns(std::move(cells), {regions_[0].singular ? volume : 0});
  find_stiff_rows({});
  direct_problem_ = flat_problem();
  // The direct solver has only each level's mean of rho J, and no slopes.
  const auto [greatest, inverse_least, steepest] = unknowns().maxima<3>([&](const Indices& at, Index n) {
    const double mass = fluxes_->mass(n) * fluxes_->inverse_flat_thickness(at[fluxes_->vertical()]);
    const bool is_ground = at[fluxes_->vertical()] == 0;
    return std::array{mass, 1 / mass, is_ground ? std::hypot(fluxes_->slope(0, at), fluxes_->slope(1, at)) : 0};
  });
  fit_ = {greatest * inverse_least * (2 + steepest * steepest), 1};
}

std::unique_ptr<BoxSystem> TerrainSystem::in(SystemContext context) const {
  TerrainLevels levels = fluxes_->levels().in(*context.domain, context.grid);
  return std::make_unique<TerrainSystem>(std::move(context), std::move(levels));
}

Problem TerrainSystem::flat_problem() const {
  const int up = fluxes_->vertical();
  const Index levels = domain_.equations.extents[up];
  const Runs& ground = fluxes_->ground();
  const auto level_mean = [&](Index level, const auto& value) {
    const double sum = ground.sum([&](const Run& run, Sum& total) {
      total.add(run.length, [&, volume = ground.volumes(run)](Index i) {
        Indices at = ground.place(run, i);
        at[up] = level;
        return volume(i) * value(at);
      });
    });
    return sum / domain_.equations.axes[up].volume[0];
  };
  const auto width = [&](Index level) { return cell_width(domain_, up, std::clamp<Index>(level, 0, levels - 1)); };
  std::vector<double> at_cells(levels);
  std::vector<double> at_faces(levels + 1);
  for (Index level = 0; level <= levels; ++level) {
    at_faces[level] = level_mean(level, [&](const Indices& at) { return fluxes_->level_conductance(at); }) *
                      (width(level - 1) + width(level)) / 2;
    if (level == levels) break;
    at_cells[level] =
        level_mean(level, [&](const Indices& at) { return fluxes_->mass(grid_.offset(at)); }) / width(level);
  }
  Problem problem = problem_in_double(domain_, 0.0 - std::abs(domain_.problem.lambda));
  problem.axes[up] = problem.axes[up].density(std::move(at_cells), std::move(at_faces));
  return problem;
}

void TerrainSystem::apply(Vector& u, const AnyFaces& data, Vector& result) {
  fluxes_->find_level_fluxes(u, data, result);
  fluxes_->finish_rows(u, result);
}

void TerrainSystem::row_sizes(const Run& run, double* sizes) const {
  for (Index i = 0; i < run.length; ++i) sizes[i] = fluxes_->row_size(unknowns().place(run, i));
}

void TerrainSystem::subtract_constants(std::span<const double> constants, Vector& r) const {
  unknowns().each([&, constant = constants[0]](const Run& run) {
    for (Index i = 0; i < run.length; ++i) r[run.offset + i] -= constant * stretch(run, i);
  });
}

void TerrainSystem::remove_means(Vector& u, std::span<double> means) const {
  group_means(means, [&](const Run& run, Index i) { return stretch(run, i) * u[run.offset + i]; });
  FluxSystem::subtract_constants(means, u);
}

void TerrainSystem::load_right_side(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work) {
  Vector& b = work.residual;
  rhs.read(unknowns(), b);
  unknowns().each([&](const Run& run) {
    for (Index i = 0; i < run.length; ++i) b[run.offset + i] *= stretch(run, i);
  });
  double has_data =
      std::ranges::any_of(faces, [](const auto& side) { return std::ranges::any_of(side, &AnyView::given); });
  domain_.ranks.max({&has_data, 1});
  if (has_data == 0) return;
  unknowns().fill(work.operand, 0);
  apply(work.operand, faces, work.product);
  unknowns().add(work.product, b, -1);
}

}  // namespace poisson3d::detail
