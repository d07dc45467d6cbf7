#pragma once

#include <optional>
#include <string>

#include "labelled/fields/ground.hpp"
#include "labelled/variables/stored_field.hpp"

namespace poisson3d::labelled {

/// Reads or evaluates a Source, on a rank's part of the grid or of one of its faces. Its calls are local.
class FieldReader {
 public:
  /// Opens any file and checks its shape, also against `rhs`, which is null for the right side itself. Values must be
  /// finite within `needed`. With `ground`, the last axis's name in an expression means the altitude.
  FieldReader(Source source, const Grid& grid, const Box& needed, Face face = {}, const DimensionMatch* rhs = nullptr,
              const Ground* ground = nullptr);

  /// Whether it may differ from one of the right side's fields to the next.
  [[nodiscard]] bool varies() const { return !match().further.empty(); }
  [[nodiscard]] const DimensionMatch& match() const { return stored_ ? stored_->match() : match_of_axes_; }

  /// Fills `values`, which cover `box`, with the source times `factor`. A value that is not finite is refused if it is
  /// needed, which `is_needed` may narrow further, and otherwise becomes 0.
  template <class T>
  void read(const FieldIndex& field, const Box& box, View<T> values, double factor = 1, const IsNeeded& is_needed = {});

  /// The same, but leaves missing values as NaN and those that are too large as infinite. Returns whether all are
  /// finite.
  template <class T>
  bool read_with_gaps(const FieldIndex& field, const Box& box, View<T> values, const IsNeeded& is_needed);
  /// Refuses such a value, at a point of the grid.
  template <class T>
  [[noreturn]] void reject(const FieldIndex& field, const Indices& point, T value) const;

 private:
  template <class T>
  bool evaluate(const Box& box, View<T> values) const;
  [[nodiscard]] Index stored_index(int axis, Index i) const;
  [[nodiscard]] std::string formula() const;
  [[nodiscard]] double coordinate(int axis, Index i) const;

  Source source_;
  const Grid* grid_;
  Box needed_;
  Face face_;
  bool is_right_side_;
  const Ground* ground_;
  std::optional<StoredField> stored_;
  DimensionMatch match_of_axes_;
};

}  // namespace poisson3d::labelled
