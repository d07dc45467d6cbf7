#include "iterative/krylov/error_gauge.hpp"

#include <cmath>
#include <limits>
#include <utility>

namespace poisson3d::detail {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
/// A row whose residual is within this of its size times the largest |u| is as good as solved.
double round_off(const LinearSystem& system) { return 32 * system.rounding().epsilon; }
/// A weak mode that is still unsolved leaves about 0.5 in D^-1 r.
constexpr double probe_tolerance = 0.03;
/// The probe stirs modes that the caller's right side may not, so it can need more than a solve.
constexpr int probe_iterations = 2000;
/// The preconditioner misses a mode if the probe's solution is this much larger than it expects.
constexpr double most_surprise = 100;
/// Up to this, the contrast times M^-1 r is a sharp enough estimate by itself.
constexpr double most_contrast_without_probe = 1e4;
/// Beyond this, rounding y hides how large it really is.
constexpr double most_amplification = 2 / epsilon;

/// The shape s, from about 0.75 to 2.75. The step sets nearly any part of the grid apart from the mean of the whole,
/// and the ramp and the noise do that within a small sealed region.
/// `which` is 0 or 1, whose steps lie across each other.
auto shape_of_probe(int which, const Runs& unknowns) {
  std::array slopes = which == 0 ? std::array{0.4142, 0.3247, 0.2611} : std::array{-0.2917, 0.5772, 0.1311};
  double start = which == 0 ? 0 : 0.2917;
  for (int axis = 0; axis < 3; ++axis) {
    slopes[axis] /= static_cast<double>(unknowns.grid().extents[axis]);
    start += slopes[axis] / 2;
  }
  return [&unknowns, slopes, start](const Indices& at) {
    double ramp = start;
    for (int axis = 0; axis < 3; ++axis)
      ramp += slopes[axis] * static_cast<double>(unknowns.grid().origin[axis] + at[axis]);
    return (ramp > 0.4747 ? 2 : 1) + ramp / 2 + unknowns.noise(at) / 4;
  };
}

/// |D^-1 r| and |u|.
std::array<double, 2> largest_of(const LinearSystem& system, const WorkVectors& work) {
  return system.unknowns().maxima_by_run<2>([&](const Run& run) {
    return [sizes = RowSizes(system, run), r = &work.residual[run.offset], u = &work.solution[run.offset]](Index i) {
      return std::array{sizes[i] > 0 ? magnitude(r[i] / sizes[i]) : 0, magnitude(u[i])};
    };
  });
}

}  // namespace

void ErrorGauge::reserve(const LinearSystem& system) {
  offsets_.reserve(system.unknowns().groups());
  constants_.reserve(system.unknowns().groups());
}

void ErrorGauge::calibrate(LinearSystem& system, KrylovMethod& method, WorkVectors& work,
                           const IterationOptions& options) {
  IterationOptions probing = options;
  probing.max_iterations = std::max(options.max_iterations, options.keep_unconverged ? 1 : probe_iterations);
  if (iterations_allowed_ >= (std::isinf(amplification_) ? probing.max_iterations : 1)) return;
  const PreconditionerFit fit = system.fit();
  if (fit.known_gain > 0 && fit.contrast <= most_contrast_without_probe) {
    amplification_ = 0;
    gain_ = fit.contrast * fit.known_gain;
    return;
  }
  iterations_allowed_ = 0;
  shape_ = 0;
  run_probe(system, method, work, probing);
  // In a singular problem, a part that straddles the step may happen to have the mean of the whole. If its opening
  // could be tiny, a second shape is tried. Only the equations of fluxes know their least coefficient.
  if (system.singular() && std::isfinite(amplification_) &&
      (fit.contrast > most_contrast_without_probe || !system.works_on_differences())) {
    const double amplification = amplification_;
    const double gain = gain_;
    shape_ = 1;
    run_probe(system, method, work, probing);
    amplification_ = std::max(amplification_, amplification);
    gain_ = std::min(gain_, gain) > 0 ? std::max(gain_, gain) : 0;
  }
  iterations_allowed_ = probing.max_iterations;
}

void ErrorGauge::run_probe(LinearSystem& system, KrylovMethod& method, WorkVectors& work,
                           const IterationOptions& options) {
  const Runs& unknowns = system.unknowns();
  choose_probe(system, work.residual);
  load_probe(system, work.residual);

  // M need not have A's scale, so it is judged by the multiple of z = M^-1 D s that one step would take.
  system.precondition(work.residual, work.product);
  unknowns.copy(work.product, work.operand);
  const double expected = unknowns.largest(work.operand) / scale_;
  const double energy = unknowns.volume_dot(work.residual, work.operand);
  const double step = std::abs(energy / system.apply_and_dot(work.operand, work.product, unknowns));

  amplification_ = solve_probe(system, method, work, options) ? unknowns.largest(work.solution) / scale_ : infinity;
  if (amplification_ > most_amplification) amplification_ = infinity;
  gain_ = amplification_ < most_surprise * step * expected ? system.fit().contrast * amplification_ / expected : 0;
}

