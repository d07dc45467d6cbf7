#pragma once

#include <array>
#include <vector>

#include "domain/halo.hpp"
#include "projection/open_ends.hpp"
#include "projection/survey.hpp"
#include "projection/wind.hpp"

namespace poisson3d::detail {

/// What a pass over a wind's divergence adds up.
struct Tally {
  /// Null for nothing.
  Surveyor* surveyor = nullptr;
  /// Taken from f before it is squared.
  double constant = 0;
  bool with_terms = false;
};

/// The differences on level faces, of a wind in the precision T, worked out in the precision P. With a the open
/// fraction of a face and K its whole coefficient:
///
///   divergence = sum over the axes of (rho a v above - rho a v below) / width
///   gradient = (K / a) (p above - p below) / gap
///
/// A medium needs P to be double.
template <class T, class P>
class BoxDifferences {
 public:
  /// Local.
  explicit BoxDifferences(const Subdomain& domain);

  /// Local. F is T or P.
  template <class F>
  void divergence(const MediumOnGrid& medium, const Wind<const T>& wind, View<F> f, double dt,
                  const Tally& tally = {}) const;
  /// Collective. `left` is of the divergence that remains, and `open` has p beyond any open ends.
  void subtract_gradient(const MediumOnGrid& medium, View<const P> p, const Wind<T>& wind, double dt,
                         const Tally& left = {}, const EndLayers& open = {});

  /// The size of the factor on the wind through a cell's lower or upper face, in its divergence.
  [[nodiscard]] double weight(const MediumOnGrid& medium, int axis, int side, const Indices& cell) const;

 private:
  /// By the box's cells, but `inverse_gap` by its faces.
  struct AxisTables {
    std::vector<P> density;
    /// rho / width, on a cell's lower and upper face.
    std::array<std::vector<P>, 2> flux;
    /// At an end of the grid, the factor for p = 0 beyond it.
    std::vector<P> inverse_gap;
  };

  /// If the pointer of f is null, nothing is stored.
  template <class F>
  void divergence_of(const BoxLines::Portion& portion, const MediumOnGrid& medium, const Wind<const T>& wind,
                     const View<F>& f, P rate, const Tally& tally) const;
  template <class Kind, bool WithTerms>
  void divergence_line(const MediumOnGrid& medium, const Wind<const T>& wind, P rate, const Indices& start,
                       Index length, P* values, P* terms) const;
  template <class Kind, int Axis>
  void gradient_line(const MediumOnGrid& medium, const View<const P>& p, const Wind<T>& wind, P dt,
                     const Indices& start) const;

  int axes_;
  int threads_;
  /// The caller has not held the instruction set back.
  bool any_simd_;
  bool is_large_;
  std::array<AxisTables, 3> tables_;
  NeighbourLayers neighbours_;
  /// Of the gradient that is being taken.
  EndLayers open_{};
};

}  // namespace poisson3d::detail
