#include "grid/given_rows.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace poisson3d::detail {
namespace {

constexpr double double_epsilon = std::numeric_limits<double>::epsilon();

bool is_single(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max() && static_cast<float>(value) == value;
}

struct RowSum {
  double couplings = 0;
  double diagonal = 0;
  double size = 0;

  [[nodiscard]] double sum() const { return couplings + diagonal; }
  [[nodiscard]] bool within(double epsilon) const { return std::abs(sum()) <= 2 * epsilon * size; }
};

/// Rounding to single precision leaves sums of either sign, or the nearest diagonal there is. Small sums of one sign
/// that single precision could have avoided are meant, as a weak Helmholtz term is.
std::vector<double> excess_of(const std::vector<RowSum>& rows, double epsilon) {
  const auto any_small = [&](double sign) {
    return std::ranges::any_of(rows, [&](const RowSum& row) { return row.within(epsilon) && sign * row.sum() > 0; });
  };
  const bool scattered = any_small(1) && any_small(-1);
  std::vector<double> excess;
  for (const RowSum& row : rows) {
    const bool rounded = row.within(epsilon) && (scattered || static_cast<float>(row.couplings) == -row.diagonal);
    excess.push_back(rounded || row.within(double_epsilon) ? 0 : -row.sum());
  }
  return excess;
}

/// An end row of a second difference, in units of its stiffness.
struct EndRow {
  Mirror mirror;
  double coupling;
  double excess;
};

constexpr std::array<EndRow, 4> end_rows{
    {{{true, 1}, 1, 1}, {{false, 0}, 2, 0}, {{true, 0.5}, 1, 2}, {{false, 0.5}, 1, 0}}};

/// The round-off of a row's sum, beside its couplings.
double sum_epsilon(bool summed) { return summed ? 4 * double_epsilon : 0; }

/// The second difference that the matrix equals, if any, when the excess of row 1 is taken from every row.
std::optional<Tridiagonal> as_second_difference(const Tridiagonal& matrix, double epsilon, bool summed) {
  const Index n = matrix.size();
  if (n < 3 || matrix.upper[1] <= 0) return std::nullopt;
  const double stiffness = matrix.upper[1];
  const double constant = matrix.excess[1];
  Tridiagonal pure{std::vector(n, stiffness), std::vector(n, stiffness), std::vector(n, 0.0), matrix.cyclic,
                   SecondDifference{n, stiffness, matrix.cyclic, {}}};
  const auto matches = [&](Index i) {
    return std::abs(matrix.lower[i] - pure.lower[i]) <= 4 * epsilon * stiffness &&
           std::abs(matrix.upper[i] - pure.upper[i]) <= 4 * epsilon * stiffness &&
           std::abs(matrix.excess[i] - constant - pure.excess[i]) <= 4 * epsilon * pure.excess[i] +
                                                                         sum_epsilon(true) * std::abs(constant) +
                                                                         sum_epsilon(summed) * 2 * stiffness;
  };
  for (int side = 0; side < 2 && !matrix.cyclic; ++side) {
    const Index i = side == 0 ? 0 : n - 1;
    for (const EndRow& row : end_rows) {
      pure.lower[i] = side == 0 ? 0 : row.coupling * stiffness;
      pure.upper[i] = side == 0 ? row.coupling * stiffness : 0;
      pure.excess[i] = row.excess * stiffness;
      pure.uniform->ends[side] = row.mirror;
      if (matches(i)) break;
    }
  }
  for (Index i = 0; i < n; ++i) {
    if (!matches(i)) return std::nullopt;
  }
  return pure;
}

}  // namespace

bool has_coefficients(const Axis::Definition& given) {
  return std::ranges::any_of(given.coefficients, [](const auto& values) { return !values.empty(); });
}

double given_epsilon(std::span<const std::vector<double>> lists, double field_epsilon) {
  const auto all_single = [](const std::vector<double>& list) { return std::ranges::all_of(list, is_single); };
  return std::ranges::all_of(lists, all_single) ? field_epsilon : double_epsilon;
}

Tridiagonal given_rows(const Axis::Definition& given, double field_epsilon) {
  using Lists = std::span<const std::vector<double>>;
  const Lists diagonals = given.bands.empty() ? Lists(given.coefficients) : Lists(given.bands);
  const Index n = given.intervals;
  const Index reach = std::ssize(diagonals) / 2;
  std::vector<RowSum> rows(n);
  for (Index i = 0; i < n; ++i) rows[i] = {0, diagonals[reach][i], std::abs(diagonals[reach][i])};
  Tridiagonal matrix;
  for (Index step = 1; step <= reach; ++step) {
    for (const Index offset : {-step, step}) {
      std::vector<double> couplings = diagonals[reach + offset];
      for (Index i = 0; i < n; ++i) {
        if (given.ends[0] != Boundary::periodic && (i + offset < 0 || i + offset >= n)) couplings[i] = 0;
        rows[i].couplings += couplings[i];
        rows[i].size += std::abs(couplings[i]);
      }
      (step > 1 ? matrix.outer.emplace_back() : (offset < 0 ? matrix.lower : matrix.upper)) = std::move(couplings);
    }
  }
  // A wide row is a sum of many products, each with its round-off.
  for (RowSum& row : rows) row.size *= static_cast<double>(reach * reach);
  matrix.excess = excess_of(rows, given_epsilon(diagonals, field_epsilon));
  return matrix;
}

void balance_ring(Tridiagonal& matrix, double epsilon) {
  double drift = 1;
  for (Index i = 0; i < matrix.size(); ++i) {
    const double ratio = matrix.upper[i] / matrix.lower[(i + 1) % matrix.size()];
    if (!(ratio > 0)) return;
    drift *= ratio;
  }
  const double share = (drift - 1) / static_cast<double>(matrix.size());
  if (share == 0 || !(std::abs(share) <= 2 * epsilon)) return;
  for (double& coupling : matrix.lower) coupling *= 1 + share * (1 - (drift - 1) / 2);
  // The last coupling takes what the lines above left.
  double weight = 1;
  for (Index i = 0; i + 1 < matrix.size(); ++i) weight *= matrix.upper[i] / matrix.lower[i + 1];
  matrix.lower.front() = weight * matrix.upper.back();
}

double extract_constant_excess(Tridiagonal& matrix, double epsilon, bool summed) {
  if (matrix.size() == 0) return 0;
  if (auto pure = as_second_difference(matrix, epsilon, summed)) {
    const double constant = matrix.excess[1];
    matrix = *std::move(pure);
    return constant;
  }
  // The row with the least entries has the least round-off in its sum.
  const auto magnitude = [&](Index i) { return matrix.size_of_couplings(i) + std::abs(matrix.excess[i]); };
  Index least = 0;
  for (Index i = 1; i < matrix.size(); ++i) least = magnitude(i) < magnitude(least) ? i : least;
  const double constant = matrix.excess[least];
  for (Index i = 0; i < matrix.size(); ++i) {
    const double round_off = sum_epsilon(true) * std::abs(constant) + sum_epsilon(summed) * magnitude(i);
    if (std::abs(matrix.excess[i] - constant) > round_off) return 0;
  }
  std::ranges::fill(matrix.excess, 0);
  return constant;
}

}  // namespace poisson3d::detail