// In a singular group D s must add up to zero. A constant taken from D s, and not from s, would swamp the small rows.
void ErrorGauge::choose_probe(const LinearSystem& system, Vector& scratch) {
  const Runs& unknowns = system.unknowns();
  offsets_.assign(unknowns.groups(), 0);
  constants_.assign(unknowns.groups(), 0);
  system.from_row_sizes(scratch, [](double size, const Indices& /*at*/, int /*group*/) { return size; });
  scale_ = normalising_factor(unknowns.largest(scratch));
  if (!system.singular()) return;
  system.find_constants(scratch, constants_);
  const auto shape = shape_of_probe(shape_, unknowns);
  unknowns.each_point([&](const Indices& at, Index n) { scratch[n] *= shape(at); });
  system.find_constants(scratch, offsets_);
  for (std::size_t n = 0; n < offsets_.size(); ++n) offsets_[n] = constants_[n] != 0 ? offsets_[n] / constants_[n] : 0;
}

void ErrorGauge::load_probe(const LinearSystem& system, Vector& b) const {
  const auto shape = shape_of_probe(shape_, system.unknowns());
  system.from_row_sizes(
      b, [&](double size, const Indices& at, int group) { return scale_ * size * (shape(at) - offsets_[group]); });
  system.join_copies(b);
}

bool ErrorGauge::solve_probe(LinearSystem& system, KrylovMethod& method, WorkVectors& work,
                             const IterationOptions& options) {
  const Runs& unknowns = system.unknowns();
  unknowns.fill(work.solution, 0);
  double earlier_norm = infinity;
  Progress progress(options, probe_iterations);
  for (int left = options.max_iterations;;) {
    ran_out_ = false;
    const auto [scaled, largest] = largest_of(system, work);
    if (!std::isfinite(scaled + largest)) return false;
    if (scaled <= std::max(probe_tolerance * scale_, round_off(system) * largest)) return true;
    const double norm = unknowns.norm(work.residual);
    ran_out_ = left == 0 || progress.has_stalled();
    if (ran_out_ || std::exchange(earlier_norm, norm) == norm) return false;

    // The residual gathers in a few rows, so its norm has to fall by more than its largest element.
    const double target = norm * std::max(probe_tolerance * scale_ / scaled / 4, deepest_cycle);
    const auto shortfall = [&] { return largest_of(system, work)[0] / (probe_tolerance * scale_); };
    Cycle cycle{&options, target, left, false, norm * deepest_cycle, std::cref(shortfall), &progress};
    method.run_cycle(system, work, cycle);
    if (cycle.iterations == 0) return false;
    left -= cycle.iterations;

    load_probe(system, work.residual);
    system.subtract_product(work, constants_);
  }
}

double ErrorGauge::bound(const LinearSystem& system, const WorkVectors& work) const {
  const auto [scaled, largest] = largest_of(system, work);
  return amplification_ * (scaled / largest);
}

ErrorEstimate ErrorGauge::estimate(LinearSystem& system, WorkVectors& work, double allowed) const {
  if (std::isinf(amplification_)) return {.from_residual = infinity, .from_entries = infinity, .ran_out = ran_out_};
  const Runs& unknowns = system.unknowns();
  const auto by_preconditioner = [&](double largest) {
    system.precondition(work.residual, work.product);
    return gain_ * (unknowns.largest(work.product) / largest);
  };
  const bool is_probed = amplification_ > 0 || gain_ == 0;
  ErrorEstimate error{.from_residual = is_probed ? infinity : by_preconditioner(unknowns.largest(work.solution))};
  if (error.from_residual <= allowed) return error;

  const auto [scaled, largest] = largest_of(system, work);
  error.largest = largest;
  error.at_round_off = scaled <= round_off(system) * largest;
  if (!is_probed) return error;
  error.from_entries = system.works_on_differences() ? 0 : amplification_ * epsilon / 4;
  error.from_residual = scaled == 0 ? 0 : amplification_ * (scaled / largest);
  if (error.from_residual > allowed && gain_ > 0) {
    error.from_residual = std::min(error.from_residual, by_preconditioner(largest));
  }
  return error;
}

}  // namespace poisson3d::detail
