#include "bench/six_transpose.hpp"

#include <fftw3.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <utility>

#include "common/errors.hpp"

#if defined(__x86_64__) && defined(__GLIBC__)
#define POISSON3D_WIDEST_VECTORS __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define POISSON3D_WIDEST_VECTORS
#endif

namespace poisson3d::app::bench {
namespace {

template <class T>
struct Fftw;

#define POISSON3D_FFTW_PRECISION(real, prefix)                         \
  template <>                                                          \
  struct Fftw<real> {                                                  \
    using Complex = prefix##_complex;                                  \
    using Plan = prefix##_plan;                                        \
    static constexpr auto plan_from_real = prefix##_plan_many_dft_r2c; \
    static constexpr auto plan_to_real = prefix##_plan_many_dft_c2r;   \
    static constexpr auto plan_complex = prefix##_plan_many_dft;       \
    static constexpr auto from_real = prefix##_execute_dft_r2c;        \
    static constexpr auto to_real = prefix##_execute_dft_c2r;          \
    static constexpr auto complex = prefix##_execute_dft;              \
    static constexpr auto destroy = prefix##_destroy_plan;             \
  }
POISSON3D_FFTW_PRECISION(double, fftw);
POISSON3D_FFTW_PRECISION(float, fftwf);

template <class T>
auto* as_complex(T* values) {
  return reinterpret_cast<typename Fftw<T>::Complex*>(values);
}

template <class T>
auto as_plan(const std::shared_ptr<void>& plan) {
  return static_cast<typename Fftw<T>::Plan>(plan.get());
}

/// Lines along z that are swept together, so that the way down finds them and their pivots in the cache.
constexpr Index strip_width = 256;

/// `width` adjacent lines, whose levels are `stride` apart.
template <class T>
struct Strip {
  T* values;
  T* pivots;
  const T* eigenvalues;
  Index width;
  Index stride;
  T scale;
};

/// Thomas's algorithm. A line whose eigenvalue is 0 is singular, and gets 0 at the top.
template <class T>
[[gnu::always_inline]] inline void sweep_strip(const Strip<T>& strip, const std::vector<double>& points,
                                               const std::vector<double>& edges) {
  const auto [values, pivots, eigenvalues, width, stride, scale] = strip;
  const Index levels = std::ssize(points);
  std::fill_n(pivots, width, T{0});
  for (Index k = 0; k < levels; ++k) {
    const auto rho = static_cast<T>(points[k]);
    const auto below = static_cast<T>(k > 0 ? edges[k] : 0);
    const auto above = static_cast<T>(k + 1 < levels ? edges[k + 1] : 0);
    T* u = values + k * stride;
    const T* u_below = k > 0 ? u - stride : pivots;
    T* ratios = pivots + (k + 1) * strip_width;
    const T* ratios_below = ratios - strip_width;
    const T* t = eigenvalues;
    const T factor = scale;
    const T pinned = k + 1 == levels ? 1 : 0;
    const Index count = width;
#pragma omp simd
    for (Index m = 0; m < count; ++m) {
      const T inverse = 1 / (rho * t[m] - above - below * (1 + ratios_below[m]) - (t[m] == 0 ? pinned : 0));
      ratios[m] = above * inverse;
      u[m] = (factor * u[m] - below * u_below[m]) * inverse;
    }
  }
  for (Index k = levels - 2; k >= 0; --k) {
    T* u = values + k * stride;
    const T* u_above = u + stride;
    const T* ratios = pivots + (k + 1) * strip_width;
    const Index count = width;
#pragma omp simd
    for (Index m = 0; m < count; ++m) u[m] -= ratios[m] * u_above[m];
  }
}

POISSON3D_WIDEST_VECTORS void sweep(const Strip<double>& strip, const std::vector<double>& points,
                                    const std::vector<double>& edges) {
  sweep_strip(strip, points, edges);
}

POISSON3D_WIDEST_VECTORS void sweep(const Strip<float>& strip, const std::vector<double>& points,
                                    const std::vector<double>& edges) {
  sweep_strip(strip, points, edges);
}

template <class T>
void remove_mean(T* line, Index count, Index stride) {
  double sum = 0;
  for (Index k = 0; k < count; ++k) sum += line[k * stride];
  for (Index k = 0; k < count; ++k) line[k * stride] -= static_cast<T>(sum / static_cast<double>(count));
}

// The x modes 0 and nx / 2 are real, so they travel as one complex column a + i b. Its transform along y is A + i B,
// and these two take that to A[j] in row j and B[j] in row ny - j, and back. Rows 0 and ny / 2 are right as they are.
template <class T>
void separate_real_modes(T* plane, Index ny, Index row_length) {
  for (Index j = 1; j < ny / 2; ++j) {
    auto& low = *reinterpret_cast<std::complex<T>*>(plane + j * row_length);
    auto& high = *reinterpret_cast<std::complex<T>*>(plane + (ny - j) * row_length);
    const std::complex<T> half_difference = (low - std::conj(high)) / T{2};
    low -= half_difference;
    high = {half_difference.imag(), -half_difference.real()};
  }
}

template <class T>
void join_real_modes(T* plane, Index ny, Index row_length) {
  for (Index j = 1; j < ny / 2; ++j) {
    auto& low = *reinterpret_cast<std::complex<T>*>(plane + j * row_length);
    auto& high = *reinterpret_cast<std::complex<T>*>(plane + (ny - j) * row_length);
    const std::complex<T> i_times_b{-high.imag(), high.real()};
    high = std::conj(low - i_times_b);
    low += i_times_b;
  }
}

}  // namespace

void require_six_transposes(const Indices& cells, const Indices& parts) {
  const auto [nx, ny, nz] = cells;
  const auto [px, py, pz] = parts;
  if (pz != 1) refuse("the six-transpose solver does not split z: give --layout tiles or slabs");
  if (nx % px != 0 || ny % px != 0 || nz % px != 0 || ny % py != 0 || nx % (2 * py) != 0 || ny % 2 != 0) {
    refuse(
        "on {0} x {1} ranks, the six-transpose solver needs {0} to divide nx, ny and nz, {1} to divide ny and "
        "nx / 2, and an even ny",
        px, py);
  }
  constexpr double longest_message = std::numeric_limits<int>::max();
  const double share = sizeof(double) * static_cast<double>(Box{{}, {nx / px, ny / py, nz}}.count());
  for (const Index group : {px, py}) {
    if (group > 1 && share / static_cast<double>(group) > longest_message) {
      refuse("the six-transpose solver's messages would be too long for MPI_Alltoall: use more ranks");
    }
  }
}

template <class T>
SixTransposeSolver<T>::SixTransposeSolver(const Problem& problem, const Indices& parts, int rank, int threads)
    : cells_(problem.extents()),
      density_points_(problem.axes[2].definition().density_points),
      density_edges_(problem.axes[2].definition().density_edges),
      threads_(threads),
      along_x_(parts[0], rank / parts[0]),
      along_y_(parts[1], rank % parts[0]),
      count_(problem.box().count() / (parts[0] * parts[1])),
      has_real_modes_(rank / parts[0] == 0),
      has_constant_mode_(rank == 0),
      arrays_{labelled::Field<T>({count_, 1, 1}), labelled::Field<T>({count_, 1, 1})} {
  const auto [nx, ny, nz] = cells_;
  const Index plane = std::max((nx + 2) * (ny / parts[1]), (nz + 1) * strip_width);
  for (int n = 0; n < 2 * threads; ++n) planes_.emplace_back(Indices{plane, 1, 1});
  plan_transforms();
  tabulate_eigenvalues(rank / parts[0] * (nx / 2 / parts[1]), rank % parts[0] * (ny / parts[0]));
}

template <class T>
void SixTransposeSolver<T>::plan_transforms() {
  using F = Fftw<T>;
  const int nx = static_cast<int>(cells_[0]);
  const int ny = static_cast<int>(cells_[1]);
  const int rows = ny / static_cast<int>(along_y_.size());
  const int columns = nx / 2 / static_cast<int>(along_y_.size());
  T* in = planes_[0].values().data();
  T* out = planes_[1].values().data();
  constexpr unsigned flags = FFTW_MEASURE | FFTW_DESTROY_INPUT;
  const auto held = [](typename F::Plan plan) {
    if (plan == nullptr) fail("FFTW cannot plan the six-transpose solver's transforms");
    return Plan(plan, F::destroy);
  };
  const int half = nx / 2 + 1;
  x_plans_ = {held(F::plan_from_real(1, &nx, rows, in, nullptr, 1, nx, as_complex(out), nullptr, 1, half, flags)),
              held(F::plan_to_real(1, &nx, rows, as_complex(in), nullptr, 1, half, out, nullptr, 1, nx, flags))};
  for (const int sign : {FFTW_FORWARD, FFTW_BACKWARD}) {
    y_plans_[sign == FFTW_FORWARD ? 0 : 1] = held(F::plan_complex(1, &ny, columns, as_complex(in), nullptr, columns, 1,
                                                                  as_complex(out), nullptr, columns, 1, sign, flags));
  }
}

template <class T>
void SixTransposeSolver<T>::tabulate_eigenvalues(Index first_column, Index first_row) {
  const auto [nx, ny, nz] = cells_;
  const auto eigenvalue = [](Index mode, Index n) {
    return -4 * std::pow(std::sin(std::numbers::pi * static_cast<double>(mode) / static_cast<double>(n)), 2);
  };
  for (Index j = first_row; j < first_row + ny / along_x_.size(); ++j) {
    for (Index real = 0; real < nx / along_y_.size(); ++real) {
      const Index column = first_column + real / 2;
      const bool is_last_mode = column == 0 && (j % (ny / 2) == 0 ? real == 1 : j > ny / 2);
      eigenvalues_.push_back(static_cast<T>(eigenvalue(is_last_mode ? nx / 2 : column, nx) + eigenvalue(j, ny)));
    }
  }
}

template <class T>
T* SixTransposeSolver<T>::spare(const T* in_use) {
  return arrays_[in_use == arrays_[0].values().data() ? 1 : 0].values().data();
}

template <class T>
void SixTransposeSolver<T>::lap(Report& report, double StageSeconds::*stage) {
  const double before = std::exchange(last_lap_, cluster_seconds());
  report.seconds.*stage += last_lap_ - before;
  report.seconds.total += last_lap_ - before;
}

/// Returns where the result is: within one rank, that is `from`. The time until now goes to `stage`.
template <class T>
const T* SixTransposeSolver<T>::transpose(const AllToAll& ranks, const T* from, T* to, Report& report,
                                          double StageSeconds::*stage) {
  lap(report, stage);
  if (ranks.size() == 1) return from;
  const Index bytes = count_ * static_cast<Index>(sizeof(T));
  ranks.run(from, to, bytes);
  lap(report, &StageSeconds::communication);
  report.sent.bytes += bytes - bytes / ranks.size();
  report.sent.messages += ranks.size() - 1;
  return to;
}

/// Unpacks each plane, calls transform(it, another), and packs the other.
template <class T>
template <class Transform>
void SixTransposeSolver<T>::each_plane(const T* from, const Pieces& read, T* to, const Pieces& written,
                                       const Transform& transform) {
  const Index planes = cells_[2] / along_x_.size();
  const Index plane_size = count_ / planes;
  // Calls copy(offset in the array, offset in the plane, count) for each run of plane k.
  const auto each_run = [&](const Pieces& pieces, Index k, const auto& copy) {
    const Index piece = plane_size / pieces.parts;
    const Index runs = pieces.cut_along_rows ? pieces.rows : 1;
    const Index run = piece / runs;
    for (Index part = 0; part < pieces.parts; ++part) {
      for (Index row = 0; row < runs; ++row) {
        copy((part * planes + k) * piece + row * run, row * pieces.length + part * run, run);
      }
    }
  };
#pragma omp parallel for schedule(static) num_threads(threads_)
  for (Index k = 0; k < planes; ++k) {
    const Index thread = omp_get_thread_num();
    T* in = planes_[2 * thread].values().data();
    T* out = planes_[2 * thread + 1].values().data();
    each_run(read, k, [&](Index array, Index plane, Index run) { std::copy_n(from + array, run, in + plane); });
    transform(in, out);
    each_run(written, k, [&](Index array, Index plane, Index run) { std::copy_n(out + plane, run, to + array); });
  }
}

template <class T>
void SixTransposeSolver<T>::solve_lines(T* modes) {
  const Index stride = std::ssize(eigenvalues_);
  const auto scale = static_cast<T>(1 / static_cast<double>(cells_[0] * cells_[1]));
  if (has_constant_mode_) remove_mean(modes, cells_[2], stride);
#pragma omp parallel for schedule(static) num_threads(threads_)
  for (Index first = 0; first < stride; first += strip_width) {
    const Index thread = omp_get_thread_num();
    sweep(Strip<T>{modes + first, planes_[2 * thread].values().data(), eigenvalues_.data() + first,
                   std::min(strip_width, stride - first), stride, scale},
          density_points_, density_edges_);
  }
  if (has_constant_mode_) remove_mean(modes, cells_[2], stride);
}

template <class T>
Report SixTransposeSolver<T>::solve(const T* rhs, T* solution) {
  using F = Fftw<T>;
  const Index nx = cells_[0];
  const Index ny = cells_[1];
  const Index px = along_x_.size();
  const Index py = along_y_.size();
  const Index rows = ny / py;
  const Index columns = nx / py;  // counted in real numbers
  const Pieces x_lines{px, rows, nx, true};
  const Pieces x_modes{py, rows, nx + 2, true};
  const Pieces y_lines{py, ny, columns, false};
  const Pieces y_modes{px, ny, columns, false};

  Report report;
  last_lap_ = cluster_seconds();
  const T* values = rhs;
  T* result = nullptr;
  const auto step = [&](const AllToAll& ranks, double StageSeconds::*stage) {
    values = transpose(ranks, values, spare(values), report, stage);
    result = spare(values);
  };
  const auto transform = [&](const Pieces& read, const Pieces& written, const auto& work) {
    each_plane(values, read, result, written, work);
    values = result;
  };

  step(along_x_, &StageSeconds::forward);
  transform(x_lines, x_modes, [&](T* in, T* out) {
    F::from_real(as_plan<T>(x_plans_[0]), in, as_complex(out));
    for (T* row = out; row < out + rows * (nx + 2); row += nx + 2) row[1] = row[nx];
  });
  step(along_y_, &StageSeconds::forward);
  transform(y_lines, y_modes, [&](T* in, T* out) {
    F::complex(as_plan<T>(y_plans_[0]), as_complex(in), as_complex(out));
    if (has_real_modes_) separate_real_modes(out, ny, columns);
  });
  step(along_x_, &StageSeconds::modes);
  solve_lines(spare(result));  // which is `values`
  step(along_x_, &StageSeconds::modes);
  transform(y_modes, y_lines, [&](T* in, T* out) {
    if (has_real_modes_) join_real_modes(in, ny, columns);
    F::complex(as_plan<T>(y_plans_[1]), as_complex(in), as_complex(out));
  });
  step(along_y_, &StageSeconds::modes);
  if (px == 1) result = solution;
  transform(x_modes, x_lines, [&](T* in, T* out) {
    for (T* row = in; row < in + rows * (nx + 2); row += nx + 2) {
      row[nx] = std::exchange(row[1], 0);
      row[nx + 1] = 0;
    }
    F::to_real(as_plan<T>(x_plans_[1]), as_complex(in), out);
  });
  transpose(along_x_, values, solution, report, &StageSeconds::backward);
  return report;
}

template class SixTransposeSolver<double>;
template class SixTransposeSolver<float>;

}  // namespace poisson3d::app::bench
