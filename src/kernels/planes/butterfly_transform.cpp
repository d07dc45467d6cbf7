#include "kernels/planes/butterfly_transform.hpp"

#include <algorithm>
#include <vector>

#include "kernels/planes/cell_transform.hpp"

namespace poisson3d::detail {
namespace {

template <class T>
class ButterflyTransform final : public Transform<T> {
 public:
  ButterflyTransform(const SecondDifference& axis, const SimdTarget& target)
      : cells_(axis, target, Planning::estimate, false), has_constant_(axis.angle(0) == 0) {
    std::vector<bool> taken(axis.size);
    for (const CellMode& mode : cells_.modes()) {
      const Index k = this->order_.emplace_back(mode.number + (taken[mode.number] ? 1 : 0));
      taken[k] = true;
      this->eigenvalues_.push_back(axis.eigenvalue(k));
    }
  }

  void forward(const T* points, T* modes, T* work, Prefetches& /*ahead*/) const override {
    cells_.run_batch(Way::to_modes, points, modes, T{1} / static_cast<T>(cells_.size()), work);
  }
  void backward(const T* modes, T* points, T* work, Prefetches& /*ahead*/) const override {
    cells_.run_batch(Way::to_points, modes, points, 2, work);
  }
  [[nodiscard]] Index work_entries() const override { return cells_.size(); }

  /// Only a singular problem asks.
  [[nodiscard]] std::vector<double> means(std::span<const double> /*volume*/) const override {
    std::vector<double> result(cells_.size());
    std::ranges::transform(this->order_, result.begin(), [&](Index k) { return k == 0 && has_constant_ ? 1 : 0; });
    return result;
  }

 private:
  CellTransform<T> cells_;
  bool has_constant_;
};

}  // namespace

template <class T>
std::unique_ptr<const Transform<T>> plan_butterfly_transform(const Tridiagonal& matrix, const SimdTarget& target) {
  return std::make_unique<ButterflyTransform<T>>(matrix.uniform.value(), target);
}

template std::unique_ptr<const Transform<double>> plan_butterfly_transform(const Tridiagonal&, const SimdTarget&);
template std::unique_ptr<const Transform<float>> plan_butterfly_transform(const Tridiagonal&, const SimdTarget&);

}  // namespace poisson3d::detail
