#pragma once

#include <optional>
#include <vector>

#include "kernels/planes/butterflies.hpp"
#include "linalg/tridiagonal.hpp"

namespace poisson3d::detail {

/// The passes over a line that a CellTransform of this axis makes, each weighted by its radix's cost. Nothing if there
/// is no such transform: the axis must be periodic or have cells, and its length must be a product of the radices.
std::optional<double> cell_transform_passes(const SecondDifference& axis);

/// Takes each line of a batch to its modes and back, in place, by our own butterflies. Each mode has a scale of its
/// own, and the way there and back multiplies by size / 2. A constant mode is the sum of the line.
///
/// Between walls it takes the points in Makhoul's order (1980), in which a cosine transform is a Fourier transform and
/// a shift. Changing the sign of the odd points makes that a sine transform. So 6 points come in as
///
///   periodic  0 1 2 3 4 5      Neumann  0 2 4 5 3 1      Dirichlet  0 2 4 -5 -3 -1
template <class T>
class CellTransform {
 public:
  CellTransform(const SecondDifference& axis, const SimdTarget& target);

  void forward(const Batches<T>& batches, Lookahead& ahead) const {
    for (const ButterflyPass<T>& pass : passes_) pass.kernels[0](pass, batches, ahead);
  }
  void backward(const Batches<T>& batches, Lookahead& ahead) const {
    for (auto pass = passes_.rbegin(); pass != passes_.rend(); ++pass) pass->kernels[1](*pass, batches, ahead);
  }

  [[nodiscard]] Index size() const { return axis_.size; }
  /// The entry in which a point must be put.
  [[nodiscard]] Index entry_of(Index point) const;
  /// The factor that must be put on it.
  [[nodiscard]] T sign_of(Index point) const { return is_odd(0) && is_odd(1) && point % 2 == 1 ? -1 : 1; }
  /// Of minus the operator, for each entry of modes. Entry 0 has the constant, if that is a mode.
  [[nodiscard]] const std::vector<double>& eigenvalues() const { return eigenvalues_; }
  /// The entries that its passes read.
  [[nodiscard]] Index entries_read() const { return entries_read_; }

 private:
  /// Complex values from an entry on, whose transform has the line's frequencies from `lowest` on, evenly spaced.
  struct Sequence {
    Index start;
    double lowest;
  };

  [[nodiscard]] bool is_odd(int side) const { return !axis_.periodic && axis_.ends[side].odd; }
  void plan_real(Index length);
  void plan_complex(std::vector<Sequence> sequences, Index length, double spacing);
  void name_modes(ButterflyPass<T>& pass, Index real, Index imaginary, double frequency);
  [[nodiscard]] double eigenvalue_at(double frequency) const;

  SecondDifference axis_;
  std::vector<ButterflyPass<T>> passes_;
  std::vector<double> eigenvalues_;
  Index entries_read_ = 0;
};

}  // namespace poisson3d::detail
