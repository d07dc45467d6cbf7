#pragma once

#include <map>
#include <vector>

#include "direct/substructuring/split_axis.hpp"
#include "domain/subdomain.hpp"
#include "kernels/transform/kernels.hpp"
#include "parallel/transfer.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {

/// Transforms the sheets from the ranks' boxes to their classes and back, as planner/substructuring/layout.hpp draws
/// it. In a rank's own array the sheets follow each other, each with room for two copies if it is of the seams.
template <class T>
class AcrossRanks {
 public:
  /// Local.
  AcrossRanks(const Subdomain& domain, const SeamLayout& layout, const SeamLayout::Position& position,
              const std::array<SplitAxis, 2>& axes, const SimdTarget& target);

  /// Collective. Both work in place.
  void to_classes(T* sheets, Stopwatch& watch) const;
  void to_boxes(T* sheets, Stopwatch& watch) const;

  /// In a rank's own array, in values. One past the last sheet gives its size.
  [[nodiscard]] Index start_of(Index sheet, Index copy = 0) const;
  [[nodiscard]] Traffic sent() const;
  [[nodiscard]] Index bytes() const { return buffers_[0].bytes() + buffers_[1].bytes(); }

 private:
  /// In values.
  struct Copy {
    Index from;
    Index to;
    Index count;
  };

  /// From buffer 0 to buffer 1.
  struct Round {
    Transfer transfer;
    /// What the rank sends to itself.
    Copy kept{};
    /// Where each parcel starts in each buffer.
    std::array<std::map<Parcel, Index>, 2> starts;
  };

  /// One sheet's slice, across all the owners along a direction. It goes from rows in buffer 1 to rows in buffer 0.
  struct Crossing {
    Pattern pattern;
    Index lanes;
    std::vector<Index> boxes;
    std::vector<Index> classes;
  };

  void plan_round(const Subdomain& domain, int number);
  void plan_copies(int stage);
  void plan_crossings(int stage, const SplitAxis& axis);
  /// In that round's buffer.
  [[nodiscard]] Index place_of(int round, int buffer, const Parcel& parcel, Index sheet,
                               const std::array<Index, 2>& copy) const;
  void cross(int stage, bool forward) const;

  const SeamLayout& layout_;
  SeamLayout::Position position_;
  void (*multiply_)(const Product<T>& product, const ListedRows& rows);
  std::array<Round, seam_rounds> rounds_;
  std::array<Index, 2> sizes_{};
  /// From the rank's own array to the first round's buffer, and to the last round's.
  std::array<std::vector<Copy>, 2> copies_;
  /// For the stages 1 and 2. The matrices go by Pattern, to the classes and back.
  std::array<std::vector<Crossing>, 2> crossings_;
  std::array<std::array<std::array<DenseMatrix<T>, 2>, 3>, 2> matrices_;
  std::array<Buffer<T>, 2> buffers_;
};

}  // namespace poisson3d::detail
