#pragma once

#include <array>
#include <span>
#include <vector>

#include "iterative/krylov/any_view.hpp"
#include "iterative/krylov/rounding.hpp"
#include "iterative/krylov/runs.hpp"

namespace poisson3d::detail {

/// The vectors that every solve needs. All but `product` are 0 at the points of the grid that are not unknowns.
struct WorkVectors {
  Vector solution;
  Vector residual;
  /// Scratch between cycles: one to apply A to, and one for the result.
  Vector operand;
  Vector product;
};

/// How well a preconditioner M stands in for A.
struct PreconditionerFit {
  /// The range of A's coefficients over M's.
  double contrast = 1;
  /// If that range is all that sets A apart from M, the factor that brings M^-1 to the scale of A^-1. Otherwise 0.
  double known_gain = 0;
};

/// What an iteration of conjugate gradients asks of the equations, for vectors in one precision. All is collective.
template <class Real>
class Steps {
 public:
  /// z = M^-1 r, for an M near A. r is 0 at the other points of the grid, and comes back unchanged.
  virtual void precondition(WorkArray<Real>& r, WorkArray<Real>& z) = 0;
  /// As LinearSystem::apply, but only `rows` are needed. Returns their part of the volume_dot of u and A u.
  virtual double apply_and_dot(WorkArray<Real>& u, WorkArray<Real>& result, const Runs& rows) = 0;
  /// With thin cells, round-off soon gives a singular group's residual a mean, on which conjugate gradients diverge.
  /// This takes it out, from the inexact rows if there are such.
  virtual void rebalance(WorkArray<Real>& /*r*/) {}

 protected:
  ~Steps() = default;
};

/// The matrix of A u = b, as the Krylov methods see it. An equation must provide its unknowns, which have the dot
/// products; `apply`; `precondition`; and the sizes of its rows. The rest serves singular equations, the stopping rule
/// and speed. What takes a whole vector is collective, and nothing allocates.
class LinearSystem : public Steps<double> {
 public:
  LinearSystem() = default;
  LinearSystem(const LinearSystem&) = delete;
  LinearSystem& operator=(const LinearSystem&) = delete;
  virtual ~LinearSystem() = default;

  [[nodiscard]] const Runs& unknowns() const { return unknowns_; }

  /// result = A u at the unknowns. u is 0 at the other points of the grid, and its ghosts may be written.
  virtual void apply(Vector& u, Vector& result) = 0;

  double apply_and_dot(Vector& u, Vector& result, const Runs& rows) override;

  /// Null unless single precision serves to lower a residual by some decades.
  [[nodiscard]] virtual Steps<float>* in_single() { return nullptr; }

  [[nodiscard]] virtual PreconditionerFit fit() const { return {}; }
  [[nodiscard]] virtual Rounding rounding() const { return double_rounding; }
  /// Whether M is A, so that one step solves the equations.
  [[nodiscard]] virtual bool is_solved_directly() const { return false; }

  /// Writes b to the residual, at the unknowns, from f and the boundary data that the rank reads. It may use the
  /// scratch vectors.
  virtual void load_right_side(const AnyView& rhs, const AnyFaces& /*faces*/, WorkVectors& work) {
    rhs.read(unknowns_, work.residual);
  }
  void load_guess(const AnyView& guess, Vector& solution) const {
    guess.read(unknowns_, solution);
    join_copies(solution);
  }
  /// Turns the b in the residual into b - A u, and makes that solvable by these `constants`. u gets means of zero.
  void subtract_product(WorkVectors& work, std::span<double> constants);

  /// Writes the sum of the magnitudes in each of a run's rows of A, roughly. A row with 0 is left out of the error.
  virtual void row_sizes(const Run& run, double* sizes) const = 0;

  /// Writes value(the row's size, the point's place, its group) at the unknowns.
  template <class Value>
  void from_row_sizes(Vector& result, const Value& value) const {
    unknowns_.each([&](const Run& run) {
      double* const line = &result[run.offset];
      row_sizes(run, line);
      for (Index i = 0; i < run.length; ++i) line[i] = value(line[i], unknowns_.place(run, i), run.group);
    });
  }

  /// Whether `apply` takes differences of u before it multiplies them, so that a constant part of u costs no digits.
  [[nodiscard]] virtual bool works_on_differences() const { return false; }

  /// Gives the copies of a pole node one value, their mean.
  virtual void join_copies(Vector& /*values*/) const {}

  /// Whether A stays the same between solves, and is symmetric in Runs::volume_dot. Conjugate gradients need that of A
  /// and M.
  [[nodiscard]] virtual bool symmetric() const { return false; }

  /// If not null, A M^-1 r = r at all unknowns but these, so one step confines the residual to them.
  [[nodiscard]] virtual const Runs* inexact_rows() const { return nullptr; }

  /// Whether constants solve the homogeneous equations of any group of the unknowns, or of that one.
  [[nodiscard]] bool singular() const { return singular_; }
  [[nodiscard]] bool singular(Index group) const { return inverse_volumes_[group] != 0; }
  /// A singular group's share of the box's volume.
  [[nodiscard]] double volume(Index group) const { return 1 / inverse_volumes_[group]; }
  /// For each group, the constant to take from f so that A u = r can be solved.
  virtual void find_constants(const Vector& r, std::span<double> constants) const;
  virtual void subtract_constants(std::span<const double> constants, Vector& r) const;
  /// Both of those.
  void make_solvable(Vector& r, std::span<double> constants) const {
    find_constants(r, constants);
    subtract_constants(constants, r);
  }
  /// Gives u a mean of zero in each singular group. `means` is scratch.
  virtual void remove_means(Vector& u, std::span<double> means) const;

  /// The |b| and the |b - A u| that the tolerance compares. `settled` says that a cycle has met the tolerance by its
  /// own estimate.
  [[nodiscard]] virtual double right_side_norm(const Vector& b) const { return unknowns_.norm(b); }
  [[nodiscard]] virtual double residual_norm(const Vector& r, const Vector& /*u*/, bool /*settled*/) const {
    return unknowns_.norm(r);
  }
  /// The norm of |A| |u|, which sets the level of round-off. The last two arguments are scratch.
  [[nodiscard]] virtual double norm_of_terms(const Vector& u, Vector& operand, Vector& product) = 0;

 protected:
  /// `volumes` has the volume of each group that is singular, and 0 for the others.
  void set_unknowns(Runs unknowns, std::vector<double> volumes);

  /// For each singular group, the sum of term(run, i) over its points, weighted by their share of its volume.
  template <class Term>
  void group_means(std::span<double> means, const Term& term) const {
    unknowns_.integrate(means, term);
    for (std::size_t group = 0; group < means.size(); ++group) means[group] *= inverse_volumes_[group];
  }

 private:
  Runs unknowns_;
  std::vector<double> inverse_volumes_;
  bool singular_ = false;
};

/// LinearSystem::row_sizes, on the stack.
class RowSizes {
 public:
  RowSizes(const LinearSystem& system, const Run& run) { system.row_sizes(run, values_.data()); }
  double operator[](Index i) const { return values_[i]; }

 private:
  std::array<double, Run::longest> values_;
};

}  // namespace poisson3d::detail
