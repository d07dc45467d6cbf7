#pragma once

#include <array>
#include <vector>

#include "direct/system.hpp"
#include "kernels/transform/tiles/tile_transform.hpp"

namespace poisson3d::detail {

/// Makes the b of a System out of the caller's f and g, a batch at a time.
template <class T>
class RightSide final : public BatchEditor<T> {
 public:
  /// `stored` is the rank's box.
  RightSide(const Discretisation& equations, const System& system, const Box& stored);

  /// The rank's unknowns in a view of its box, by direction.
  template <class Value>
  [[nodiscard]] View<Value> unknowns_in(const View<Value>& view) const {
    return reordered(view.slice(local_), axes_);
  }

  /// Sets f and g, and a `factor` on both. A face must be given to the rank that has the
  /// unknowns next to it.
  void bind(const View<const T>& rhs, const BoundaryData<T>& faces, double factor);
  [[nodiscard]] const View<const T>& rhs() const { return rhs_; }
  const T* scales(const Batch& batch, T* line_scale) const override;
  [[nodiscard]] bool has_terms(const Batch& batch) const override;
  void add_terms(const Batch& batch, T* out) const override;

 private:
  struct Face {
    int direction;
    int side;
    /// The rank's unknowns whose equations hold its g.
    Box rows;
    /// Along the line.
    std::vector<double> factors;
    View<const T> values;
  };

  void add_face(const Discretisation& equations, const System& system, const Box& owned, int direction, int side);

  std::array<int, 3> axes_;
  /// The unknowns, counted from the corner of the rank's box.
  Box local_;
  double gain_;
  std::array<std::vector<T>, 3> scale_;
  /// Whether a direction's scale is all ones.
  std::array<bool, 3> unscaled_{};
  std::vector<Face> faces_;
  View<const T> rhs_;
  double factor_ = 1;
};

}  // namespace poisson3d::detail
