#include "direct/transposing/first_transform/right_side.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "planner/transposing/pencils.hpp"
#include "support/boxes.hpp"

namespace poisson3d::detail {

template <class T>
RightSide<T>::RightSide(const Discretisation& equations, const System& system, const Box& stored)
    : axes_(system.axes), gain_(system.gain) {
  const Box owned = unknowns_by_role(stored, equations, axes_);
  if (owned.empty()) return;
  local_ = relative_to(stored.intersection(equations.unknowns()), stored.begin);
  // The gain is about the square of the spacing, which T may not hold. The kernel's two factors then share it.
  const int exponent = std::ilogb(gain_);
  const bool extreme = std::abs(exponent) > std::numeric_limits<T>::max_exponent / 2;
  const double share = extreme && std::is_same_v<T, float> ? std::ldexp(1.0, exponent / 2) : 1;
  for (int d = 0; d < 3; ++d) {
    gain_ /= share;
    for (Index i = owned.begin[d]; i < owned.end[d]; ++i)
      scale_[d].push_back(static_cast<T>(share * system.scale[d][i]));
    unscaled_[d] = std::ranges::all_of(scale_[d], [](T factor) { return factor == 1; });
    scale_[d].resize(scale_[d].size() + entry_width<T>);  // for the lanes past the last line
    for (int side = 0; side < 2; ++side) add_face(equations, system, owned, d, side);
  }
}

template <class T>
void RightSide<T>::add_face(const Discretisation& equations, const System& system, const Box& owned, int direction,
                            int side) {
  const int axis = axes_[direction];
  const AxisStencil& stencil = equations.axes[axis];
  Box rows = owned.intersection(layer(owned, direction, side == 0 ? 0 : stencil.size() - 1));
  for (const SharedPoint& point : equations.shared) {
    if (!point.across[axis]) continue;
    const int d = direction_of(axes_, point.axis);
    if (point.side == 0) rows.begin[d] = std::max<Index>(rows.begin[d], 1);
    if (point.side == 1) rows.end[d] = std::min(rows.end[d], equations.axes[point.axis].size() - 1);
  }
  if (rows.empty() || stencil.face_term[side] == 0) return;
  Face face{direction, side, relative_to(rows, owned.begin), {}, {}};
  for (Index l = owned.begin[along_line]; l < owned.end[along_line]; ++l) {
    const double weight = axis == equations.angle ? equations.angle_weight[l] : 1;
    face.factors.push_back(system.row_factor[l] * weight * stencil.face_term[side]);
  }
  faces_.push_back(face);
}

template <class T>
void RightSide<T>::bind(const View<const T>& rhs, const BoundaryData<T>& faces, double factor) {
  rhs_ = unknowns_in(rhs);
  factor_ = factor;
  for (Face& face : faces_) {
    const int axis = axes_[face.direction];
    const View<const T>& given = faces.face(axis, face.side);
    face.values = given.data == nullptr ? given : reordered(given.slice(layer(local_, axis, 0)), axes_);
    face.values.strides[face.direction] = 0;
  }
}

template <class T>
const T* RightSide<T>::scales(const Batch& batch, T* line_scale) const {
  const int third = 3 - batch.along - batch.across;
  const double common = factor_ * gain_ * scale_[third][batch.at[third]];
  const T* across = scale_[batch.across].data() + batch.at[batch.across];
  for (Index j = 0; j < entry_width<T>; ++j) line_scale[j] = static_cast<T>(common * across[j]);
  return unscaled_[batch.along] ? nullptr : scale_[batch.along].data() + batch.at[batch.along];
}

template <class T>
bool RightSide<T>::has_terms(const Batch& batch) const {
  return std::ranges::any_of(faces_, [&](const Face& face) {
    return face.values.data != nullptr && !face.rows.intersection(batch.box()).empty();
  });
}

template <class T>
void RightSide<T>::add_terms(const Batch& batch, T* out) const {
  for (const Face& face : faces_) {
    if (face.values.data == nullptr) continue;
    const Box part = face.rows.intersection(batch.box());
    if (part.empty()) continue;
    Indices at = part.begin;
    const Index value_step = face.values.strides[batch.across];
    const Index factor_step = batch.across == along_line ? 1 : 0;
    const Index count = part.extent(batch.across);
    for (; at[batch.along] < part.end[batch.along]; ++at[batch.along]) {
      T* b = out + batch.entry_of(at[batch.along] - batch.at[batch.along]) * entry_width<T> + at[batch.across] -
             batch.at[batch.across];
      const T* g = &face.values[at];
      const double* factor = &face.factors[at[along_line]];
      for (Index j = 0; j < count; ++j) b[j] += static_cast<T>(factor_ * factor[j * factor_step] * g[j * value_step]);
    }
  }
}

template class RightSide<double>;
template class RightSide<float>;

}  // namespace poisson3d::detail
