#pragma once

#include <array>
#include <span>
#include <vector>

#include "direct/corrections/face_modes.hpp"
#include "support/buffer.hpp"
#include "support/stopwatch.hpp"

namespace poisson3d::detail {

/// The potential on the open faces of the box, of charges on those faces, on the endless grid. With the axes of
/// FaceModes, each pair of modes of x and y has one line along z, which takes all faces' charges to all faces'
/// potentials. The faces along z are transformed a block of modes at a time, so no array holds every mode's line.
class FacePotential {
 public:
  /// Collective. The subdomain must outlive this.
  explicit FacePotential(const Subdomain& domain);

  /// The place among `values` of an unknown next to an open end, which is counted from the box's first point.
  [[nodiscard]] Index place(int axis, int side, const Indices& at) const;
  /// All open faces, whole, on every rank.
  [[nodiscard]] std::span<double> values() { return values_; }

  /// Collective. A charge q stands for the source q (ghost + share * end point), and is replaced by that same
  /// combination of the potential. Each rank sets the charges that it owns, and leaves 0 in the others.
  void apply(Stopwatch& watch);

  [[nodiscard]] Index bytes() const;

 private:
  /// An axis's open faces in `values`, the upper one first. Their rows run along z, or along y on the faces of z.
  /// While the two faces of x or y are worked on, they hold their sum and difference, one for each group of modes.
  struct Faces {
    int count;
    Index offset;
    Index rows;
    Index stride;

    [[nodiscard]] Index size() const { return rows * stride; }
  };

  /// A thread's task: some blocks of a group of x, with some of a group of y. The parts do not depend on the count of
  /// threads, and nor does the order of their sum.
  struct Part {
    std::array<int, 2> groups;
    std::array<std::span<const ModeBlock>, 2> blocks;
    /// Its share of the potential on the faces of x and y.
    std::array<Buffer<double>, 2> potentials;
  };

  /// What a thread holds of the lines along z.
  struct Lines {
    /// For each mode in a block of y, a row.
    Buffer<double> charge_x;
    Buffer<double> potential_x;
    /// For each point, the lanes of a block of x.
    Buffer<double> charge_y;
    Buffer<double> potential_y;
    Buffer<double> work;
  };

  /// A face of z. `modes` has a row of x's modes for each of y's, and the others are the steps on the way there.
  struct End {
    int side;
    Buffer<double> half_way;
    Buffer<double> turned;
    Buffer<double> modes;
  };

  [[nodiscard]] const AxisStencil& stencil(int role) const { return domain_.equations.axes[modes_.axes[role]]; }
  [[nodiscard]] double* face(int role, int number) {
    return values_.data() + faces_[role].offset + number * faces_[role].size();
  }
  void allocate();
  /// Turns the two ends' values into their sum and difference, or back.
  void combine_ends();
  void end_to_modes(Index number);
  void end_to_points(Index number);
  void solve_part(const Part& part, const Lines& lines);
  void solve_block(const ModeBlock& x, const ModeBlock& y, const Lines& lines);

  const Subdomain& domain_;
  FaceModes modes_;
  void (*multiply_)(const Product<double>& product) = nullptr;
  CoupleFaces couple_ = nullptr;
  std::array<Faces, 3> faces_{};
  std::vector<double> values_;
  std::vector<Part> parts_;
  std::vector<Lines> lines_;
  std::vector<End> ends_;
};

}  // namespace poisson3d::detail
