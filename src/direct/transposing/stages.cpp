#include "direct/transposing/stages.hpp"

#include <utility>

#include "support/boxes.hpp"
#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

/// Elimination with row exchanges gives a few times the round-off.
constexpr double largest_backward_error = 1e-11;
constexpr int magnitudes = static_cast<int>(Magnitude::not_finite) + 1;

}  // namespace

template <class T>
Stages<T>::Stages(const Subdomain& subdomain, Layout layout, const Toolkit<T>& toolkit, int threads,
                  const Stages* earlier)
    : domain(subdomain),
      workspace(earlier != nullptr && earlier->workspace->layout == layout
                    ? earlier->workspace
                    : std::make_shared<const Workspace<T>>(std::move(layout), domain.ranks, threads)),
      transform(transform_for(toolkit, earlier)),
      lanes(workspace->layout, *transform),
      system(make_system(domain.equations, workspace->layout.algorithm.axes,
                         lanes.arranged(transform->eigenvalues(), std::ranges::max(transform->eigenvalues())))),
      coefficients(system, workspace->layout.width),
      right_side(domain.equations, system, domain.box, toolkit.transform_kernels),
      first_transform(*workspace, transform, lanes,
                      std::ranges::count_if(lane_means(), [](double mean) { return mean != 0; }) > 1,
                      toolkit.transform_kernels),
      constant_mode(domain.equations, system, *workspace, lanes.first_mode(), lane_means(),
                    toolkit.transform_options.eigenvalues == Eigenvalues::spectral ||
                        system.line_without_shift.has_own_eigenvalues()),
      core(core_for(toolkit, earlier)),
      sums_(constant_mode.size() + magnitudes + 1) {}

template <class T>
const Tridiagonal& Stages<T>::transformed() const {
  return domain.equations.axes[workspace->layout.algorithm.axes[along_modes]].matrix;
}

template <class T>
std::shared_ptr<const Transform<T>> Stages<T>::transform_for(const Toolkit<T>& toolkit, const Stages* earlier) const {
  if (earlier != nullptr && earlier->transformed() == transformed()) return earlier->transform;
  return plan_transform(transformed(), toolkit.transform_kernels, toolkit.transform_options);
}

template <class T>
std::vector<double> Stages<T>::lane_means() const {
  if (!system.singular) return {};
  return lanes.arranged(transform->means(domain.equations.axes[system.axes[along_modes]].volume), 0);
}

template <class T>
std::shared_ptr<Core<T>> Stages<T>::core_for(const Toolkit<T>& toolkit, const Stages* earlier) const {
  const Algorithm& algorithm = workspace->layout.algorithm;
  if (earlier != nullptr && earlier->workspace == workspace) {
    const System& old = earlier->system;
    const bool same_lines = algorithm.core == CoreKind::diagonal ? old.line_without_shift == system.line_without_shift
                                                                 : old.line.cyclic == system.line.cyclic;
    if (old.reduced == system.reduced && same_lines && old.line.reach() == system.line.reach()) return earlier->core;
  }
  if (workspace->layout.pipelined() && !workspace->share.box.empty())
    return pipeline_core(system, *workspace, domain.ranks, toolkit);
  const Indices& sizes = workspace->layout.sizes;
  if (algorithm.core == CoreKind::tree && sizes[along_modes] * sizes[along_reduction] == 1)
    return lone_line_core(system, *workspace);
  return algorithm.stores_lines() ? line_core(system, *workspace, domain.ranks, toolkit)
                                  : plane_core(system, *workspace, toolkit);
}

template <class T>
Verdict Stages<T>::forward(const View<const T>& rhs, const BoundaryData<T>& faces, bool refused, Stopwatch& watch) {
  factor_ = 1;
  const std::optional<Magnitude> sample = transform_and_sum(rhs, faces, refused, watch);
  if (!sample) return Verdict::bad_arguments;
  if (*sample >= Magnitude::ordinary) return *sample == Magnitude::ordinary ? Verdict::accepted : Verdict::not_finite;

  right_side.bind(rhs, faces, magnification<T>);
  auto largest = static_cast<double>(first_transform.measure(right_side));
  domain.ranks.max({&largest, 1});
  if (static_cast<Magnitude>(largest) == Magnitude::faint) {
    factor_ = magnification<T>;
    transform_and_sum(rhs, faces, false, watch);
  }
  return Verdict::accepted;
}

template <class T>
std::optional<Magnitude> Stages<T>::transform_and_sum(const View<const T>& rhs, const BoundaryData<T>& faces,
                                                      bool refused, Stopwatch& watch) {
  right_side.bind(rhs, faces, factor_ * first_transform.gain());
  const Magnitude mine = first_transform.forward(right_side, watch);
  constant_mode.start_mean_line(domain, faces, factor_, mean_line_sums());
  const std::span<double> counts = std::span(sums_).last(magnitudes + 1);
  std::ranges::fill(counts, 0);
  counts[refused ? magnitudes : static_cast<int>(mine)] = 1;
  watch.lap(&StageSeconds::forward);
  domain.ranks.sum(sums_);
  watch.lap_collective(&StageSeconds::forward);
  int largest = magnitudes;
  while (counts[largest] == 0) --largest;
  return largest == magnitudes ? std::nullopt : std::optional(static_cast<Magnitude>(largest));
}

template <class T>
void Stages<T>::solve_modes(Stopwatch& watch) {
  double error = core->solve(coefficients, watch);
  if (workspace->layout.algorithm.core == CoreKind::pivoted) domain.ranks.max({&error, 1});
  if (error > largest_backward_error) {
    fail(ErrorCode::resonance, "the indefinite equations were not solved: their backward error is ", error);
  }
}

template <class T>
bool Stages<T>::backward(const View<T>& solution, Stopwatch& watch) {
  const View<T> unknowns = right_side.unknowns_in(solution);
  const bool finite = first_transform.backward(unknowns, watch) != Magnitude::not_finite;
  if (factor_ != 1) {
    for_each_point(Box{{}, unknowns.extents}, [&](const Indices& at) { unknowns[at] *= static_cast<T>(1 / factor_); });
  }
  return finite;
}

template <class T>
double Stages<T>::least_eigenvalue() {
  return std::min(core->least_eigenvalue(coefficients), constant_mode.least_eigenvalue());
}

template <class T>
Traffic Stages<T>::sent() const {
  Traffic total = workspace->sent();
  return total += core->sent();
}

template struct Stages<double>;
template struct Stages<float>;

}  // namespace poisson3d::detail
