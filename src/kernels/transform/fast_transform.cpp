
#include <cmath>
#include <utility>

#include "kernels/transform/transform.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

template <class T>
class SineCosineTransform : public Transform<T> {
 public:
  [[nodiscard]] std::vector<double> means(std::span<const double> volume) const override {
    bool orthogonal = axis_.angle(0) == 0;
    for (Index i = 0; i < axis_.size; ++i) {
      orthogonal = orthogonal && std::abs(volume[i] * axis_.steps() - axis_.weight(i)) < 1e-9;
    }
    std::vector<double> result;
    for (const Index k : this->order()) {
      double& mean = result.emplace_back();
      for (Index i = 0; i < axis_.size && (k == 0 || !orthogonal); ++i) mean += volume[i] * axis_.eigenvector(k, i);
    }
    return result;
  }

 protected:
  explicit SineCosineTransform(const SecondDifference& axis) : axis_(axis) {}

  void set_eigenvalues() {
    for (const Index k : this->order()) this->eigenvalues_.push_back(axis_.eigenvalue(k));
  }

  SecondDifference axis_;
};

template <class T>
class FactoredTransform final : public SineCosineTransform<T> {
 public:
  FactoredTransform(const SecondDifference& axis, const SimdTarget& target, Planning planning)
      : SineCosineTransform<T>(axis), stage_(axis, target, planning) {
    this->order_ = stage_.order();
    this->set_eigenvalues();
  }

  void forward(const T* points, T* modes, T* work, Prefetches& ahead) const override {
    T* frequencies = stage_.ends_in_place() ? modes : work;
    stage_.forward(points, frequencies, work, ahead);
    stage_.to_modes().apply(frequencies, modes);
  }

  void backward(const T* modes, T* points, T* work, Prefetches& ahead) const override {
    T* frequencies = stage_.periodic() ? points : work;
    if (!stage_.from_modes().is_identity()) stage_.from_modes().apply(std::exchange(modes, frequencies), frequencies);
    stage_.backward(modes, points, work, ahead);
  }

  [[nodiscard]] Index work_entries() const override { return stage_.work_entries(); }
  [[nodiscard]] Index fetching_passes() const override { return stage_.fft().fetching_passes(); }
  [[nodiscard]] const FourierStage<T>* paired_stage() const override {
    return stage_.ends_in_place() && !stage_.to_modes().pairs().empty() ? &stage_ : nullptr;
  }

 private:
  FourierStage<T> stage_;
};

/// Eigenvectors 0, 2, 4 and so on are even about the middle node, and the others odd. So they are those of half the
/// axis, with a Neumann or a Dirichlet node there.
template <class T>
class FoldedTransform final : public SineCosineTransform<T> {
 public:
  FoldedTransform(const SecondDifference& axis, const SimdTarget& target, Planning planning)
      : SineCosineTransform<T>(axis),
        kernels_(transform_kernels<T>(target)),
        odd_start_((axis.size + 1) / 2 * entry_width<T>) {
    for (const int odd : {0, 1}) {
      const SecondDifference half{
          (axis.size + 1) / 2 - odd, axis.stiffness, false, {axis.ends[0], {odd == 1, 1.0 * odd}}};
      halves_[odd] = plan_fast_transform<T>(half, target, planning);
      for (const Index k : halves_[odd]->order()) this->order_.push_back(2 * k + odd);
    }
    this->set_eigenvalues();
  }

  void forward(const T* points, T* modes, T* work, Prefetches& ahead) const override {
    kernels_.fold(points, work, this->axis_.size);
    T* spare = work + this->axis_.size * entry_width<T>;
    halves_[0]->forward(work, modes, spare, ahead);
    halves_[1]->forward(work + odd_start_, modes + odd_start_, spare, ahead);
  }

  void backward(const T* modes, T* points, T* work, Prefetches& ahead) const override {
    T* spare = work + this->axis_.size * entry_width<T>;
    halves_[0]->backward(modes, work, spare, ahead);
    halves_[1]->backward(modes + odd_start_, work + odd_start_, spare, ahead);
    kernels_.unfold(work, points, this->axis_.size);
  }

  [[nodiscard]] Index work_entries() const override {
    return this->axis_.size + std::max(halves_[0]->work_entries(), halves_[1]->work_entries());
  }
  [[nodiscard]] Index fetching_passes() const override { return halves_[1]->fetching_passes(); }

 private:
  TransformKernels<T> kernels_;
  Index odd_start_;
  std::array<std::unique_ptr<const Transform<T>>, 2> halves_;
};

}  // namespace

bool is_folded(const SecondDifference& axis) {
  constexpr Index longest_extended = 17;
  return fourier_length(axis) > axis.size && axis.size % 2 == 1 && axis.size > longest_extended;
}

template <class T>
std::unique_ptr<const Transform<T>> plan_fast_transform(const SecondDifference& axis, const SimdTarget& target,
                                                        Planning planning) {
  if (is_folded(axis)) return std::make_unique<FoldedTransform<T>>(axis, target, planning);
  return std::make_unique<FactoredTransform<T>>(axis, target, planning);
}

template std::unique_ptr<const Transform<double>> plan_fast_transform(const SecondDifference&, const SimdTarget&,
                                                                      Planning);
template std::unique_ptr<const Transform<float>> plan_fast_transform(const SecondDifference&, const SimdTarget&,
                                                                     Planning);

}  // namespace poisson3d::detail
