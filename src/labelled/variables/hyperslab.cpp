#include "labelled/variables/hyperslab.hpp"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <numeric>

namespace poisson3d::labelled {
namespace {

void cut_from(std::size_t dimension, Hyperslab slab, Index most_values, std::vector<Hyperslab>& parts) {
  if (slab.size() <= most_values) return parts.push_back(std::move(slab));
  const Index step = std::max<Index>(1, most_values / (slab.size() / slab.count[dimension]));
  for (const Index end = slab.start[dimension] + slab.count[dimension]; slab.start[dimension] < end;
       slab.start[dimension] += step) {
    slab.count[dimension] = std::min(step, end - slab.start[dimension]);
    cut_from(dimension + 1, slab, most_values, parts);
  }
}

template <class T>
void copy_from(std::size_t dimension, const Hyperslab& common, const SlabView<const T>& from, const T* source,
               const SlabView<T>& to, T* target) {
  const Index in = from.strides[dimension];
  const Index out = to.strides[dimension];
  source += (common.start[dimension] - from.slab.start[dimension]) * in;
  target += (common.start[dimension] - to.slab.start[dimension]) * out;
  const Index count = common.count[dimension];
  if (dimension + 1 < common.count.size()) {
    for (Index i = 0; i < count; ++i) copy_from(dimension + 1, common, from, source + i * in, to, target + i * out);
  } else {
    for (Index i = 0; i < count; ++i) target[i * out] = source[i * in];
  }
}

}  // namespace

Index Hyperslab::size() const { return std::accumulate(count.begin(), count.end(), Index{1}, std::multiplies()); }

std::vector<Index> Hyperslab::strides() const {
  std::vector<Index> steps(count.size());
  std::exclusive_scan(count.rbegin(), count.rend(), steps.rbegin(), Index{1}, std::multiplies());
  return steps;
}

Hyperslab Hyperslab::intersection(const Hyperslab& other) const {
  Hyperslab common = *this;
  for (std::size_t n = 0; n < start.size(); ++n) {
    common.start[n] = std::max(start[n], other.start[n]);
    const Index end = std::min(start[n] + count[n], other.start[n] + other.count[n]);
    common.count[n] = std::max<Index>(0, end - common.start[n]);
  }
  return common;
}

std::vector<Hyperslab> Hyperslab::cut(Index most_values) const {
  std::vector<Hyperslab> parts;
  if (size() > 0) cut_from(0, *this, most_values, parts);
  return parts;
}

template <class T>
void copy_overlap(const SlabView<const T>& from, const SlabView<T>& to) {
  const Hyperslab common = from.slab.intersection(to.slab);
  if (common.count.empty()) {
    *to.data = *from.data;
  } else if (common.size() > 0) {
    copy_from(0, common, from, from.data, to, to.data);
  }
}

template void copy_overlap(const SlabView<const double>&, const SlabView<double>&);
template void copy_overlap(const SlabView<const float>&, const SlabView<float>&);

std::vector<IndexRun> runs_of(const std::vector<Index>& indices) {
  std::vector<IndexRun> runs;
  for (Index n = 0; n < std::ssize(indices); ++n) {
    if (indices[n] < 0) continue;
    const Index step = n > 0 && indices[n - 1] >= 0 ? indices[n] - indices[n - 1] : 0;
    if (std::abs(step) == 1 && (runs.back().count == 1 || runs.back().step == step)) {
      runs.back().step = step;
      ++runs.back().count;
    } else {
      runs.push_back({n, indices[n]});
    }
  }
  return runs;
}

}  // namespace poisson3d::labelled
