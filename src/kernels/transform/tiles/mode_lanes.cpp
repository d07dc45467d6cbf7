#include "kernels/transform/tiles/mode_lanes.hpp"

#include <algorithm>
#include <utility>

namespace poisson3d::detail {
namespace {

/// The entries of the modes by rising eigenvalue, but with partners together, and last those that have none.
template <class T>
std::vector<std::int32_t> entries_in_pairs(const Transform<T>& transform) {
  const std::vector<Index>& order = transform.order();
  std::vector<std::int32_t> rising(order.size());
  for (std::int32_t entry = 0; entry < std::ssize(order); ++entry) rising[order[entry]] = entry;
  const FourierStage<T>* stage = transform.paired_stage();
  if (stage == nullptr) {
    const std::vector<double>& values = transform.eigenvalues();
    if (order.size() > 2 && values[rising[1]] == values[rising[2]]) std::ranges::rotate(rising, rising.begin() + 1);
    return rising;
  }
  std::vector<Pair<T>> pairs = stage->to_modes().pairs();
  std::ranges::sort(pairs, {}, [&](const Pair<T>& pair) {
    const Index k = order[pair.to[0]];
    return pair.to[0] == pair.to[1] ? std::pair(1, -k) : std::pair(0, k);
  });
  std::vector<std::int32_t> entries;
  for (const Pair<T>& pair : pairs) {
    entries.push_back(pair.to[0]);
    if (pair.to[1] != pair.to[0]) entries.push_back(pair.to[1]);
  }
  return entries;
}

}  // namespace

template <class T>
ModeLanes::ModeLanes(const Setup& setup, const Transform<T>& transform)
    : entries_(setup.tile_cuts.back() * setup.width, static_cast<std::int32_t>(transform.order().size())),
      width_(setup.width),
      in_halves_(transform.paired_stage() && transform.paired_stage()->periodic() && setup.for_cyclic_reduction) {
  const std::vector<std::int32_t> sequence = entries_in_pairs(transform);
  for (Index group = 0; group + 1 < std::ssize(setup.mode_cuts); ++group) {
    for (Index mode = setup.mode_cuts[group]; mode < setup.mode_cuts[group + 1]; ++mode) {
      const Index in_group = mode - setup.mode_cuts[group];
      const Index tile = setup.tile_cuts[group] + in_group / width_;
      const Index place = tile * width_ + lane(in_group % width_);
      entries_[place] = sequence[mode];
      if (transform.order()[sequence[mode]] == 0) first_mode_ = place;
    }
  }
}

template ModeLanes::ModeLanes(const Setup&, const Transform<double>&);
template ModeLanes::ModeLanes(const Setup&, const Transform<float>&);

std::vector<double> ModeLanes::arranged(std::vector<double> values, double unused) const {
  values.push_back(unused);
  std::vector<double> by_lane;
  by_lane.reserve(entries_.size());
  for (const std::int32_t entry : entries_) by_lane.push_back(values[entry]);
  return by_lane;
}

}  // namespace poisson3d::detail
