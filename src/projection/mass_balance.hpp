#pragma once

#include <functional>
#include <vector>

#include "projection/wind.hpp"

namespace poisson3d::detail {

/// What a MassBalance needs to know of the equations.
template <class T>
struct Enclosure {
  /// The fluid's cells, whose groups are its regions.
  const Runs& cells;
  /// Each region's share of the box's volume, or 0 if it is not singular.
  std::vector<double> volumes;
  /// By axis, side and cell: the factor on the wind through that face in the cell's equation. 0 if nothing passes.
  std::function<double(int, int, const Indices&)> weight;
  /// Empty on flat ground. Otherwise the w that only follows the lid, at one of its faces.
  std::function<double(const Wind<const T>&, const Indices&)> along_lid{};
};

/// A projection keeps the wind through the ends of a singular region. So it leaves a divergence, unless
///
///   net = the sum over those faces of rho (open area) (outward wind)
///
/// is 0. Here that is measured, and made so as Options::outflow says.
template <class T>
class MassBalance {
 public:
  /// Local. The domain must outlive it.
  MassBalance(const Subdomain& domain, Enclosure<T> enclosure);

  /// Local. False if no air passes any end of this rank's box, as between walls.
  [[nodiscard]] bool may_blow(const Wind<const T>& wind) const;

  // The next three are collective.

  /// The divergence that the first region would be left with.
  [[nodiscard]] double even_divergence(const Wind<const T>& wind);
  /// For Outflow::sides and Outflow::lid. It balances each region that has such an outlet.
  void let_out(const Wind<T>& wind);
  /// Throws if a region's net is more than round-off, and would leave more divergence than `harmless`.
  /// `excused` is the most divergence that has passed as round-off so far. It passes again, so that a flow may decay.
  void require_balance(const MediumOnGrid& medium, const Wind<const T>& wind, double harmless, double& excused);

  /// Local. Undoes let_out.
  void restore(const Wind<T>& wind) const;

  [[nodiscard]] Index bytes() const;

 private:
  /// One face at an end of the grid.
  struct Face {
    int axis;
    int side;
    Indices at;
    /// Its place in `weights_`.
    Index number;
  };

  [[nodiscard]] Face face_of(const Run& run, Index i) const;
  [[nodiscard]] bool is_lid(const Face& face) const { return face.side == 1 && face.axis == vertical_; }
  [[nodiscard]] double outward(const Wind<const T>& wind, const Face& face) const;
  template <class Speed>
  void integrate(std::vector<double>& totals, const Speed& speed) const;
  void find_nets(const Wind<const T>& wind);
  [[noreturn]] void refuse(const Wind<const T>& wind, std::size_t region);

  const Subdomain& domain_;
  int vertical_;
  std::vector<double> volumes_;
  bool has_singular_region_;
  std::function<double(const Wind<const T>&, const Indices&)> along_lid_;
  /// The cells beside the faces. A run's offset is the number of its first face.
  Runs cells_;
  /// 2 axis + side, by run.
  std::vector<int> ends_;
  /// By face, with the cell's share of the box's volume.
  std::vector<double> weights_;
  std::vector<T> before_letting_out_;
  /// By region.
  std::vector<double> nets_;
  std::vector<double> totals_;
  std::vector<double> speeds_;
};

}  // namespace poisson3d::detail
