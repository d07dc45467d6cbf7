// Grids from xarray's coordinates, by the code that the program uses for NetCDF files.
#include "labelled/labelled.hpp"

#include <cmath>
#include <optional>

#include "convert.hpp"

namespace poisson3d::python {
namespace {

using namespace labelled;

/// From the package's Coordinate.
Labels to_labels(py::handle given) {
  const auto text = [&](const char* name) { return given.attr(name).cast<std::string>(); };
  return {text("name"), text("units"), text("standard_name"), text("long_name"), text("axis"), text("positive")};
}

Coordinate to_coordinate(py::handle given) { return {to_labels(given), to_vector(given.attr("values"))}; }

py::list list_of(const std::vector<Index>& indices) {
  py::list list;
  for (const Index index : indices) list.append(index);
  return list;
}

/// From the package's AxisRequest. Lengths become metres.
GridAxis to_grid_axis(py::handle given) {
  const auto name = given.attr("name").cast<std::string>();
  const auto points = to_enum<Points>(given.attr("points"), "points", {"cells", "nodes"});
  const Coordinate coordinate = to_coordinate(given.attr("coordinate"));
  std::optional<std::array<Boundary, 2>> ends;
  if (!given.attr("ends").is_none()) ends = to_ends(given.attr("ends"));
  if (name == "lat" || name == "lon") return geographic_axis(name, coordinate, ends, points);

  if (!ends) refuse("axis " + name + " needs its ends");
  std::optional<Coordinate> faces;
  if (!given.attr("faces").is_none()) faces = to_coordinate(given.attr("faces"));
  GridAxis axis = cartesian_axis(name, coordinate, *ends, points, faces);
  if (const auto factor = conversion(coordinate.labels.units, "m")) {
    axis.rescale(*factor);
    axis.units = "m";
  }
  return axis;
}

py::object describe(const Axis& axis) {
  const Axis::Definition& given = axis.definition();
  const auto tuple = [](const std::vector<double>& values) { return py::tuple(to_python(values).attr("tolist")()); };
  const auto end = [&](int side) { return std::string(traits(given.ends.at(side)).name); };
  return py::make_tuple(given.points == Points::nodes ? "nodes" : "cells", given.intervals,
                        py::make_tuple(given.range[0], given.range[1]), tuple(given.edges), tuple(given.centres),
                        py::make_tuple(end(0), end(1)));
}

class LabelledGrid {
 public:
  void add_axis(py::handle request) { grid_.push_back(to_grid_axis(request)); }

  /// For each axis: the first members of its Definition, where its points are stored, and which point each index holds.
  [[nodiscard]] py::list axes() const {
    const std::vector<Axis> solved =
        solver_axes(grid_, grid_.at(0).is_geographic() ? Geometry::sphere : Geometry::cartesian);
    py::list list;
    for (std::size_t n = 0; n < grid_.size(); ++n) {
      const IndexMap& index_map = grid_[n].index_map;
      list.append(
          py::make_tuple(describe(solved[n]), list_of(index_map.indices), list_of(stored_points(grid_[n], index_map))));
    }
    return list;
  }

  /// Returns what was found at each pole that has a row.
  [[nodiscard]] py::list mend_poles(py::handle f) const {
    constexpr std::array verdicts{"sound", "missing", "garbage", "doubtful"};
    Arrays arrays;
    const auto rows = arrays.view<double>(f);
    py::list found;
    for (int side = 0; side < 2; ++side) {
      const GridAxis& latitude = grid_.at(0);
      if (!has_pole_row(latitude, side)) continue;
      const PoleRow verdict = mend_pole_row(latitude, side, rows);
      const Index index = side == 0 ? latitude.index_map.indices.front() : latitude.index_map.indices.back();
      if (index != IndexMap::absent) found.append(verdicts.at(static_cast<std::size_t>(verdict)));
    }
    return found;
  }

  /// `coordinates` are the component's own, one for each axis.
  [[nodiscard]] WindTerm wind_term(double radius, bool curl, int component, py::handle coordinates) const {
    std::array<IndexMap, 3> index_map;
    Box box{{0, 0, 0}, {1, 1, 1}};
    for (std::size_t n = 0; n < grid_.size(); ++n) {
      const Coordinate coordinate = to_coordinate(coordinates[py::int_(n)]);
      std::optional<IndexMap> found = find_index_map(grid_[n], coordinate);
      if (!found) found = find_index_map(grid_[n], coordinate, true);
      if (!found)
        refuse("the coordinate '" + coordinate.labels.name + "' is neither at the grid's points nor between them");
      index_map.at(n) = *found;
      box.end.at(n) = grid_[n].axis.size();
    }
    return {grid_, radius, curl ? WindDerivative::curl : WindDerivative::divergence, component, index_map, box};
  }

 private:
  Grid grid_;
};

void add_term(const WindTerm& term, py::handle wind, py::handle f, double factor) {
  Arrays arrays;
  const auto values = arrays.view<const double>(wind);
  const auto sum = arrays.view<double>(f);
  unlocked([&] { term.add(values, sum, factor); });
}

/// Or None.
py::object undeclared_fill(py::handle field) {
  Arrays arrays;
  const auto values = arrays.view<const double>(field);
  FillWatch watch;
  for (Index i = 0; i < values.extents[0]; ++i) {
    for (Index j = 0; j < values.extents[1]; ++j) {
      for (Index k = 0; k < values.extents[2]; ++k) {
        const double value = values(i, j, k);
        if (std::isfinite(value)) watch.add(value);
      }
    }
  }
  return watch.sees_fill() ? py::object(py::float_(watch.extreme())) : py::none();
}

}  // namespace

void add_labelled(py::module_& module) {
  module.def("undeclared_fill", undeclared_fill);
  module.def("axis_score",
             [](py::handle labels, const std::string& axis) { return axis_score(to_labels(labels), axis); });
  module.def("conversion", [](const std::string& from, const std::string& to) -> py::object {
    const std::optional<double> factor = conversion(from, to);
    return factor ? py::object(py::float_(*factor)) : py::none();
  });
  py::class_<WindTerm>(module, "WindTerm")
      .def("picks", [](const WindTerm& term, int axis) { return list_of(term.picks().at(axis)); })
      .def("add", add_term);
  py::class_<LabelledGrid>(module, "LabelledGrid")
      .def(py::init())
      .def("add_axis", &LabelledGrid::add_axis)
      .def("axes", &LabelledGrid::axes)
      .def("mend_poles", &LabelledGrid::mend_poles)
      .def("wind_term", &LabelledGrid::wind_term);
}

}  // namespace poisson3d::python
