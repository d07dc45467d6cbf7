// James's (1977) method for open ends on two or three axes. The solution w with Dirichlet data of 0 at those ends, and
// with zeros outside, solves the equations on the endless grid but for a charge along the open faces. That charge's
// potential v on the endless grid makes up the difference, so w + v on the faces is the data for a second solve.
#include <algorithm>
#include <optional>

#include "direct/corrections/correction.hpp"
#include "direct/corrections/face_potential.hpp"
#include "direct/corrections/own_face.hpp"
#include "domain/line_loop.hpp"
#include "domain/padded_field.hpp"
#include "parallel/exact_sum.hpp"

namespace poisson3d::detail {
namespace {

/// Whether the field of a point source grows without bound, so that u has a free constant.
bool has_free_constant(const Discretisation& equations) {
  int open_axes = 0;
  for (const AxisStencil& axis : equations.axes) {
    const auto& open = axis.unknown_data;
    const auto holds_value = [&](int side) { return !open[side] && axis.matrix.uniform->ends[side].odd; };
    if (open[0] || open[1] ? holds_value(0) || holds_value(1) : !axis.matrix.annihilates_constants()) return false;
    open_axes += open[0] || open[1] ? 1 : 0;
  }
  return open_axes < 3 && equations.shift == 0;
}

void require_endless_modes(const Subdomain& domain) {
  for (int axis = 0; axis < domain.problem.dimensions(); ++axis) {
    const AxisStencil& stencil = domain.equations.axes[axis];
    const Tridiagonal& matrix = stencil.matrix;
    const auto refuse = [&](const char* need) {
      fail(ErrorCode::unsupported, "with open ends on two or three axes, axis ", domain.problem.axis_name(axis),
           " needs ", need);
    };
    if (open_ends(stencil) > 0) {
      if (!matrix.uniform) refuse("uniform spacing, no density and no Robin end");
    } else if (matrix.reach() > 1 || round_off_growth(domain, axis) > harmless_growth) {
      refuse("at most three diagonals, and no strong drift or density");
    }
  }
}

template <class T>
class FreeSpace final : public Correction<T> {
 public:
  explicit FreeSpace(Plan<T>& plan)
      : plan_(plan), domain_(plan.domain()), potential_(domain_), singular_(has_free_constant(domain_.equations)) {
    domain_.ranks.together([&] {
      work_.emplace(domain_);
      for (int axis = 0; axis < 3; ++axis) {
        for (int side = 0; side < 2; ++side) {
          if (domain_.equations.axes[axis].unknown_data[side]) ends_.emplace_back(domain_, axis, side);
        }
      }
    });
  }

  Report solve(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& given) override {
    const KernelFloatingPoint mode;
    Stopwatch watch = domain_.ranks.stopwatch();
    Report report = plan_.solve(rhs, work_->view(), given);

    const std::span<double> values = potential_.values();
    std::ranges::fill(values, 0);
    for_each_end_point([&](const OwnFace<T>& end, const Indices& /*at*/, double w, double& charge) {
      charge = domain_.equations.axes[end.axis].matrix.uniform->stiffness * w;
    });
    potential_.apply(watch);
    const double constant = singular_ ? values[0] : 0;  // It is large, and would take digits from the rest.
    for_each_end_point([&](const OwnFace<T>& end, const Indices& at, double w, double& v) {
      const GhostRule& rule = domain_.equations.axes[end.axis].ghost[end.side];
      end[at] = static_cast<T>((v - rule.end * w) / rule.data - constant);
    });

    BoundaryData<T> faces = given;
    for (const OwnFace<T>& end : ends_) faces.face(end.axis, end.side) = end.view();
    add_solve(plan_.solve(rhs, solution, faces), report);
    if (singular_) remove_mean(solution);
    return with_own_time(report, watch);
  }

  void describe(PlanInfo& info) const override {
    info.work_bytes += work_->bytes() + potential_.bytes();
    info.sent = {2 * info.sent.bytes, 2 * info.sent.messages};
    info.strategy.singular = singular_;
  }

 private:
  /// Calls visit(end, unknown beside it, first solution there, its value in the FacePotential).
  template <class Visit>
  void for_each_end_point(const Visit& visit) {
    const View<T> first = work_->view();
    for (const OwnFace<T>& end : ends_) {
      for_each_point(end.unknowns, [&](const Indices& at) {
        visit(end, at, first[at], potential_.values()[potential_.place(end.axis, end.side, at)]);
      });
    }
  }

  void remove_mean(const View<T>& u) {
    const auto volume = [&](int axis, Index i) { return domain_.equations.axes[axis].volume[domain_.row(axis, i)]; };
    const auto term = [&](const Indices& at) { return volume(0, at[0]) * volume(1, at[1]) * volume(2, at[2]) * u[at]; };
    const BoxLines lines(domain_.unknowns, memory_order(u), domain_.options.threads);
    ExactSum& sum = volume_sum_[0];
    if (domain_.options.reproducible) {
      for_each_point(domain_.unknowns, [&](const Indices& at) { sum.add(term(at)); });
    } else {
      const int along = lines.axis();
      const double* volumes =
          domain_.equations.axes[along].volume.data() + (domain_.box.empty() ? 0 : domain_.row(along, 0));
      sum.add(lines.sum([&](const Indices& at) {
        const T* line = &u[at];
        return volume((along + 1) % 3, at[(along + 1) % 3]) * volume((along + 2) % 3, at[(along + 2) % 3]) *
               line_sum(lines.length(), [&](Index i) { return volumes[i] * line[i * u.strides[along]]; });
      }));
    }
    double total = 0;
    volume_sum_.finish(domain_.ranks, {&total, 1});
    const auto mean = static_cast<T>(total);
    lines.each_point([&](const Indices& at) { u[at] -= mean; });
    if (!domain_.options.fill_ghosts || domain_.box.empty()) return;
    for (int face = 0; face < 2 * domain_.problem.dimensions(); ++face) {
      const View<T> ghosts = inwards(u, face / 2, face % 2, -1);
      for_each_point({{}, ghosts.extents}, [&](const Indices& at) { ghosts[at] -= mean; });
    }
  }

  Plan<T>& plan_;
  const Subdomain& domain_;
  FacePotential potential_;
  bool singular_;
  GlobalSums volume_sum_{1, 1};
  std::optional<PaddedField<T>> work_;
  std::vector<OwnFace<T>> ends_;
};

}  // namespace

template <class T>
std::unique_ptr<Correction<T>> free_space(Plan<T>& plan) {
  require_endless_modes(plan.domain());
  return std::make_unique<FreeSpace<T>>(plan);
}

template std::unique_ptr<Correction<double>> free_space(Plan<double>&);
template std::unique_ptr<Correction<float>> free_space(Plan<float>&);

}  // namespace poisson3d::detail
