#pragma once

#include <vector>

#include "linalg/tridiagonal.hpp"
#include "planner/substructuring/layout.hpp"

namespace poisson3d::detail {

/// The modes of a uniform axis of p boxes with m cells each, as those boxes see them.
///
/// Within box b, a mode cos(theta x - phi) is cos(psi) times a function that is even about the box's middle, less
/// sin(psi) times an odd one, where psi = theta m (b + 1/2) - phi. Only about p values of theta m differ by more than a
/// sign and whole turns. So the modes fall into p *classes* of m. Those of a class share one Pattern across the boxes
/// for their even parts, one for their odd parts, and one across the seams. The patterns of each kind are orthonormal.
///
/// In one or two classes each mode is wholly even or wholly odd, and the two halves have patterns of unlike angles.
class SplitAxis {
 public:
  struct Mode {
    /// theta, in units of pi / (2 p m).
    Index wave;
    bool is_sine;
    double eigenvalue;
    /// What S makes of it, over its class's pattern of the seams. S adds the two cells beside a seam, over the step.
    double on_seams;
    /// Its even and its odd part, over its class's patterns and over the cosine or sine about a box's middle.
    std::array<double, 2> parts;
  };

  SplitAxis(SecondDifference whole, Index boxes);

  /// A row of the transform from boxes to classes. For the seams it has two numbers a box: on the value that the box's
  /// even modes have in its first cell, and on that of its odd modes. `channel` is 0 but for a class that has two.
  [[nodiscard]] std::vector<double> across_boxes(Pattern pattern, Index of_class, Index channel) const;
  /// Normalised. Those that are wholly even have the even places, and a constant comes first.
  [[nodiscard]] std::vector<Mode> modes_of(Index of_class) const;
  /// The mode's product with a box's normalised Dirichlet mode of that number, spread by the class's pattern.
  [[nodiscard]] double overlap(const Mode& mode, Index number) const;

 private:
  /// The modes whose theta m is `turn` pi / (2 p), but for a sign and whole turns.
  struct Family {
    Index turn;
    bool is_sine;

    bool operator==(const Family&) const = default;
  };

  [[nodiscard]] Family family_of(Index of_class, Index parity) const;
  [[nodiscard]] Family family_on_seams(Index of_class, Index channel) const;
  /// These are not normalised. The first is cos(psi) or sin(psi) for each box, and the second has a value for each face
  /// of a box, the grid's last too.
  [[nodiscard]] std::vector<double> on_boxes(Index wave, bool is_sine, Index parity) const;
  [[nodiscard]] std::vector<double> on_faces(Index wave, bool is_sine) const;
  /// The factor on the cells beside a face in S, without the step.
  [[nodiscard]] double face_weight(Index face) const;
  [[nodiscard]] std::vector<Index> waves_of(const Family& family) const;
  /// The sum over a box's cells of cos(wave pi / (2 p m) (distance from its middle)).
  [[nodiscard]] double sum_of_cosines(Index wave) const;

  SecondDifference whole_;
  Index boxes_;
  Index cells_;
};

}  // namespace poisson3d::detail
