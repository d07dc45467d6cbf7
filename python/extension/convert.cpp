#include "convert.hpp"

#include <cstdint>
#include <string_view>

#include "poisson3d/error.hpp"

namespace poisson3d::python {
namespace {

std::string text_of(py::handle value) { return py::repr(value); }

py::object item(py::handle sequence, int index) { return sequence[py::int_(index)]; }

Axis to_axis(py::handle given) {
  Axis::Definition axis;
  axis.points = to_enum<Points>(given.attr("points"), "points", {"cells", "nodes", "rows"});
  axis.intervals = given.attr("intervals").cast<Index>();
  for (int side = 0; side < 2; ++side) {
    axis.range[side] = item(given.attr("range"), side).cast<double>();
    axis.alpha[side] = item(given.attr("alpha"), side).cast<double>();
  }
  axis.ends = to_ends(given.attr("ends"));
  axis.edges = to_vector(given.attr("edges"));
  axis.centres = to_vector(given.attr("centres"));
  axis.density_points = to_vector(given.attr("density_points"));
  axis.density_edges = to_vector(given.attr("density_edges"));
  for (int k = 0; k < 3; ++k) axis.coefficients[k] = to_vector(item(given.attr("coefficients"), k));
  for (const py::handle band : given.attr("bands")) axis.bands.push_back(to_vector(band));
  axis.stencil = to_vector(given.attr("stencil"));
  axis.spectral = given.attr("spectral").cast<bool>();
  return Axis(std::move(axis));
}

py::object to_python(std::string_view text) { return py::str(text.data(), text.size()); }

}  // namespace

void refuse(const std::string& message) { throw Error(ErrorCode::invalid_argument, message); }

int choice(py::handle value, const char* what, const Names& names) {
  std::string listed;
  int position = 0;
  for (const std::string_view name : names) {
    if (py::isinstance<py::str>(value) && value.equal(to_python(name))) return position;
    listed += (position++ == 0 ? "'" : ", '") + std::string(name) + "'";
  }
  refuse(std::string(what) + " is " + text_of(value) + ", but must be one of " + listed);
}

py::object Keywords::pop(const char* name) {
  known_ += (known_.empty() ? "" : ", ") + std::string(name);
  return left_.attr("pop")(name, py::none());
}

void Keywords::refuse_value(const char* name, py::handle value) {
  refuse(std::string(name) + " cannot be " + text_of(value));
}

void Keywords::finish() const {
  if (!left_.empty()) refuse("there is no option " + text_of(left_.begin()->first) + ". The options are " + known_);
}

Arrays::~Arrays() {
  for (Py_buffer& buffer : buffers_) PyBuffer_Release(&buffer);
}

View<char> Arrays::hold(py::handle array, Index size, bool writable, Index margin) {
  if (array.is_none()) return {};
  Py_buffer& buffer = buffers_.emplace_front();
  if (PyObject_GetBuffer(array.ptr(), &buffer, writable ? PyBUF_RECORDS : PyBUF_RECORDS_RO) != 0) {
    buffers_.pop_front();
    throw py::error_already_set();
  }
  std::string_view format = buffer.format;
  if (format.starts_with(PY_LITTLE_ENDIAN != 0 ? '<' : '>') || format.starts_with('=')) format.remove_prefix(1);
  if (format != (size == sizeof(double) ? "d" : "f")) refuse("an array has the wrong type");
  if (buffer.ndim > 3) refuse("an array has more than three axes");

  View<char> view{static_cast<char*>(buffer.buf), {1, 1, 1}, {1, 1, 1}};
  bool aligned = reinterpret_cast<std::uintptr_t>(buffer.buf) % size == 0 || buffer.len == 0;
  for (int axis = 0; axis < buffer.ndim; ++axis) {
    view.extents[axis] = buffer.shape[axis] - 2 * margin;
    if (buffer.shape[axis] <= 1) continue;  // NumPy leaves such a stride undefined.
    aligned = aligned && buffer.strides[axis] % size == 0;
    view.strides[axis] = buffer.strides[axis] / size;
    view.data += margin * buffer.strides[axis];
  }
  if (!aligned) refuse("an array is not aligned to the size of its elements");
  return view;
}

std::vector<double> to_vector(py::handle numbers) {
  std::vector<double> values;
  for (const py::handle number : numbers) values.push_back(number.cast<double>());
  return values;
}

std::array<Boundary, 2> to_ends(py::handle pair) {
  Names names;
  for (int end = 0; end < boundary_count(); ++end) names.push_back(traits(static_cast<Boundary>(end)).name);
  return {to_enum<Boundary>(item(pair, 0), "an end", names), to_enum<Boundary>(item(pair, 1), "an end", names)};
}

Problem to_problem(py::handle problem) {
  Problem result;
  result.geometry = to_enum<Geometry>(problem.attr("geometry"), "geometry",
                                      {"cartesian", "polar", "cylindrical", "axisymmetric-cylindrical", "spherical",
                                       "axisymmetric-spherical", "sphere", "layer"});
  for (const py::handle axis : problem.attr("axes")) result.axes.push_back(to_axis(axis.attr("definition")));
  result.lambda = problem.attr("lambda_").cast<double>();
  result.mode_lambda = problem.attr("mode_lambda").cast<double>();
  result.radius = problem.attr("radius").cast<double>();
  result.order = problem.attr("order").cast<int>();
  return result;
}

Options to_options(py::handle keywords) {
  Options options;
  Keywords given(keywords);
  given.take("method", options.method, {"auto", "cyclic-reduction", "fourier", "facr", "substructuring"});
  given.take("threads", options.threads);
  given.take("facr_levels", options.facr_levels);
  given.take("eigenvalues", options.eigenvalues, {"second-order", "spectral"});
  given.take("planning", options.planning, {"estimate", "measure"});
  given.take("fill_ghosts", options.fill_ghosts);
  given.take("simd", options.simd);
  given.take("contiguous_axis", options.contiguous_axis);
  given.take("latency", options.latency);
  given.take("bandwidth", options.bandwidth);
  given.take("ranks_a_node", options.ranks_a_node);
  given.take("max_message_bytes", options.max_message_bytes);
  given.take("reproducible", options.reproducible);
  given.take("outflow", options.outflow, {"refuse", "sides", "lid", "spread"});
  given.finish();
  return options;
}

Box to_box(py::handle slices) {
  Box box{{0, 0, 0}, {1, 1, 1}};
  std::size_t axis = 0;
  for (const py::handle slice : slices) {
    box.begin.at(axis) = slice.attr("start").cast<Index>();
    box.end.at(axis++) = slice.attr("stop").cast<Index>();
  }
  return box;
}

py::object record(const char* type, std::initializer_list<std::pair<const char*, py::object>> fields) {
  const py::dict keywords;
  for (const auto& [name, value] : fields) keywords[name] = value;
  return py::module_::import("poisson3d").attr(type)(**keywords);
}

py::object to_python(const std::vector<double>& numbers) {
  const py::bytearray bytes(reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(double));
  return py::module_::import("numpy").attr("frombuffer")(bytes);
}

py::object to_python(const Box& box, int dimensions) {
  py::tuple slices(dimensions);
  for (int axis = 0; axis < dimensions; ++axis) {
    slices[axis] = py::module_::import("builtins").attr("slice")(box.begin[axis], box.begin[axis] + box.extent(axis));
  }
  return slices;
}

py::object to_python(const Traffic& traffic) {
  return record("Traffic", {{"bytes", py::int_(traffic.bytes)}, {"messages", py::int_(traffic.messages)}});
}

py::object to_python(const Strategy& strategy) {
  py::list roles;
  for (const Role role : strategy.roles) {
    if (role != Role::none) roles.append(to_python(name(role)));
  }
  return record("Strategy", {{"method", to_python(name(strategy.method))},
                             {"facr_levels", py::int_(strategy.facr_levels)},
                             {"roles", py::tuple(roles)},
                             {"singular", py::bool_(strategy.singular)},
                             {"indefinite", py::bool_(strategy.indefinite)},
                             {"ranks", py::int_(strategy.ranks)},
                             {"busy_ranks", py::int_(strategy.busy_ranks)},
                             {"mode_groups", py::int_(strategy.mode_groups)},
                             {"line_groups", py::int_(strategy.line_groups)},
                             {"transposes", py::int_(strategy.transposes)}});
}

py::object to_python(const PlanInfo& info) {
  return record("PlanInfo", {{"strategy", to_python(info.strategy)},
                             {"threads", py::int_(info.threads)},
                             {"simd", py::str(info.simd)},
                             {"work_bytes", py::int_(info.work_bytes)},
                             {"sent", to_python(info.sent)}});
}

}  // namespace poisson3d::python
