#include "cloud/summary.hpp"

#include <algorithm>

namespace poisson3d::cloud {
namespace {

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

std::string json_number(const std::optional<double>& value) { return value ? fmt::format("{}", *value) : "null"; }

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

void print_text(const Summary& summary) {
  const auto row = [](const char* label, const std::string& text) { fmt::print("{:<16}{}\n", label, text); };
  const auto [nx, ny, nz] = summary.setup.cells;
  const Flow& flow = summary.flow;
  row("case", fmt::format("{}, {} s in {} steps", summary.setup.name, static_cast<float>(summary.time), summary.steps));
  row("grid", fmt::format("{} x {} x {} cells in {} x {} tiles, {} precision", nx, ny, nz, summary.tiles[0],
                          summary.tiles[1], summary.precision));
  row("least theta'", fmt::format("{:.2f} K", flow.least_theta_perturbation));
  row("updraught", fmt::format("{:.2f} m/s", flow.greatest_updraught));
  if (flow.front) row("front", fmt::format("{:.0f} m", *flow.front));
  if (flow.cloud_top) {
    row("cloud", fmt::format("top at {:.0f} m, up to {:.2f} g/kg", *flow.cloud_top, 1000 * flow.greatest_cloud_water));
  }
  if (flow.wall_wind) {
    row("walls", fmt::format("{} m/s through them, {:.1f} iterations a projection", *flow.wall_wind,
                             static_cast<double>(summary.iterations) / static_cast<double>(3 * summary.steps)));
  }
  row("divergence", fmt::format("{:.1e} of the largest mass flux, at worst", summary.divergence));
  row("pressure solve", fmt::format("{:.1f} % of {:.3g} s, by {}", 100 * summary.solve_seconds / summary.step_seconds,
                                    summary.step_seconds, name(summary.method)));
}

void print_json(const Summary& summary) {
  const auto [nx, ny, nz] = summary.setup.cells;
  const Flow& flow = summary.flow;
  fmt::print(R"({{"format_version":1,"case":"{}","precision":"{}","cells":[{},{},{}],"tiles":[{},{}],"method":"{}",)",
             summary.setup.name, summary.precision, nx, ny, nz, summary.tiles[0], summary.tiles[1],
             name(summary.method));
  fmt::print(R"("steps":{},"time":{},"least_theta_perturbation":{},"greatest_updraught":{},"greatest_cloud_water":{},)",
             summary.steps, summary.time, flow.least_theta_perturbation, flow.greatest_updraught,
             flow.greatest_cloud_water);
  fmt::print(R"("wall_wind":{},"iterations":{},)", json_number(flow.wall_wind), summary.iterations);
  fmt::print(R"("front":{},"cloud_top":{},"divergence":{},"step_seconds":{},"solve_seconds":{},"solve_share":{}}})"
             "\n",
             json_number(flow.front), json_number(flow.cloud_top), summary.divergence, summary.step_seconds,
             summary.solve_seconds, summary.solve_seconds / summary.step_seconds);
}

}  // namespace poisson3d::cloud
