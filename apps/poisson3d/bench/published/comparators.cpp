#include "bench/published/comparators.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

// Line j obeys E u[j] - u[j-1] - u[j+1] = g[j], where E = tridiag(-1, 4, -1). Eliminating lines until those that are
// left lie h apart gives the same equation with E_h, where E_2h = E_h^2 - 2, so that
//   E_h = product over k < h of (E - 2 cos((2k + 1) pi / 2h)).
namespace poisson3d::app::bench {
namespace {

int intervals(const Square& grid) { return static_cast<int>(grid.size()) - 1; }

Square zeros(int n) { return {static_cast<std::size_t>(n + 1), Line(n + 1)}; }

double factor_diagonal(int k, int h) { return 4 - 2 * std::cos((2 * k + 1) * std::numbers::pi / (2 * h)); }

Line sum(Line a, const Line& b, const Line& c) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += b[i] + c[i];
  return a;
}

/// E_h x
Line multiply(int h, Line x) {
  Line product(x.size());
  for (int k = 0; k < h; ++k) {
    const double diagonal = factor_diagonal(k, h);
    for (std::size_t i = 1; i + 1 < x.size(); ++i) product[i] = diagonal * x[i] - x[i - 1] - x[i + 1];
    x.swap(product);
  }
  return x;
}

/// E_h^-1 x, by Gaussian elimination on each factor.
Line divide(int h, Line x) {
  const std::size_t n = x.size() - 1;
  Line inverse_pivot(n);
  for (int k = 0; k < h; ++k) {
    const double diagonal = factor_diagonal(k, h);
    for (std::size_t i = 1; i < n; ++i) {
      inverse_pivot[i] = 1 / (diagonal - inverse_pivot[i - 1]);
      x[i] = (x[i] + x[i - 1]) * inverse_pivot[i];
    }
    for (std::size_t i = n - 1; i > 0; --i) x[i] += inverse_pivot[i] * x[i + 1];
  }
  return x;
}

/// p + E_h^-1 x
Line add_quotient(Line p, int h, const Line& x) {
  const Line quotient = divide(h, x);
  for (std::size_t i = 0; i < p.size(); ++i) p[i] += quotient[i];
  return p;
}

}  // namespace

Relaxation optimal_sor(const Square& g, double tolerance) {
  const int n = intervals(g);
  const double omega = 2 / (1 + std::sin(std::numbers::pi / n));
  Relaxation result{zeros(n)};
  Square& u = result.u;
  for (double largest = tolerance; largest >= tolerance; ++result.iterations) {
    largest = 0;
    for (int j = 1; j < n; ++j) {
      for (int i = 1; i < n; ++i) {
        // The value just changed comes last, so that the rest of the sum need not wait for it.
        const double residual = g[j][i] - 4 * u[j][i] + u[j - 1][i] + u[j + 1][i] + u[j][i + 1] + u[j][i - 1];
        u[j][i] += omega / 4 * residual;
        largest = std::max(largest, std::abs(residual));
      }
    }
  }
  return result;
}

// The reduced right side is kept as E_h p + q, and never formed.
Square buneman(const Square& g) {
  const int n = intervals(g);
  Square p = zeros(n);
  Square q = g;
  for (int h = 1; h < n / 2; h *= 2) {
    for (int j = 2 * h; j < n; j += 2 * h) {
      p[j] = add_quotient(p[j], h, sum(q[j], p[j - h], p[j + h]));
      for (int i = 1; i < n; ++i) q[j][i] = q[j - h][i] + q[j + h][i] + 2 * p[j][i];
    }
  }
  Square u = zeros(n);
  for (int h = n / 2; h > 0; h /= 2) {
    for (int j = h; j < n; j += 2 * h) u[j] = add_quotient(p[j], h, sum(q[j], u[j - h], u[j + h]));
  }
  return u;
}

// The reduced right side is E_h g[j] + g[j-h] + g[j+h]. E_h grows as 5.8^h, and swamps the smooth part of g.
Square unstabilised_reduction(const Square& g) {
  const int n = intervals(g);
  Square reduced = g;
  for (int h = 1; h < n / 2; h *= 2) {
    for (int j = 2 * h; j < n; j += 2 * h) reduced[j] = sum(multiply(h, reduced[j]), reduced[j - h], reduced[j + h]);
  }
  Square u = zeros(n);
  for (int h = n / 2; h > 0; h /= 2) {
    for (int j = h; j < n; j += 2 * h) u[j] = divide(h, sum(reduced[j], u[j - h], u[j + h]));
  }
  return u;
}

}  // namespace poisson3d::app::bench
