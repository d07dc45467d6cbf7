#include "labelled/winds/coasts.hpp"

#include <cmath>

#include "labelled/winds/derivatives.hpp"

namespace poisson3d::labelled {

Sea::Sea(const Grid& grid, double radius, View<const double> land) : grid_(grid), radius_(radius), land_(land) {
  for (int n = 0; n < 2; ++n) {
    const GridAxis& axis = grid[n];
    points_.at(n) = true_positions(axis);
    std::vector<double>& faces = faces_.at(n) = axis.positions(true);
    if (axis.has_nodes())
      faces.insert(faces.begin(), axis.is_periodic() ? faces.back() - axis.span() : axis.end_coordinate(0));
    if (axis.has_nodes() != axis.is_periodic()) faces.push_back(axis.end_coordinate(1));
    for (double& face : faces) face *= axis.is_geographic() ? degree : 1;
  }
}

bool Sea::is_pole(Index row) const {
  return (row == 0 && grid_[0].has_node_on_pole(0)) || (row == land_.extents[0] - 1 && grid_[0].has_node_on_pole(1));
}

Sea::Beyond Sea::beyond(const Indices& at, int axis, int side) const {
  const std::vector<double>& x = points_.at(axis);
  const Index i = at.at(axis);
  const Index direction = 2 * side - 1;
  const double to_face = faces_.at(axis)[i + side] - x[i];
  const bool leaves = i + direction < 0 || i + direction == std::ssize(x);
  if (leaves && !grid_[axis].is_periodic()) return {Beyond::end, at, to_face, to_face};
  const Indices point = detail::moved(at, axis, leaves ? direction * (1 - std::ssize(x)) : direction);
  const double step =
      x[point.at(axis)] - x[i] + (leaves ? static_cast<double>(direction) * true_period(grid_[axis]) : 0);
  return {land_[point] != 0 ? Beyond::land : Beyond::sea, point, step, to_face};
}

double Sea::on_face(View<const double> values, const Indices& at, const Beyond& next) const {
  if (next.kind == Beyond::land) return 0;
  if (is_pole(at[0])) return is_pole(next.point[0]) ? 0 : values[next.point];
  if (next.kind == Beyond::end || is_pole(next.point[0])) return values[at];
  return values[at] + (values[next.point] - values[at]) * next.to_face / next.step;
}

void Sea::divergence(const Vectors& flux, const PerFace<bool>& passes, const Box& box, View<double> result) const {
  const bool is_sphere = grid_[0].is_geographic();
  // By row: the length of its lower face across the first axis, and its height and area for a unit of the second.
  std::vector<double> lengths = faces_[0];
  std::vector<double> areas = faces_[0];
  for (double& length : lengths) length = is_sphere ? std::cos(length) : 1;
  for (double& area : areas) area = is_sphere ? std::sin(area) : area;
  // The mean flow towards a pole grows from 0 there, so on the face before the next row it is half of that row's.
  std::array<double, 2> half_means{};
  for (int side = 0; side < 2; ++side) {
    const Index row = side == 0 ? 1 : land_.extents[0] - 2;
    for (Index j = 0; j < land_.extents[1] && grid_[0].has_node_on_pole(side) && grid_[1].is_periodic(); ++j) {
      half_means.at(side) += land_(row, j) != 0 ? 0 : flux[0](row, j) * (faces_[1][j + 1] - faces_[1][j]);
    }
    half_means.at(side) /= 2 * (faces_[1].back() - faces_[1].front());
  }
  detail::for_each_point(box, [&](const Indices& at) {
    const auto [i, j, k] = at;
    const auto through = [&](int axis, int side) {
      const Beyond next = beyond(at, axis, side);
      if (next.kind == Beyond::end && !passes.at(axis).at(side)) return 0.0;
      const bool rings_pole = axis == 0 && next.kind == Beyond::sea && (is_pole(at[0]) || is_pole(next.point[0]));
      const int pole = is_pole(at[0]) ? 1 - side : side;
      return on_face(flux.at(axis), at, next) - (rings_pole ? half_means.at(pole) : 0);
    };
    const double first = lengths[i + 1] * through(0, 1) - lengths[i] * through(0, 0);
    const double second =
        (through(1, 1) - through(1, 0)) * (faces_[0][i + 1] - faces_[0][i]) / (faces_[1][j + 1] - faces_[1][j]);
    result(i - box.begin[0], j - box.begin[1]) =
        land_[at] != 0 ? 0 : (first + second) / (radius_ * (areas[i + 1] - areas[i]));
  });
}

// Beside a coast it is the mean of what passes the two faces, so that what runs into the coast is gone too.
Field<double> Sea::less_gradient(View<const double> currents, View<const double> chi, int axis,
                                 const std::array<bool, 2>& holds_chi) const {
  Field<double> result(currents.extents);
  for_each_index(currents.extents, [&, rest = result.view()](const Indices& at) {
    if (land_[at] != 0 || is_pole(at[0])) return;
    const std::array sides{beyond(at, axis, 0), beyond(at, axis, 1)};
    const double length = radius_ * (grid_[axis].name == "lon" ? std::cos(points_[0][at[0]]) : 1);
    const auto slope = [&](int side) {
      const bool has_no_face = sides.at(side).kind == Beyond::end && (grid_[axis].has_nodes() || !holds_chi.at(side));
      const Beyond& next = sides.at(has_no_face ? 1 - side : side);
      if (next.kind == Beyond::land || next.step == 0) return 0.0;
      return ((next.kind == Beyond::sea ? chi[next.point] : 0) - chi[at]) / (next.step * length);
    };
    const bool is_coastal = sides[0].kind == Beyond::land || sides[1].kind == Beyond::land;
    const double own =
        is_coastal ? (on_face(currents, at, sides[0]) + on_face(currents, at, sides[1])) / 2 : currents[at];
    rest[at] = own - (slope(0) + slope(1)) / 2;
  });
  return result;
}

}  // namespace poisson3d::labelled
