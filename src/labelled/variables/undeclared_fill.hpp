#pragma once

#include <algorithm>
#include <cmath>

#include "poisson3d/box.hpp"

namespace poisson3d::labelled {

/// Watches a field's finite values for a fill value that no attribute declares. That is its value of greatest
/// magnitude, if it is one such as -999 or 1e20 and stands far from all the others.
class FillWatch {
 public:
  void add(double value) {
    const double size = std::abs(value);
    if (size <= next_) return;
    if (size > std::abs(extreme_) * (1 + rounding)) {
      next_ = std::abs(extreme_);
      extreme_ = value;
    } else if (!is_extreme(value)) {
      next_ = size;
    }
  }

  /// Adds value(i) for each i below `count`, of which `greatest` has the greatest magnitude.
  template <class Value>
  void add(double greatest, Index count, const Value& value) {
    if (std::abs(greatest) <= next_) return;
    add(greatest);
    const double limit = std::abs(extreme_) * (1 - rounding);
    double next = next_;
#pragma omp simd reduction(max : next)
    for (Index i = 0; i < count; ++i) {
      const double size = std::abs(value(i));
      const double other = size < limit ? size : 0;
      next = other > next ? other : next;
    }
    next_ = next;
  }

  [[nodiscard]] double extreme() const { return extreme_; }
  [[nodiscard]] bool is_extreme(double value) const { return std::abs(value) >= std::abs(extreme_) * (1 - rounding); }
  /// After a part of the field: whether the whole might have a fill.
  [[nodiscard]] bool suspects_fill() const;
  /// After the whole field.
  [[nodiscard]] bool sees_fill() const;

 private:
  static constexpr double rounding = 1e-6;

  double extreme_ = 0;
  /// The greatest of the other magnitudes.
  double next_ = 0;
};

}  // namespace poisson3d::labelled
