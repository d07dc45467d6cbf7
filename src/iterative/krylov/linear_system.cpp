#include "iterative/krylov/linear_system.hpp"

#include <utility>

namespace poisson3d::detail {

void LinearSystem::set_unknowns(Runs unknowns, std::vector<double> volumes) {
  unknowns_ = std::move(unknowns);
  inverse_volumes_ = std::move(volumes);
  singular_ = std::ranges::any_of(inverse_volumes_, [](double volume) { return volume != 0; });
  for (double& volume : inverse_volumes_) volume = volume == 0 ? 0 : 1 / volume;
}

double LinearSystem::apply_and_dot(Vector& u, Vector& result, const Runs& rows) {
  apply(u, result);
  return rows.volume_dot(u, result);
}

void LinearSystem::subtract_product(WorkVectors& work, std::span<double> constants) {
  if (singular_) remove_means(work.solution, constants);
  apply(work.solution, work.product);
  unknowns_.add(work.product, work.residual, -1);
  if (singular_) make_solvable(work.residual, constants);
}

void LinearSystem::find_constants(const Vector& r, std::span<double> constants) const {
  group_means(constants, [values = r.data()](const Run& run, Index i) { return values[run.offset + i]; });
}

void LinearSystem::subtract_constants(std::span<const double> constants, Vector& r) const {
  unknowns_.each([&](const Run& run) {
    Runs::along(run, [constant = constants[run.group], values = r.data()](Index n) { values[n] -= constant; });
  });
}

void LinearSystem::remove_means(Vector& u, std::span<double> means) const {
  LinearSystem::find_constants(u, means);
  LinearSystem::subtract_constants(means, u);
}

}  // namespace poisson3d::detail
