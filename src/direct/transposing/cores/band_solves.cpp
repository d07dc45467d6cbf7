#include <algorithm>
#include <vector>

#include "direct/transposing/cores/line_solves.hpp"

namespace poisson3d::detail {
namespace {

template <class T>
class BandSolves final : public LineSolves<T> {
 public:
  BandSolves(const Tridiagonal& line, std::span<const double> shifts, const Toolkit<T>& toolkit, int threads)
      : shifts_(shifts.begin(), shifts.end()),
        kernel_(toolkit.reduction_kernels.solve_bands),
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

  double least_eigenvalue(const Coefficients<T>& /*coefficients*/, Index /*tile*/, int /*thread*/) override {
    return std::numeric_limits<double>::infinity();
  }
  [[nodiscard]] Index bytes() const override { return work_.bytes(); }

 private:
  /// Enough to hide the latency of a division, and few enough for their factors to stay in the cache.
  static constexpr Index lines_at_once = 4;

  std::vector<T> shifts_;
  void (*kernel_)(const BandLines<T>& lines);
  Scratch<T> work_;
};

}  // namespace

template <class T>
std::unique_ptr<LineSolves<T>> band_solves(const Tridiagonal& line, std::span<const double> shifts,
                                           const Toolkit<T>& toolkit, int threads) {
  return std::make_unique<BandSolves<T>>(line, shifts, toolkit, threads);
}

template std::unique_ptr<LineSolves<double>> band_solves(const Tridiagonal&, std::span<const double>,
                                                         const Toolkit<double>&, int);
template std::unique_ptr<LineSolves<float>> band_solves(const Tridiagonal&, std::span<const double>,
                                                        const Toolkit<float>&, int);

}  // namespace poisson3d::detail
