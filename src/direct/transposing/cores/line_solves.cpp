#include "direct/transposing/cores/line_solves.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "kernels/sweep/band.hpp"
#include "kernels/sweep/sweeps.hpp"
#include "linalg/pivoted_line.hpp"

namespace poisson3d::detail {
namespace {

constexpr double none = std::numeric_limits<double>::infinity();

template <class T>
class SweptLines final : public LineSolves<T> {
 public:
  SweptLines(const Tridiagonal& line, std::span<const double> shifts, const Toolkit& toolkit, int threads)
      : sweeps_({0, line.size(), line.cyclic, shifts, nullptr, threads, threads}, toolkit.target) {}

  double solve(const Coefficients<T>& coefficients, const Planes<T>& planes, int thread) override {
    sweeps_.solve(coefficients.line(), planes.with_modes(coefficients), thread);
    return 0;
  }

  [[nodiscard]] Index bytes() const override { return sweeps_.bytes(); }

 private:
  Sweeps<T> sweeps_;
};

/// For a line with outer couplings that needs no pivoting.
template <class T>
class BandSolves final : public LineSolves<T> {
 public:
  BandSolves(const Tridiagonal& line, std::span<const double> shifts, const Toolkit& toolkit, int threads)
      : shifts_(shifts.begin(), shifts.end()),
        kernel_(band_kernel<T>(toolkit.target)),
        work_(lines_at_once * band_work_entries(line.size(), line.reach()) * entry_width<T>, threads) {}

  double solve(const Coefficients<T>& coefficients, const Planes<T>& planes, int thread) override {
    const System& system = coefficients.system();
    for (Index first = 0; first < std::ssize(shifts_); first += lines_at_once) {
      kernel_({system.line.size(), system.line.reach(), coefficients.bands(), system.anchor,
               coefficients.modes(planes.tile), shifts_.data() + first,
               std::min(lines_at_once, std::ssize(shifts_) - first), planes.data + first * entry_width<T>,
               planes.stride, work_.of(thread)});
    }
    return 0;
  }

  [[nodiscard]] Index bytes() const override { return work_.bytes(); }

 private:
  /// Enough to hide the latency of a division, and few enough for their factors to stay in the cache.
  static constexpr Index lines_at_once = 4;

  std::vector<T> shifts_;
  BandKernel<T> kernel_;
  Scratch<T> work_;
};

/// A third transform leaves a division by t + s + its eigenvalue.
template <class T>
class Divisions final : public LineSolves<T> {
 public:
  Divisions(const Tridiagonal& line, std::span<const double> shifts, const Toolkit& toolkit, int threads)
      : shifts_(shifts.begin(), shifts.end()),
        transform_(plan_transform<T>(line, toolkit.target, toolkit.planning)),
        eigenvalues_(transform_->eigenvalues().begin(), transform_->eigenvalues().end()),
        kernels_(sweep_kernels<T>(toolkit.target)),
        batch_((line.size() + 1) * width),
        scratch_(columns_at_once * batch_ + transform_->work_entries() * width, threads) {}

  double solve(const Coefficients<T>& coefficients, const Planes<T>& planes, int thread) override {
    const Index n = std::ssize(eigenvalues_);
    T* batches = scratch_.of(thread);
    T* work = batches + columns_at_once * batch_;
    for (Index first = 0; first < std::ssize(shifts_); first += columns_at_once) {
      const Index count = std::min(columns_at_once, std::ssize(shifts_) - first);
      const auto each_entry = [&](const auto& move) {
        for (Index l = 0; l < n; ++l) {
          T* row = planes.data + l * planes.stride + first * width;
          for (Index r = 0; r < count; ++r) move(row + r * width, batches + r * batch_ + l * width);
        }
      };
      each_entry([](const T* stored, T* packed) { std::memcpy(packed, stored, entry_bytes); });
      for (Index r = 0; r < count; ++r) {
        T* batch = batches + r * batch_;
        const auto offset = static_cast<T>(shifts_[first + r] + coefficients.system().shift);
        transform_->to_modes(batch, work);
        kernels_.divide(batch, n, coefficients.modes(planes.tile), offset, eigenvalues_.data());
        transform_->to_points(batch, work);
      }
      each_entry([](T* stored, const T* packed) { std::memcpy(stored, packed, entry_bytes); });
    }
    return 0;
  }

  double least_eigenvalue(const Coefficients<T>& coefficients, Index tile, int /*thread*/) override {
    double least = none;
    for (const double t : coefficients.exact_modes(tile)) {
      for (const double s : shifts_) {
        const double others = t + s + coefficients.system().shift;
        for (const double own : transform_->eigenvalues()) least = std::min(least, std::abs(others + own));
      }
    }
    return least;
  }

