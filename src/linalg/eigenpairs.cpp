#include "linalg/eigenpairs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "linalg/lapack.hpp"
#include "linalg/rank_one_update.hpp"
#include "support/buffer.hpp"
#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

void check(int info, const char* routine) {
  if (info != 0) fail(ErrorCode::internal, "LAPACK's ", routine, " failed with INFO = ", info);
}

/// Element (i, i + 1) of the symmetric form of -A.
double off_diagonal(const Tridiagonal& matrix, Index i) {
  const double size = std::sqrt(std::abs(matrix.upper[i])) * std::sqrt(std::abs(matrix.lower[i + 1]));
  return -std::copysign(size, matrix.upper[i]);
}

/// By Gershgorin's theorem, no eigenvalue of -A is less.
double least_possible_eigenvalue(const Tridiagonal& matrix) {
  double least = 0;
  for (Index i = 0; i < matrix.size(); ++i) {
    least = std::min(least, matrix.excess[i] + 2 * std::min(matrix.lower[i], 0.0) + 2 * std::min(matrix.upper[i], 0.0));
  }
  return least;
}

/// Whether the constant is the lowest eigenvector, and no other shares its eigenvalue. Pieces with no coupling between
/// them would each have a constant of their own.
bool starts_with_lone_constant(const Tridiagonal& matrix) {
  return matrix.annihilates_constants() && least_possible_eigenvalue(matrix) == 0 &&
         std::ranges::count(matrix.upper, 0.0) <= 1;
}

Eigenpairs closed_form_rows(const SecondDifference& axis, std::span<const double> weights,
                            std::span<const Index> rows) {
  Eigenpairs pairs;
  const double weight_unit = weights[0] / axis.weight(0);
  for (Index k = 0; k < axis.size; ++k) {
    pairs.values.push_back(axis.eigenvalue(k));
    const double norm = std::sqrt(axis.squared_norm(k) * weight_unit);
    for (const Index row : rows) pairs.vectors.push_back(axis.eigenvector(k, row) / norm);
  }
  return pairs;
}

Eigenpairs known_rows(const SharedPairs& known, std::span<const double> weights, std::span<const Index> rows) {
  const auto n = std::ssize(known.values);
  Eigenpairs pairs{known.values, std::vector<double>(n * rows.size())};
  for (Index r = 0; r < std::ssize(rows); ++r) {
    const Index place = std::ranges::lower_bound(known.rows, rows[r]) - known.rows.begin();
    const double root = std::sqrt(weights[rows[r]]);
    for (Index k = 0; k < n; ++k) {
      pairs.vectors[k * std::ssize(rows) + r] = (*known.vectors)[k * std::ssize(known.rows) + place] / root;
    }
  }
  return pairs;
}

/// The pivots D of -A - floor = L D L^T, found without a subtraction. They fix each eigenvalue to a few ulps of itself,
/// which the diagonal does not.
std::vector<double> pivots_of(const Tridiagonal& matrix, double floor) {
  std::vector<double> pivots(matrix.size());
  double kept = 0;  // the part of the last pivot that is not coupling, as a share of it
  for (Index i = 0; i < matrix.size(); ++i) {
    const double excess = matrix.excess[i] - floor + matrix.lower[i] * kept;
    pivots[i] = std::max(excess + matrix.upper[i], 0.0);
    kept = pivots[i] == 0 ? 0 : excess / pivots[i];
  }
  return pivots;
}

/// The ascending eigenvalues of -A - floor, as the squared singular values of L sqrt(D), with these rows of its
/// orthonormal eigenvectors. Each row takes O(n^2) time.
Eigenpairs bidiagonal_pairs(const Tridiagonal& matrix, double floor, std::span<const Index> rows) {
  const int n = static_cast<int>(matrix.size());
  const int count = static_cast<int>(rows.size());
  std::vector<double> diagonal = pivots_of(matrix, floor);
  std::vector<double> below(n);
  for (Index i = 0; i < n; ++i) {
    diagonal[i] = std::sqrt(diagonal[i]);
    if (diagonal[i] != 0 && i + 1 < n) below[i] = off_diagonal(matrix, i) / diagonal[i];
  }
  std::vector<double> columns(matrix.size() * count + 1);
  for (Index r = 0; r < count; ++r) columns[r * n + rows[r]] = 1;
  const int zero = 0;
  const int one = 1;
  int info = 0;
  double unused = 0;
  std::vector<double> work(4 * diagonal.size());
  dbdsqr_("L", &n, &zero, &zero, &count, diagonal.data(), below.data(), &unused, &one, &unused, &one, columns.data(),
          &n, work.data(), &info, 1);
  check(info, "dbdsqr");
  Eigenpairs pairs;
  for (Index k = n - 1; k >= 0; --k) {
    pairs.values.push_back(diagonal[k] * diagonal[k]);
    for (Index r = 0; r < count; ++r) pairs.vectors.push_back(columns[r * n + k]);
  }
  return pairs;
}

