#include "python_array.hpp"

#include "labelled/field.hpp"

namespace poisson3d::python {
namespace {

using labelled::ValueType;

ValueType to_value_type(py::handle dtype) {
  const auto kind = dtype.attr("kind").cast<std::string>();
  const int bits = 8 * dtype.attr("itemsize").cast<int>();
  if (kind == "f") return {ValueType::real, bits};
  return kind == "i" || kind == "u" || kind == "b" ? ValueType{ValueType::integer, bits, kind == "i"}
                                                   : ValueType{ValueType::other};
}

}  // namespace

PythonArray::PythonArray(py::handle description) : PythonArray(description, &owned_, py::list()) {}

PythonArray::PythonArray(py::handle description, const Family* family, py::list dimension_names)
    : description_(py::reinterpret_borrow<py::object>(description)),
      name_(description.attr("name").cast<std::string>()),
      type_(to_value_type(description.attr("dtype"))),
      is_unpacked_(description.attr("is_unpacked").cast<bool>()),
      family_(family) {
  for (const auto [name, length] : description.attr("sizes").cast<py::dict>()) {
    if (!dimension_names.contains(name)) dimension_names.append(name);
    dimensions_.push_back(
        {name.cast<std::string>(), length.cast<Index>(), false, dimension_names.attr("index")(name).cast<int>()});
  }
  for (const auto [name, value] : description.attr("attributes").cast<py::dict>()) {
    attributes_[name.cast<std::string>()] =
        py::isinstance<py::str>(value)
            ? labelled::Attribute{{ValueType::other}, value.cast<std::string>()}
            : labelled::Attribute{to_value_type(value.attr("dtype")), "", to_vector(value.attr("tolist")())};
  }
  for (const py::handle other : description.attr("neighbours"))
    owned_.emplace_back(new PythonArray(other, family, dimension_names));
}

void PythonArray::hold(Arrays& arrays, py::handle values) {
  if (values.attr("itemsize").cast<int>() == sizeof(float)) {
    held_ = arrays.view<const float>(values);
  } else {
    held_ = arrays.view<const double>(values);
  }
}

labelled::Attribute PythonArray::attribute(const char* name) const {
  const auto found = attributes_.find(name);
  return found != attributes_.end() ? found->second : labelled::Attribute();
}

void PythonArray::read(const labelled::Hyperslab& slab, double* values) const {
  if (held_.index() == 0) {
    const py::gil_scoped_acquire acquired;
    py::list slices;
    for (std::size_t n = 0; n < slab.start.size(); ++n)
      slices.append(py::slice(slab.start[n], slab.start[n] + slab.count[n], 1));
    Arrays arrays;
    std::copy_n(arrays.view<const double>(description_.attr("read")(py::tuple(slices))).data, slab.size(), values);
    return;
  }
  const std::vector<Index> strides = slab.strides();
  Box box{{0, 0, 0}, {1, 1, 1}};
  View<double> to{values, box.extents(), {}};
  for (std::size_t axis = 0; axis < core.size(); ++axis) {
    const auto n = std::ranges::find(dimensions_, core[axis], &labelled::Dimension::name) - dimensions_.begin();
    box.begin.at(axis) = slab.start[n];
    box.end.at(axis) = slab.start[n] + slab.count[n];
    to.extents.at(axis) = slab.count[n];
    to.strides.at(axis) = strides[n];
  }
  held_.index() == 1 ? detail::copy_view(std::get<1>(held_).slice(box), to)
                     : detail::copy_view(std::get<2>(held_).slice(box), to);
}

std::vector<std::string> PythonArray::words() const {
  const py::gil_scoped_acquire acquired;
  std::vector<std::string> words;
  for (const py::handle word : description_.attr("words")()) words.push_back(word.cast<std::string>());
  return words;
}

labelled::StoredArray::Pointer PythonArray::neighbour(const std::string& name) const {
  const auto found = std::ranges::find(*family_, name, &StoredArray::path);
  return found != family_->end() ? *found : nullptr;
}

std::vector<labelled::StoredArray::Pointer> PythonArray::neighbours() const { return *family_; }

std::string PythonArray::advice(labelled::Remedy remedy, const std::string& axis) const {
  using enum labelled::Remedy;
  switch (remedy) {
    case missing_field:
    case missing_wind:
      return "fill them, or pass missing='zero' or missing='solid'";
    case undeclared_fill:
      return "declare it in the attribute missing_value, or set that to NaN if it is data";
    case dimension:
      return fmt::format(
          "name its coordinate with coordinates={{'{}': ...}}, or give the ends of a Cartesian grid's axes", axis);
    case spacing:
      return "";
    case ends:
      return fmt::format("give other conditions for the ends, in that order, with ends={{'{}': ...}}", axis);
    case select:
      return "pick one with sel()";
    case absent_variable:
      return "pass the Dataset that holds it as dataset=, or delete the attribute that names it";
    case radius:
      return "give radius=";
    case coast:
      return "choose coast='zero' or coast='no-flux'";
  }
  return "";
}

}  // namespace poisson3d::python
