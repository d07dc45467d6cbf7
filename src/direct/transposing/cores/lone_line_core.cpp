#include "direct/transposing/cores/core.hpp"

namespace poisson3d::detail {
namespace {

/// The recurrences of sweep/line_matrix.hpp on single values. In lanes one line would take eight times the memory.
template <class T>
class LoneLineCore final : public Core<T> {
 public:
  LoneLineCore(const System& system, const Workspace<T>& workspace)
      : x_(workspace.share.box.empty() ? nullptr : workspace.tiles.data()),
        shift_(static_cast<T>(system.reduced.excess[0])),
        couplings_(x_ ? system.line.size() : 0),
        spikes_(x_ && system.line.cyclic ? system.line.size() : 0) {}

  double solve(const Coefficients<T>& coefficients, Stopwatch& /*watch*/) override {
    if (x_ == nullptr) return 0;
    const LineMatrix<T>& line = coefficients.line();
    const T t = coefficients.modes(0)[0];
    const auto own = [&](Index i) {
      return line.excess[i] + t * line.weight[i] + shift_ + (i == line.anchor && t + shift_ == 0 ? T{1} : T{0});
    };
    const Index open_rows = line.cyclic ? line.size - 1 : line.size;
    T kept = 1;
    T y = 0;
    T spike = 1;
    T z = 0;
    T w = line.upper[line.size - 1];
    T sum_of_wy = 0;
    T sum_of_wz = 0;
    for (Index i = 0; i < open_rows; ++i) {
      const T excess = own(i) + line.lower[i] * kept;
      const T inverse = 1 / (excess + line.upper[i]);
      kept = excess * inverse;
      x_[i] = y = (x_[i] + line.lower[i] * y) * inverse;
      couplings_.data()[i] = line.upper[i] * inverse;
      if (!line.cyclic) continue;
      spikes_.data()[i] = spike = line.lower[i] * spike * inverse;
      z = (own(i) + line.lower[i] * z) * inverse;
      sum_of_wy += w * y;
      sum_of_wz += w * z;
      w *= couplings_.data()[i];
    }
    T closing = 0;
    if (line.cyclic) {
      const T lower = line.lower[open_rows];
      x_[open_rows] = closing = (x_[open_rows] + lower * y + sum_of_wy) / (own(open_rows) + lower * z + sum_of_wz);
    }
    T next = closing;
    for (Index i = open_rows - 1; i >= 0; --i) {
      x_[i] = next = x_[i] + (line.cyclic ? spikes_.data()[i] * closing : 0) + couplings_.data()[i] * next;
    }
    return 0;
  }

  [[nodiscard]] Index bytes() const override { return couplings_.bytes() + spikes_.bytes(); }

 private:
  T* x_;
  T shift_;
  Buffer<T> couplings_;
  Buffer<T> spikes_;
};

}  // namespace

template <class T>
std::unique_ptr<Core<T>> lone_line_core(const System& system, const Workspace<T>& workspace) {
  return std::make_unique<LoneLineCore<T>>(system, workspace);
}

template std::unique_ptr<Core<double>> lone_line_core(const System&, const Workspace<double>&);
template std::unique_ptr<Core<float>> lone_line_core(const System&, const Workspace<float>&);

}  // namespace poisson3d::detail
