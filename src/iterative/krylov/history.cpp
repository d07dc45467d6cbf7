#include "iterative/krylov/history.hpp"

#include <array>
#include <limits>

#include "support/errors.hpp"
#include "support/hash.hpp"

namespace poisson3d::detail {
namespace {

constexpr int most_solutions = 32;

}  // namespace

void History::check(const Ranks& ranks, int capacity) {
  Hash hash;
  hash.add(capacity);
  ranks.require_agreement(hash.value(), "the count of solutions to remember");
  require(capacity >= 0 && capacity <= most_solutions, "the count of solutions to remember is ", capacity,
          ", but must be from 0 to ", most_solutions);
}

History::History(int capacity, Index vector_size, int threads) {
  for (int n = 0; n < capacity; ++n) solutions_.emplace_back(vector_size, threads);
  weights_.resize(capacity);
  products_ = factors_ = std::vector<double>(weights_.size() * weights_.size());
}

void History::add(const Runs& unknowns, const Vector& solution) {
  if (solutions_.empty()) return;
  unknowns.copy(solution, solutions_[next_]);
  next_ = (next_ + 1) % capacity();
  count_ = std::min(count_ + 1, capacity());
  unmultiplied_ = std::min(unmultiplied_ + 1, count_);
}

bool History::improve(LinearSystem& system, WorkVectors& work) {
  if (count_ == 0) return false;
  const Runs& unknowns = system.unknowns();
  multiply(system, work);
  for (int age = 0; age < count_; ++age) weights_[age] = unknowns.volume_dot(solutions_[place(age)], work.residual);
  solve_for_weights();
  if (!std::all_of(weights_.begin(), weights_.begin() + count_, [](double c) { return std::isfinite(c); }))
    return false;
  unknowns.each([&](const Run& run) {
    for (int age = count_; age-- > 0;) {
      Runs::along(run, [weight = weights_[age], old = solutions_[place(age)].data(),
                        x = work.solution.data()](Index n) { x[n] += weight * old[n]; });
    }
  });
  return true;
}

void History::multiply(LinearSystem& system, WorkVectors& work) {
  const Runs& unknowns = system.unknowns();
  const bool symmetric = system.symmetric();
  for (int column = 0; column < (symmetric ? unmultiplied_ : count_); ++column) {
    // The copy leaves out points that have become solid.
    unknowns.copy(solutions_[place(column)], work.operand);
    system.apply(work.operand, work.product);
    for (int row = symmetric ? column : 0; row < count_; ++row) {
      product(row, column) = unknowns.volume_dot(solutions_[place(row)], work.product);
      if (symmetric) product(column, row) = product(row, column);
    }
  }
  unmultiplied_ = 0;
}

// Gaussian elimination from the newest solution on. One that is nearly a combination of newer ones is left out.
void History::solve_for_weights() {
  constexpr double least_new_part = 1e-13;
  const auto entry = [&](int row, int column) -> double& { return factors_[row * count_ + column]; };
  for (int row = 0; row < count_; ++row) {
    for (int column = 0; column < count_; ++column) entry(row, column) = product(row, column);
  }
  // What the elimination leaves of a weight may be round-off, which a small pivot would magnify.
  std::array<double, most_solutions> round_off{};
  for (int k = 0; k < count_; ++k) round_off[k] = 8 * std::numeric_limits<double>::epsilon() * std::abs(weights_[k]);
  for (int k = 0; k < count_; ++k) {
    if (std::abs(weights_[k]) <= round_off[k]) weights_[k] = 0;
    if (!(std::abs(entry(k, k)) > least_new_part * std::abs(product(k, k)))) entry(k, k) = 0;
    for (int row = k + 1; row < count_ && entry(k, k) != 0; ++row) {
      const double ratio = entry(row, k) / entry(k, k);
      for (int column = k + 1; column < count_; ++column) entry(row, column) -= ratio * entry(k, column);
      weights_[row] -= ratio * weights_[k];
      round_off[row] += std::abs(ratio) * round_off[k];
    }
  }
  for (int k = count_; k-- > 0;) {
    for (int column = k + 1; column < count_; ++column) weights_[k] -= entry(k, column) * weights_[column];
    weights_[k] = entry(k, k) == 0 ? 0 : weights_[k] / entry(k, k);
  }
}

}  // namespace poisson3d::detail
