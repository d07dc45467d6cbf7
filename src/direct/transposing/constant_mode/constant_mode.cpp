#include "direct/transposing/constant_mode/constant_mode.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "parallel/exact_sum.hpp"
#include "support/boxes.hpp"
#include "support/sums.hpp"

namespace poisson3d::detail {
namespace {

double dot(const std::vector<double>& weights, const double* values) {
  return std::inner_product(weights.begin(), weights.end(), values, 0.0);
}

/// Calls body(i, i * step). A 2-D problem is all constant mode, and its step of 1 gets a vectorised loop.
template <class Body>
void along_row(Index count, Index step, const Body& body) {
  if (step == 1) {
#pragma omp simd
    for (Index i = 0; i < count; ++i) body(i, i);
  } else {
    for (Index i = 0; i < count; ++i) body(i, i * step);
  }
}

}  // namespace

template <class T>
ConstantMode<T>::ConstantMode(const Discretisation& equations, const System& system, const Workspace<T>& workspace,
                              Index constant_lane, const std::vector<double>& means)
    : system_(system),
      workspace_(workspace),
      spectral_(system.line_without_shift.has_own_eigenvalues()),
      along_(system.mean_line_direction),
      across_(3 - along_),
      flux_(equations, system),
      volume_along_(equations.axes[system.axes[along_]].volume),
      volume_across_(equations.axes[system.axes[across_]].volume) {
  constant_ = mode_in(constant_lane);
  if (!system.has_mean_line()) return;

  weights_ = equations.axes[system.axes[across_]].matrix.symmetrising_weights().value();
  const double whole = std::accumulate(weights_.begin(), weights_.end(), 0.0);
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    weights_[i] /= whole;
    weights_are_volumes_ = weights_are_volumes_ && std::abs(weights_[i] / volume_across_[i] - 1) < 1e-13;
  }
  std::vector<double> e = system.scale[along_];
  const double mean_across = system.gain * system.scale[along_modes][0] * dot(weights_, system.scale[across_].data());
  for (double& value : e) value *= mean_across;
  mean_line_.emplace(system.mean_line, e, system.singular);
  sums_.resize(e.size() + ExactSum::message_size);
  spare_.resize(e.size());
  for (Index lane = 0; lane < std::ssize(means); ++lane) {
    const bool in_mean_line = lane == constant_lane && weights_are_volumes_;
    if (means[lane] != 0 && !in_mean_line) averaged_.emplace_back(mode_in(lane), means[lane]);
  }
}

template <class T>
void ConstantMode<T>::start_mean_line(const Subdomain& domain, const BoundaryData<T>& faces, double factor,
                                      std::span<double> sums) {
  if (!flux_.empty()) {
    flux_.collect(domain.ranks, domain.box, faces);
    flux_.add_to(constant_, workspace_.share.box.begin, factor);
  }
  std::ranges::fill(sums, 0);
  if (mean_line_) add_sums(constant_, weights_, sums.data());
}

template <class T>
double ConstantMode<T>::take_mean_line(std::span<double> sums) {
  if (!mean_line_) return 0;
  const double perturbation = mean_line_->solve(sums);
  if (spectral_) std::ranges::fill(sums, 0);
  subtract(sums.data(), perturbation);
  clear_pinned_rows();
  return perturbation;
}

template <class T>
void ConstantMode<T>::restore_mean_line(Stopwatch& watch) {
  if (!mean_line_ || spectral_) return;
  std::ranges::fill(sums_, 0);
  add_sums(constant_, weights_, sums_.data());
  ExactSum volume_mean;
  for (const auto& [mode, mean] : averaged_) {
    if (mode.data == nullptr) continue;
    std::ranges::fill(spare_, 0);
    add_sums(mode, volume_across_, spare_.data());
    for (Index i = 0; i < size(); ++i) spare_[i] *= mean * volume_along_[i];
    volume_mean.consume(spare_);
  }
  const auto message = std::span(sums_).template last<ExactSum::message_size>();
  volume_mean.write(message);
  if (!averaged_.empty() || !weights_are_volumes_ || part_count(workspace_.layout.modes.cuts[across_]) > 1) {
    watch.lap(&StageSeconds::modes);
    workspace_.ranks.sum(sums_);
    watch.lap_collective(&StageSeconds::modes);
  }

  const std::span<const double> line_values = mean_line_->solution();
  const double replaced = weights_are_volumes_ ? 0 : dot(volume_along_, sums_.data());
  const double mean =
      system_.singular ? ExactSum(message).value() - replaced + dot(volume_along_, line_values.data()) : 0;
  for (std::size_t i = 0; i < line_values.size(); ++i) sums_[i] -= line_values[i] - mean;
  subtract(sums_.data(), 0);
}

template <class T>
double ConstantMode<T>::least_eigenvalue() {
  return mean_line_ ? mean_line_->least_eigenvalue() : std::numeric_limits<double>::infinity();
}

template <class T>
View<T> ConstantMode<T>::mode_in(Index lane) const {
  const Storage& share = workspace_.share;
  const Box part = share.box.intersection(layer(share.box, along_modes, lane / share.width));
  if (part.empty()) return {};
  return {workspace_.tiles.data() + share.offset(part.begin) + lane % share.width, part.extents(), share.strides};
}

template <class T>
void ConstantMode<T>::add_sums(const View<T>& mode, const std::vector<double>& weights, double* sums) const {
  const Storage& share = workspace_.share;
  const int inner = share.order[0];
  const Index count = mode.extents[inner];
  const Index step = share.width;
  const double* weight = weights.data() + share.box.begin[across_];
  sums += share.box.begin[along_];
  for (Index outer = 0; outer < mode.extents[3 - inner]; ++outer) {
    const T* row = mode.data + outer * mode.strides[3 - inner];
    if (inner == along_) {
      const double factor = weight[outer];
      along_row(count, step, [&](Index i, Index at) { sums[i] += factor * row[at]; });
      continue;
    }
    sums[outer] += line_sum(count, [&](Index i) { return weight[i] * row[i * step]; });
  }
}

template <class T>
void ConstantMode<T>::subtract(const double* line_values, double c) const {
  const Storage& share = workspace_.share;
  const int inner = share.order[0];
  const Index count = constant_.extents[inner];
  const Index step = share.width;
  const double* e_inner = system_.scale[inner].data() + share.box.begin[inner];
  const double* e_outer = system_.scale[3 - inner].data() + share.box.begin[3 - inner];
  line_values += share.box.begin[along_];
  for (Index outer = 0; outer < constant_.extents[3 - inner]; ++outer) {
    T* row = constant_.data + outer * constant_.strides[3 - inner];
    const double factor = c * system_.gain * system_.scale[along_modes][0] * e_outer[outer];
    const auto take = [&](Index i, Index at, double mean) {
      row[at] = static_cast<T>(row[at] - factor * e_inner[i] - mean);
    };
    if (inner == along_) {
      along_row(count, step, [&](Index i, Index at) { take(i, at, line_values[i]); });
    } else {
      along_row(count, step, [&, mean = line_values[outer]](Index i, Index at) { take(i, at, mean); });
    }
  }
}

template <class T>
void ConstantMode<T>::clear_pinned_rows() const {
  const Storage& share = workspace_.share;
  for (const Index row : system_.pinned) {
    for_each_point(share.box.intersection(layer(share.box, along_, row)), [&](const Indices& at) {
      std::fill_n(workspace_.tiles.data() + share.offset(at), share.width, T{0});
    });
  }
}

template class ConstantMode<double>;
template class ConstantMode<float>;

}  // namespace poisson3d::detail
