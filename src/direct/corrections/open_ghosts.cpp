// The line solves close an open end mode by mode, and never form the points past it. Those follow from the end row:
//
//   coupling (ghost - u[end]) = f - (the row with the ghost equal to u[end])
#include <algorithm>
#include <vector>

#include "direct/corrections/correction.hpp"
#include "direct/corrections/own_face.hpp"
#include "operator/left_side.hpp"

namespace poisson3d::detail {
namespace {

template <class T>
class OpenGhosts final : public Correction<T> {
 public:
  explicit OpenGhosts(Plan<T>& plan) : plan_(plan), left_(plan.domain()) {
    for (int axis = 0; axis < 3; ++axis) {
      for (int side = 0; side < 2; ++side) {
        if (matrix(axis).open[side].coupling != 0) rhs_.emplace_back(plan.domain(), axis, side);
      }
    }
  }

  Report solve(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& faces) override {
    const Subdomain& domain = plan_.domain();
    Stopwatch watch = domain.ranks.stopwatch();
    for (const OwnFace<T>& f : rhs_) for_each_point(f.unknowns, [&](const Indices& at) { f[at] = rhs[at]; });
    const Report report = plan_.solve(rhs, solution, faces);
    const Rows<T> rows = left_.prepare<T>(solution, faces, {});
    for (const OwnFace<T>& f : rhs_) {
      const auto& [lower, upper] = matrix(f.axis).open;
      const double coupling =
          matrix(f.axis).size() == 1 ? lower.coupling + upper.coupling : (f.side == 0 ? lower : upper).coupling;
      for_each_point(f.unknowns, [&](const Indices& at) {
        solution[moved(at, f.axis, 2 * f.side - 1)] =
            static_cast<T>(solution[at] + (f[at] - rows(at).value) * domain.row_scale(at) / coupling);
      });
    }
    return with_own_time(report, watch);
  }

  void describe(PlanInfo& /*info*/) const override {}

 private:
  [[nodiscard]] const Tridiagonal& matrix(int axis) const { return plan_.domain().equations.axes[axis].matrix; }

  Plan<T>& plan_;
  LeftSide left_;
  std::vector<OwnFace<T>> rhs_;
};

}  // namespace

template <class T>
std::unique_ptr<Correction<T>> open_ghosts(Plan<T>& plan) {
  const Subdomain& domain = plan.domain();
  if (std::ranges::any_of(domain.equations.axes, [](const auto& axis) { return axis.matrix.has_own_eigenvalues(); })) {
    fail(
        ErrorCode::unsupported,
        "fill_ghosts cannot fill an open end beside an axis with its own stencil. Add a cell to the open axis instead");
  }
  std::unique_ptr<Correction<T>> made;
  domain.ranks.together([&] { made = std::make_unique<OpenGhosts<T>>(plan); });
  return made;
}

template std::unique_ptr<Correction<double>> open_ghosts(Plan<double>&);
template std::unique_ptr<Correction<float>> open_ghosts(Plan<float>&);

}  // namespace poisson3d::detail
