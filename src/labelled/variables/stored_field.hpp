#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "labelled/variables/field_index.hpp"
#include "labelled/variables/packing.hpp"
#include "labelled/variables/source.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d::labelled {

/// Whether the value at an index of a view matters.
using IsNeeded = std::function<bool(const Indices&)>;

/// Reads and decodes a variable's fields. Its calls are local, and what they refuse does not depend on how the grid is
/// split among ranks.
class StoredField {
 public:
  StoredField(DimensionMatch match, const Source& source);

  [[nodiscard]] const DimensionMatch& match() const { return match_; }

  /// values(i, j, k) becomes the value at the indices picks[0][i], picks[1][j] and picks[2][k] of the axes' dimensions.
  /// That is NaN where it is missing or the index is absent, and infinite where T cannot hold it. Returns whether all
  /// are finite. A needed value that is plainly an undeclared fill is refused.
  template <class T>
  bool read(const FieldIndex& field, const Picks& picks, View<T> values, const IsNeeded& is_needed);

  /// Why the value at those indices of the axes' dimensions is not finite.
  [[nodiscard]] std::string fault(const FieldIndex& field, const Indices& index) const;
  /// Such as "x index 4, y index 0, time index 2".
  [[nodiscard]] std::string where(const FieldIndex& field, const Indices& index) const;

 private:
  /// Is given the stored numbers at a box of indices.
  using Visit = std::function<void(const Box&, View<const double>)>;

  void visit_stored(const FieldIndex& field, const Box& indices, std::size_t batch, const Visit& visit);
  [[nodiscard]] Hyperslab within(Hyperslab slab, const Box& indices) const;
  [[nodiscard]] double stored_at(const FieldIndex& field, const Indices& index) const;
  [[nodiscard]] bool is_unwritten(const FieldIndex& field, const Indices& index);
  void refuse_fill(const FieldIndex& field, const Indices& index) const;

  DimensionMatch match_;
  Packing packing_;
  /// The least magnitude of an undeclared fill.
  double least_fill_;
  /// Of each axis's dimension among the variable's, or -1.
  std::array<int, 3> position_{};
  /// The stored numbers that were last read.
  std::vector<double> numbers_;
  /// Batches of interleaved fields.
  std::vector<std::pair<Hyperslab, std::vector<double>>> batches_;
  std::optional<bool> uses_whole_range_;
  /// The records of the present field that have been looked at, and whether each was never written.
  std::vector<std::optional<bool>> unwritten_;
};

}  // namespace poisson3d::labelled