/// Orthonormal eigenvectors, each with the round-off of the largest eigenvalue over its own gap.
std::vector<double> divide_and_conquer(const Tridiagonal& matrix) {
  const Index size = matrix.size();
  const int n = static_cast<int>(size);
  std::vector<double> diagonal(size);
  std::vector<double> beside(size);
  for (Index i = 0; i < size; ++i) diagonal[i] = matrix.diagonal(i);
  for (Index i = 0; i + 1 < size; ++i) beside[i] = off_diagonal(matrix, i);
  std::vector<double> vectors(size * size);
  std::vector<double> work(1 + 4 * size + size * size);
  std::vector<int> integer_work(3 + 5 * size);
  const int work_size = static_cast<int>(work.size());
  const int integer_work_size = static_cast<int>(integer_work.size());
  int info = 0;
  dstevd_("V", &n, diagonal.data(), beside.data(), vectors.data(), &n, work.data(), &work_size, integer_work.data(),
          &integer_work_size, &info, 1);
  check(info, "dstevd");
  return vectors;
}

/// Whether V V^T keeps a vector that has a share of every row.
bool is_orthogonal(const std::vector<double>& vectors, Index n) {
  std::vector<double> probe(n);
  for (Index i = 0; i < n; ++i) probe[i] = std::cos(static_cast<double>(i * i));
  std::vector<double> rest = probe;
  for (const double* vector = vectors.data(); vector != vectors.data() + n * n; vector += n) {
    const double share = std::inner_product(probe.begin(), probe.end(), vector, 0.0);
    for (Index i = 0; i < n; ++i) rest[i] -= share * vector[i];
  }
  return std::ranges::all_of(rest, [](double value) { return std::abs(value) < 2e-11; });
}

/// Orthonormal eigenvectors for the eigenvalues `values` of -A - floor, by Dhillon and Parlett's relatively robust
/// representations, in O(n^2) time. LAPACK's driver starts from the diagonal, so its second half gets the pivots here.
/// That method fails on a few matrices.
std::optional<std::vector<double>> graded_vectors(Tridiagonal matrix, double floor, std::vector<double> values) {
  const Index size = matrix.size();
  const int n = static_cast<int>(size);
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const double unit = std::ldexp(1.0, -std::ilogb(values.back()));
  const double lift = values[0] < epsilon * values[1] ? values[1] : 0;  // The factors must be definite.
  matrix.scale(unit);
  std::vector<double> pivots = pivots_of(matrix, unit * (floor - lift));
  if (std::ranges::min(pivots) == 0) return std::nullopt;

  std::vector<double> multipliers(size);  // The last holds the factors' shift.
  for (Index i = 0; i + 1 < size; ++i) multipliers[i] = off_diagonal(matrix, i) / pivots[i];
  std::vector<double> errors(size);
  for (Index k = 0; k < size; ++k) {
    values[k] = unit * (values[k] + lift);
    errors[k] = 8 * epsilon * std::log2(2.0 * n) * values[k];
  }
  const double least = 0;
  const double largest = 2 * values.back();
  std::vector<double> gaps(size, values.back());
  for (Index k = 0; k + 1 < size; ++k) gaps[k] = std::max(0.0, values[k + 1] - values[k] - errors[k + 1] - errors[k]);
  std::vector<double> disks(2 * size, least);
  for (Index i = 0; i < size; ++i) disks[2 * i + 1] = values.back();
  std::vector<int> numbers(size);
  std::iota(numbers.begin(), numbers.end(), 1);
  const std::vector<int> blocks(size, 1);
  const std::vector<int> splits(size, n);
  const double least_pivot = 16 * std::numeric_limits<double>::min();
  const double cluster = 3e-3;
  std::array tolerances{std::sqrt(epsilon), 5e-3 * std::sqrt(epsilon)};
  const int one = 1;
  std::vector<double> vectors(size * size);
  std::vector<int> support(2 * size);
  std::vector<double> work(12 * size);
  std::vector<int> integer_work(7 * size);
  int info = 0;
  dlarrv_(&n, &least, &largest, pivots.data(), multipliers.data(), &least_pivot, splits.data(), &n, &one, &n, &cluster,
          tolerances.data(), &tolerances[1], values.data(), errors.data(), gaps.data(), blocks.data(), numbers.data(),
          disks.data(), vectors.data(), &n, support.data(), work.data(), integer_work.data(), &info);
  if (info != 0 || !is_orthogonal(vectors, size)) return std::nullopt;
  return vectors;
}

/// Whether ascending eigenvalues span far more than a uniform axis's, which is about n^2 / 3 times the lowest gap.
bool is_strongly_graded(const std::vector<double>& values) {
  const auto n = static_cast<double>(values.size());
  return n > 2 && values.back() - values[0] > 30 * n * n * (values[1] - values[0]);
}

