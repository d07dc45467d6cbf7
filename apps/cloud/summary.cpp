#include "cloud/summary.hpp"

#include <algorithm>

namespace poisson3d::cloud {
namespace {

constexpr Index summary_version = 1;
constexpr double front_perturbation = -1;
constexpr double least_cloud_water = 1e-5;
constexpr double nowhere = -1;

template <class T>
double front_in_patch(const Grid& grid, const Patch& patch, std::vector<T> perturbation) {
  patch.fill_halos(perturbation, centre);
  const View<T> theta = patch.interior(perturbation.data());
  double front = nowhere;
  for (Index j = 0; j < theta.extents[1]; ++j) {
    for (Index i = 0; i < theta.extents[0]; ++i) {
      const double behind = theta(i, j, 0);
      const double ahead = theta(i + 1, j, 0);
      if (behind > front_perturbation || ahead <= front_perturbation) continue;
      const double fraction = (front_perturbation - behind) / (ahead - behind);
      front = std::max(front, grid.axis(0).point(patch.box().begin[0] + i) + fraction * grid.width(0, 0));
    }
  }
  return front;
}

}  // namespace

template <class T>
Flow measure_flow(const app::Process& process, const Grid& grid, const Patch& patch, const Model<T>& model) {
  const auto& diagnosed = model.diagnosed();
  const auto greatest = [&](const auto& value_at) {
    double most = std::numeric_limits<double>::lowest();
    patch.for_each(patch.cells(), [&](Index n, Index k) { most = std::max<double>(most, value_at(n, k)); });
    return process.max(most);
  };
  Flow flow;
  flow.least_theta_perturbation = -greatest([&](Index n, Index) { return -diagnosed.theta_perturbation[n]; });
  flow.greatest_updraught = greatest([&](Index n, Index) { return model.state().velocity[2][n]; });
  flow.greatest_cloud_water = greatest([&](Index n, Index) { return diagnosed.cloud_water[n]; });
  const double front = process.max(front_in_patch(grid, patch, diagnosed.theta_perturbation));
  const double top = greatest(
      [&](Index n, Index k) { return diagnosed.cloud_water[n] >= least_cloud_water ? grid.level(k).height : nowhere; });
  if (front != nowhere) flow.front = front;
  if (top != nowhere) flow.cloud_top = top;
  if (model.solid().empty()) return flow;
  flow.wall_wind = greatest([&](Index n, Index) {
    T wind = 0;
    for (const int axis : patch.axes()) {
      const bool closed = model.solid()[n] != 0 || model.solid()[n - patch.stride(axis)] != 0;
      if (closed) wind = std::max(wind, std::abs(model.state().velocity[axis][n]));
    }
    return wind;
  });
  return flow;
}

template Flow measure_flow(const app::Process&, const Grid&, const Patch&, const Model<double>&);
template Flow measure_flow(const app::Process&, const Grid&, const Patch&, const Model<float>&);

app::Record describe(const Summary& summary) {
  const auto [nx, ny, nz] = summary.setup.cells;
  const Flow& flow = summary.flow;
  const double share = summary.solve_seconds / summary.step_seconds;
  const double iterations = static_cast<double>(summary.iterations) / static_cast<double>(3 * summary.steps);
  return {{"format_version", "", summary_version},
          {"case", "case", summary.setup.name,
           fmt::format("{{}}, {} s in {} steps", static_cast<float>(summary.time), summary.steps)},
          {"precision", "", summary.precision},
          {"cells", "grid", std::vector{nx, ny, nz},
           fmt::format("{} x {} x {} cells in {} x {} tiles, {} precision", nx, ny, nz, summary.tiles[0],
                       summary.tiles[1], summary.precision)},
          {"tiles", "", std::vector{summary.tiles[0], summary.tiles[1]}},
          {"method", "", std::string(name(summary.method))},
          {"steps", "", summary.steps},
          {"time", "", summary.time},
          {"least_theta_perturbation", "least theta'", flow.least_theta_perturbation, "{:.2f} K"},
          {"greatest_updraught", "updraught", flow.greatest_updraught, "{:.2f} m/s"},
          {"greatest_cloud_water", "", flow.greatest_cloud_water},
          {"front", flow.front ? "front" : "", app::or_null(flow.front), "{:.0f} m"},
          {"cloud_top", flow.cloud_top ? "cloud" : "", app::or_null(flow.cloud_top),
           fmt::format("top at {{:.0f}} m, up to {:.2f} g/kg", 1000 * flow.greatest_cloud_water)},
          {"wall_wind", flow.wall_wind ? "walls" : "", app::or_null(flow.wall_wind),
           fmt::format("{{}} m/s through them, {:.1f} iterations a projection", iterations)},
          {"iterations", "", summary.iterations},
          {"divergence", "divergence", summary.divergence, "{:.1e} of the largest mass flux, at worst"},
          {"step_seconds", "", summary.step_seconds},
          {"solve_seconds", "", summary.solve_seconds},
          {"solve_share", "pressure solve", share,
           fmt::format("{:.1f} % of {:.3g} s, by {}", 100 * share, summary.step_seconds, name(summary.method))}};
}

}  // namespace poisson3d::cloud
