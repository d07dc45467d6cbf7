#include "iterative/krylov/gmres.hpp"

#include <cmath>

namespace poisson3d::detail {
namespace {

void rotate(const std::array<double, 2>& rotation, double& upper, double& lower) {
  const auto [cosine, sine] = rotation;
  const double rotated = cosine * upper + sine * lower;
  lower = cosine * lower - sine * upper;
  upper = rotated;
}

}  // namespace

Gmres::Gmres(Index vector_size, int threads, Index restart, Index reserved)
    : vector_size_(vector_size),
      threads_(threads),
      restart_(restart),
      matrix_(restart * (restart + 1)),
      target_(restart + 1),
      rotations_(restart) {
  reserve(reserved);
}

void Gmres::reserve(Index iterations) {
  while (std::ssize(basis_) <= iterations) basis_.emplace_back(vector_size_, threads_);
  while (std::ssize(directions_) < iterations) directions_.emplace_back(vector_size_, threads_);
}

Index Gmres::bytes() const { return (std::ssize(basis_) + std::ssize(directions_)) * basis_[0].bytes(); }

void Gmres::run_cycle(LinearSystem& system, WorkVectors& work, Cycle& cycle) {
  const Runs& unknowns = system.unknowns();
  target_[0] = unknowns.norm(work.residual);
  unknowns.copy(work.residual, basis_[0], 1 / target_[0]);

  Index columns = 0;
  for (bool going = true; going && columns < restart_;) {
    reserve(columns + 1);
    Vector& image = basis_[columns + 1];
    system.precondition(basis_[columns], directions_[columns]);
    system.apply(directions_[columns], image);
    if (system.singular()) {
      // The perturbation is one more unknown, so the null vector of A's transpose is never needed.
      double constant = 0;
      system.make_solvable(image, {&constant, 1});
    }
    orthonormalise(unknowns, columns);
    const bool added = rotate_column(columns);
    columns += added ? 1 : 0;
    going = cycle.advance(unknowns.ranks(), std::abs(target_[columns])) && added;
  }

  // Summing from the last and least term leaves the solution with the least round-off.
  unknowns.fill(work.operand, 0);
  for (Index k = columns; k-- > 0;) {
    const double weight = target_[k] / column(k)[k];
    for (Index i = 0; i < k; ++i) target_[i] -= column(k)[i] * weight;
    unknowns.add(directions_[k], work.operand, weight);
  }
  unknowns.add(work.operand, work.solution, 1);
  if (cycle.measures_change) cycle.change = unknowns.largest(work.operand);
}

// Modified Gram-Schmidt. The pass that takes out one vector finds the part of the next, and the last finds the norm.
void Gmres::orthonormalise(const Runs& unknowns, Index k) {
  Vector& image = basis_[k + 1];
  double* parts = column(k);
  parts[0] = unknowns.dot(basis_[0], image);
  for (Index i = 0; i <= k; ++i) {
    parts[i + 1] = unknowns.sum([&](const Run& run, Sum& total) {
      Runs::along(run, [part = parts[i], v = basis_[i].data(), w = image.data()](Index n) { w[n] -= part * v[n]; });
      total.add(run.length, [v = &basis_[i + 1][run.offset], w = &image[run.offset]](Index n) { return v[n] * w[n]; });
    });
  }
  parts[k + 1] = std::sqrt(parts[k + 1]);
  if (std::isnormal(parts[k + 1])) unknowns.copy(image, image, 1 / parts[k + 1]);
}

bool Gmres::rotate_column(Index k) {
  double* entries = column(k);
  for (Index i = 0; i < k; ++i) rotate(rotations_[i], entries[i], entries[i + 1]);
  const double length = std::hypot(entries[k], entries[k + 1]);
  if (!std::isnormal(length)) return false;
  rotations_[k] = {entries[k] / length, entries[k + 1] / length};
  entries[k] = length;
  target_[k + 1] = 0;
  rotate(rotations_[k], target_[k], target_[k + 1]);
  return true;
}

}  // namespace poisson3d::detail