  [[nodiscard]] Index bytes() const override { return scratch_.bytes(); }

 private:
  static constexpr Index width = entry_width<T>;
  static constexpr Index columns_at_once = 8;

  std::vector<double> shifts_;
  std::unique_ptr<const Transform<T>> transform_;
  std::vector<T> eigenvalues_;
  SweepKernels<T> kernels_;
  Index batch_;
  Scratch<T> scratch_;
};

/// Tiles whose lines are all safely dominant are swept, since that is many times faster.
template <class T>
class PivotedLines final : public LineSolves<T> {
 public:
  PivotedLines(const Tridiagonal& line, std::span<const double> shifts, const Toolkit& toolkit, int threads)
      : shifts_(shifts.begin(), shifts.end()),
        lines_(threads, PivotedLine(line.size(), line.cyclic, line.reach())),
        sweeps_(line, shifts, toolkit, threads) {}

  double solve(const Coefficients<T>& coefficients, const Planes<T>& planes, int thread) override {
    const System& system = coefficients.system();
    const std::span<const double> modes = coefficients.exact_modes(planes.tile);
    const double least_shift = std::ranges::min(shifts_);
    const auto dominant = [&](double t) { return least_excess(system, t) + least_shift >= system.cancelling; };
    if (std::ranges::all_of(modes, dominant)) return sweeps_.solve(coefficients, planes, thread);

    PivotedLine& line = lines_[thread];
    const std::span<double> values = line.values();
    double worst = 0;
    for (Index r = 0; r < std::ssize(shifts_); ++r) {
      for (Index lane = 0; lane < entry_width<T>; ++lane) {
        T* column = planes.data + r * entry_width<T> + lane;
        for (Index l = 0; l < std::ssize(values); ++l) values[l] = column[l * planes.stride];
        if (is_mean_line(system, modes[lane], shifts_[r])) std::ranges::fill(values, 0);
        if (std::ranges::any_of(values, [](double value) { return value != 0; })) {
          worst =
              std::max(worst, line.factor(system.line, system.weight, modes[lane], shifts_[r], -1) ? line.solve() : 1);
        }
        for (Index l = 0; l < std::ssize(values); ++l) column[l * planes.stride] = static_cast<T>(values[l]);
      }
    }
    return worst;
  }

  double least_eigenvalue(const Coefficients<T>& coefficients, Index tile, int thread) override {
    const System& system = coefficients.system();
    PivotedLine& line = lines_[thread];
    double least = none;
    for (const double t : coefficients.exact_modes(tile)) {
      const double excess = least_excess(system, t);
      for (const double s : shifts_) {
        if (excess + s >= std::min(least, system.cancelling) || is_mean_line(system, t, s)) continue;
        least = std::min(least, line.factor(system.line, system.weight, t, s, -1) ? line.least_eigenvalue() : 0);
      }
    }
    return least;
  }

  [[nodiscard]] Index bytes() const override { return sweeps_.bytes(); }

 private:
  /// A lower bound on the line's eigenvalues before the shift, if its couplings are positive.
  static double least_excess(const System& system, double t) {
    double least = none;
    for (Index i = 0; i < system.line.size(); ++i) {
      if (system.line.lower[i] < 0 || system.line.upper[i] < 0 || system.line.reach() > 1) return -none;
      least = std::min(least, system.line.excess[i] + t * system.weight[i]);
    }
    return least;
  }

  /// ConstantMode solves this line.
  static bool is_mean_line(const System& system, double t, double s) {
    return t == 0 && s == 0 && system.has_mean_line() && system.mean_line_direction == along_line;
  }

  std::vector<double> shifts_;
  std::vector<PivotedLine> lines_;
  SweptLines<T> sweeps_;
};

}  // namespace

template <class T>
std::unique_ptr<LineSolves<T>> line_solves(CoreKind kind, const System& system, std::span<const double> shifts,
                                           const Toolkit& toolkit, int threads) {
  if (kind == CoreKind::banded) return std::make_unique<BandSolves<T>>(system.line, shifts, toolkit, threads);
  if (kind == CoreKind::pivoted) return std::make_unique<PivotedLines<T>>(system.line, shifts, toolkit, threads);
  if (kind == CoreKind::diagonal)
    return std::make_unique<Divisions<T>>(system.line_without_shift, shifts, toolkit, threads);
  return std::make_unique<SweptLines<T>>(system.line, shifts, toolkit, threads);
}

template std::unique_ptr<LineSolves<double>> line_solves(CoreKind, const System&, std::span<const double>,
                                                         const Toolkit&, int);
template std::unique_ptr<LineSolves<float>> line_solves(CoreKind, const System&, std::span<const double>,
                                                        const Toolkit&, int);

}  // namespace poisson3d::detail
