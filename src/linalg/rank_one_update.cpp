#include "linalg/rank_one_update.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "linalg/lapack.hpp"

// The new eigenvalues are the roots of 1 + sum over k of z[k]^2 / (d[k] - x), one above each d[k], and the eigenvectors
// are z[k] / (d[k] - x). Gu and Eisenstat (1994) make those orthogonal by finding the z for which the roots are exact.
namespace poisson3d::detail {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// x = pole + offset, where the pole is the nearest d.
struct Root {
  double pole;
  double offset;

  [[nodiscard]] double minus(double d) const { return (pole - d) + offset; }
};

/// Root j, by Newton's method within a bracket. The equation is multiplied by the offset, which removes its pole.
Root root_above(Index j, const std::vector<double>& d, const std::vector<double>& z) {
  const Index n = std::ssize(d);
  const auto rest = [&](Index own, double offset) {
    std::array<double, 2> value_and_slope{1, 0};
    for (Index k = 0; k < n; ++k) {
      const double ratio = k == own ? 0 : z[k] / ((d[k] - d[own]) - offset);
      value_and_slope = {value_and_slope[0] + z[k] * ratio, value_and_slope[1] + ratio * ratio};
    }
    return value_and_slope;
  };
  double high = j + 1 < n ? (d[j + 1] - d[j]) / 2 : 2 * std::inner_product(z.begin(), z.end(), z.begin(), 0.0);
  const Index own = j + 1 < n && high * rest(j, high)[0] < z[j] * z[j] ? j + 1 : j;
  const double sign = own == j ? 1 : -1;
  double low = std::numeric_limits<double>::min();
  double size = high / 2;
  for (int step = 0; step < 200 && high - low > epsilon * high; ++step) {
    const auto [value, slope] = rest(own, sign * size);
    const double excess = sign * size * value - z[own] * z[own];
    (excess > 0 ? high : low) = size;
    const double next = (z[own] * z[own] + size * size * slope) / (sign * value + size * slope);
    if (std::abs(next - size) <= 2 * epsilon * size) break;
    size = step < 30 && next > low && next < high ? next : std::sqrt(low) * std::sqrt(high);
  }
  return {d[own], sign * size};
}

/// The pairs that the update changes. Of equal eigenvalues, a rotation leaves only one.
std::vector<Index> coupled_pairs(Eigenpairs& pairs, std::vector<double>& z) {
  const Index rows = std::ssize(pairs.vectors) / std::ssize(z);
  std::vector<Index> coupled;
  for (Index k = 0; k < std::ssize(z); ++k) {
    if (std::abs(z[k]) < 1e-70) continue;
    if (coupled.empty() || pairs.values[k] - pairs.values[coupled.back()] > 4 * epsilon * std::abs(pairs.values[k])) {
      coupled.push_back(k);
      continue;
    }
    const Index twin = coupled.back();
    const double length = std::hypot(z[twin], z[k]);
    const double cosine = z[twin] / length;
    const double sine = z[k] / length;
    for (Index r = 0; r < rows; ++r) {
      double& kept = pairs.vectors[twin * rows + r];
      double& freed = pairs.vectors[k * rows + r];
      const double turned = cosine * kept + sine * freed;
      freed = cosine * freed - sine * kept;
      kept = turned;
    }
    z[twin] = length;
  }
  return coupled;
}

Eigenpairs sorted(const Eigenpairs& pairs) {
  const Index rows = std::ssize(pairs.vectors) / std::ssize(pairs.values);
  std::vector<Index> order(pairs.values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index k) { return pairs.values[k]; });
  Eigenpairs result;
  result.vectors.reserve(pairs.vectors.size());
  for (const Index k : order) {
    result.values.push_back(pairs.values[k]);
    const auto vector = pairs.vectors.begin() + k * rows;
    result.vectors.insert(result.vectors.end(), vector, vector + rows);
  }
  return result;
}

}  // namespace

Eigenpairs add_rank_one(Eigenpairs pairs, std::vector<double> z) {
  const double largest = std::max({-pairs.values.front(), pairs.values.back(), 1e-300});
  const double unit = std::ldexp(1.0, std::ilogb(largest) / 2);
  for (double& value : z) value /= unit;
  const std::vector<Index> coupled = coupled_pairs(pairs, z);
  const int count = static_cast<int>(coupled.size());
  const int rows = static_cast<int>(pairs.vectors.size() / z.size());
  std::vector<double> d;
  std::vector<double> pull;
  std::vector<double> basis;
  for (const Index k : coupled) {
    d.push_back(pairs.values[k] / (unit * unit));
    pull.push_back(z[k]);
    basis.insert(basis.end(), pairs.vectors.begin() + k * rows, pairs.vectors.begin() + (k + 1) * rows);
  }
  std::vector<Root> roots(count);
  for (Index j = 0; j < count; ++j) roots[j] = root_above(j, d, pull);
  for (Index k = 0; k < count; ++k) {
    double square = roots[count - 1].minus(d[k]);
    for (Index j = 0; j + 1 < count; ++j) square *= roots[j].minus(d[k]) / (d[j < k ? j : j + 1] - d[k]);
    pull[k] = std::copysign(std::sqrt(square), pull[k]);
  }

  constexpr int at_once = 64;
  std::vector<double> mixtures(Index{at_once} * count);
  std::vector<double> mixed(Index{at_once} * rows);
  for (int first = 0; first < count; first += at_once) {
    const int columns = std::min(at_once, count - first);
    for (Index j = 0; j < columns; ++j) {
      double* mixture = mixtures.data() + j * count;
      for (Index k = 0; k < count; ++k) mixture[k] = pull[k] / roots[first + j].minus(d[k]);
      const double length = std::sqrt(std::inner_product(mixture, mixture + count, mixture, 0.0));
      for (Index k = 0; k < count; ++k) mixture[k] /= length;
    }
    const double one = 1;
    const double zero = 0;
    dgemm_("N", "N", &rows, &columns, &count, &one, basis.data(), &rows, mixtures.data(), &count, &zero, mixed.data(),
           &rows, 1, 1);
    for (Index j = 0; j < columns; ++j) {
      pairs.values[coupled[first + j]] = roots[first + j].minus(0) * unit * unit;
      std::copy_n(mixed.data() + j * rows, rows, pairs.vectors.data() + coupled[first + j] * rows);
    }
  }
  return sorted(pairs);
}

}  // namespace poisson3d::detail
