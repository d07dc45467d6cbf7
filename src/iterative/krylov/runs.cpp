#include "iterative/krylov/runs.hpp"

#include <utility>

namespace poisson3d::detail {

Runs::Runs(Grid grid, std::vector<Run> runs, Index groups)
    : grid_(std::move(grid)), runs_(std::move(runs)), groups_(groups) {
  constexpr Index least_portion_points = 256;
  runs_.shrink_to_fit();
  for (const Run& run : runs_) points_ += run.length;
  threads_ = threads_for(points_, grid_.threads);
  const Index wanted = std::clamp<Index>(points_ / least_portion_points, 1, most_portions / 4);
  Index passed = 0;
  for (Index n = 0; n < std::ssize(runs_); ++n) {
    passed += runs_[n].length;
    if (passed * wanted >= points_ * std::ssize(portion_starts_)) portion_starts_.push_back(n + 1);
  }
  portions_ = std::ssize(portion_starts_) - 1;
  if (groups_ > 1) parts_.resize(runs_.size());
  if (grid_.reproducible) exact_ = GlobalSums(groups_, std::max<Index>(threads_, groups_));
}

Index Runs::bytes() const {
  return static_cast<Index>(std::span(runs_).size_bytes() + std::span(parts_).size_bytes()) + exact_.bytes();
}

void Runs::finish_sums(std::span<double> totals) const {
  if (grid_.reproducible) return exact_.finish(ranks(), totals);
  std::ranges::fill(totals, 0);
  for (std::size_t n = 0; n < runs_.size(); ++n) totals[runs_[n].group] += parts_[n];
  ranks().sum(totals);
}

double Runs::dot(const Vector& a, const Vector& b) const {
  return sum([&](const Run& run, Sum& total) {
    total.add(run.length, [u = &a[run.offset], v = &b[run.offset]](Index i) { return u[i] * v[i]; });
  });
}

template <class Real>
double Runs::volume_dot(const WorkArray<Real>& a, const WorkArray<Real>& b) const {
  return sum([&](const Run& run, Sum& total) {
    total.add(run.length, [volume = volumes(run), u = &a[run.offset], v = &b[run.offset]](Index i) {
      return volume(i) * (double{u[i]} * v[i]);
    });
  });
}

double Runs::largest(const Vector& a) const {
  std::array largest = maxima_of_lines<1>([&](const Run& run) {
    const double* values = &a[run.offset];
    const Index length = run.length;
    double size = 0;
    double poison = 0;
#pragma omp simd reduction(max : size) reduction(+ : poison)
    for (Index i = 0; i < length; ++i) {
      size = std::max(size, std::abs(values[i]));
      poison += 0 * values[i];
    }
    return std::array{magnitude(size + poison)};
  });
  ranks().max(largest);
  return largest[0];
}

void Runs::fill(Vector& a, double value) const {
  each_offset([value, to = a.data()](Index n) { to[n] = value; });
}

void Runs::copy(const Vector& from, Vector& to, double factor) const {
  each_offset([factor, source = from.data(), target = to.data()](Index n) { target[n] = factor * source[n]; });
}

void Runs::add(const Vector& from, Vector& to, double factor) const {
  each_offset([factor, source = from.data(), target = to.data()](Index n) { target[n] += factor * source[n]; });
}

template <class T>
void Runs::read(View<const T> from, Vector& to) const {
  each([&, stride = from.strides[axis()]](const Run& run) {
    const T* source = &from[run.start];
    double* target = &to[run.offset];
    for (Index i = 0; i < run.length; ++i) target[i] = source[i * stride];
  });
}

template <class T>
void Runs::write(const Vector& from, double factor, View<T> to) const {
  each([&, factor, stride = to.strides[axis()]](const Run& run) {
    const double* source = &from[run.offset];
    T* target = &to[run.start];
    for (Index i = 0; i < run.length; ++i) target[i * stride] = static_cast<T>(factor * source[i]);
  });
}

template double Runs::volume_dot(const Vector&, const Vector&) const;
template double Runs::volume_dot(const SingleVector&, const SingleVector&) const;
template void Runs::read(View<const double>, Vector&) const;
template void Runs::read(View<const float>, Vector&) const;
template void Runs::write(const Vector&, double, View<double>) const;
template void Runs::write(const Vector&, double, View<float>) const;

}  // namespace poisson3d::detail