/// As bidiagonal_pairs, by whichever method is fastest for so many rows and keeps the small eigenpairs.
Eigenpairs orthonormal_pairs(const Tridiagonal& matrix, double floor, std::span<const Index> rows) {
  constexpr std::size_t few_rows = 32;
  if (rows.size() <= few_rows) return bidiagonal_pairs(matrix, floor, rows);
  Eigenpairs pairs = bidiagonal_pairs(matrix, floor, {});
  const std::optional<std::vector<double>> all =
      is_strongly_graded(pairs.values) ? graded_vectors(matrix, floor, pairs.values) : divide_and_conquer(matrix);
  if (!all) return bidiagonal_pairs(matrix, floor, rows);
  pairs.vectors.reserve(matrix.size() * rows.size());
  for (Index k = 0; k < matrix.size(); ++k) {
    for (const Index row : rows) pairs.vectors.push_back((*all)[k * matrix.size() + row]);
  }
  return pairs;
}

Eigenpairs line_pairs(const Tridiagonal& matrix, std::span<const double> weights, std::span<const Index> rows) {
  const double floor = least_possible_eigenvalue(matrix);
  Eigenpairs pairs = orthonormal_pairs(matrix, floor, rows);
  std::vector<double> roots;
  for (const Index row : rows) roots.push_back(std::sqrt(weights[row]));
  for (Index k = 0; k < matrix.size(); ++k) {
    pairs.values[k] += floor;
    for (Index r = 0; r < std::ssize(rows); ++r) pairs.vectors[k * std::ssize(rows) + r] /= roots[r];
  }
  if (starts_with_lone_constant(matrix)) {  // Round-off has left it only nearly constant.
    pairs.values[0] = 0;
    std::fill_n(pairs.vectors.begin(), rows.size(),
                1 / std::sqrt(std::accumulate(weights.begin(), weights.end(), 0.0)));
  }
  return pairs;
}

/// A ring is a line, cut at its weakest link c, plus the term of rank one c (u[first] - u[last])^2.
Eigenpairs ring_pairs(const Tridiagonal& ring, std::span<const double> weights, std::span<const Index> rows) {
  const Index n = ring.size();
  Index first = 0;
  for (Index i = 1; i < n; ++i) first = std::abs(ring.lower[i]) < std::abs(ring.lower[first]) ? i : first;
  Tridiagonal line{ring.lower, ring.upper, ring.excess, false, std::nullopt};
  std::vector<double> line_weights(weights.begin(), weights.end());
  for (auto* values : {&line.lower, &line.upper, &line.excess, &line_weights}) {
    std::ranges::rotate(*values, values->begin() + first);
  }
  const double link = line_weights[0] * line.lower[0];
  line.excess.front() += 2 * std::min(std::exchange(line.lower.front(), 0), 0.0);
  line.excess.back() += 2 * std::min(std::exchange(line.upper.back(), 0), 0.0);

  std::vector<Index> line_rows;
  for (const Index row : rows) line_rows.push_back((row + n - first) % n);
  line_rows.insert(line_rows.end(), {0, n - 1});
  Eigenpairs pairs = line_pairs(line, line_weights, line_rows);
  const Index count = std::ssize(rows);
  std::vector<double> jumps(n);
  for (Index k = 0; k < n; ++k) {
    const double* vector = pairs.vectors.data() + k * (count + 2);
    jumps[k] = std::sqrt(std::abs(link)) * (vector[count] - (link < 0 ? -1 : 1) * vector[count + 1]);
    for (Index r = 0; r < count; ++r) pairs.vectors[k * count + r] = vector[r];
  }
  pairs.vectors.resize(n * count);
  return add_rank_one(std::move(pairs), std::move(jumps));
}

}  // namespace

Eigenpairs eigenvector_rows(const Tridiagonal& matrix, std::span<const double> weights, std::span<const Index> rows) {
  for (const SharedPairs& known : matrix.known.blocks) {
    const auto is_held = [&](Index row) { return std::ranges::binary_search(known.rows, row); };
    if (known.begin == 0 && known.end == matrix.size() && std::ranges::all_of(rows, is_held))
      return known_rows(known, weights, rows);
  }
  if (matrix.uniform) return closed_form_rows(*matrix.uniform, weights, rows);
  return matrix.cyclic ? ring_pairs(matrix, weights, rows) : line_pairs(matrix, weights, rows);
}

Eigenpairs eigenvectors(const Tridiagonal& matrix, std::span<const double> weights) {
  constexpr Index longest = 46000;  // LAPACK counts the n^2 + 4 n + 1 values of its workspace in 32 bits.
  const Index size = matrix.size();
  if (size > longest) {
    fail(ErrorCode::unsupported, "an axis of ", size, " points would need a dense transform, which takes at most ",
         longest, ". Make it or another axis uniform");
  }
  require_memory(32 * static_cast<double>(size) * static_cast<double>(size));
  std::vector<Index> rows(size);
  std::iota(rows.begin(), rows.end(), 0);
  Eigenpairs pairs = eigenvector_rows(matrix, weights, rows);
  if (!starts_with_lone_constant(matrix)) return pairs;

  const double whole = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::fill_n(pairs.vectors.begin(), size, 1 / std::sqrt(whole));
  for (Index k = 1; k < size; ++k) {
    const std::span vector(pairs.vectors.data() + k * size, size);
    const double mean = std::inner_product(vector.begin(), vector.end(), weights.begin(), 0.0) / whole;
    for (double& value : vector) value -= mean;
  }
  return pairs;
}

}  // namespace poisson3d::detail
