#include "direct/transposing/first_transform/first_transform.hpp"

#include "support/boxes.hpp"

namespace poisson3d::detail {

template <class T>
Box FirstTransform<T>::in_box(const Box& part) const {
  return part.empty() ? Box{} : relative_to(part, (*workspace_.layout.owned)[workspace_.rank].begin);
}

template <class T>
Points<T> FirstTransform<T>::part_of(const RightSide<T>& source, const Box& part) const {
  return {source.rhs().slice(in_box(part)), &source, in_box(part).begin};
}

template <class T>
Magnitude FirstTransform<T>::forward(const RightSide<T>& source, Stopwatch& watch) {
  constexpr auto stage = &StageSeconds::forward;
  const std::vector<PencilSlice>& slices = workspace_.pencil_slices;
  const Index count = std::ssize(slices);
  T* staging = workspace_.staging.data();
  gauge_.reset();
  for (Index n = -1; n < count; ++n) {
    if (n + 1 < count) {
      for (const Storage& part : slices[n + 1].packed) {
        const View<T> packed = view_of(part, staging);
        slices_.copy(part_of(source, part.box), &packed, nullptr);
      }
      slices[n + 1].to_pencils.start_forward(staging, staging, watch, stage);
    }
    if (n < 0) continue;
    const PencilSlice& slice = slices[n];
    slice.to_pencils.finish(watch, stage);
    if (n >= first_slices_in_flight) slices[n - first_slices_in_flight].to_modes.finish(watch, stage);
    slices_.to_tiles(
        workspace_.layout.pencils ? Points<T>{view_of(slice.points, staging)} : part_of(source, slice.points.box), n,
        gauge_);
    slice.to_modes.start_forward(staging, workspace_.tiles.data(), watch, stage);
  }
  for (Index n = std::max<Index>(0, count - first_slices_in_flight); n < count; ++n)
    slices[n].to_modes.finish(watch, stage);
  return gauge_.largest();
}

template <class T>
Magnitude FirstTransform<T>::backward(const View<T>& unknowns, Stopwatch& watch) {
  constexpr auto stage = &StageSeconds::backward;
  const std::vector<PencilSlice>& slices = workspace_.pencil_slices;
  const Index count = std::ssize(slices);
  T* staging = workspace_.staging.data();
  gauge_.reset();
  for (Index n = -1; n <= count; ++n) {
    if (n + 1 < count) slices[n + 1].to_modes.start_backward(workspace_.tiles.data(), staging, watch, stage);
    if (n >= 0 && n < count) {
      const PencilSlice& slice = slices[n];
      slice.to_modes.finish(watch, stage);
      slices_.from_tiles(
          n, workspace_.layout.pencils ? view_of(slice.points, staging) : unknowns.slice(in_box(slice.points.box)),
          gauge_);
      slice.to_pencils.start_backward(staging, staging, watch, stage);
    }
    if (n < 1) continue;
    slices[n - 1].to_pencils.finish(watch, stage);
    for (const Storage& part : slices[n - 1].packed) {
      const View<T> target = unknowns.slice(in_box(part.box));
      slices_.copy({view_of(part, staging)}, &target, nullptr);
    }
  }
  return gauge_.largest();
}

template <class T>
Magnitude FirstTransform<T>::measure(const RightSide<T>& source) {
  gauge_.reset(magnification<T>);
  slices_.copy({source.rhs(), &source}, nullptr, &gauge_);
  return std::min(gauge_.largest(), Magnitude::ordinary);  // Large data overflow when they are magnified.
}

template class FirstTransform<double>;
template class FirstTransform<float>;

}  // namespace poisson3d::detail
