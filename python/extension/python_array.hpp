#pragma once

#include <map>
#include <variant>

#include "convert.hpp"
#include "labelled/variables/variable.hpp"

namespace poisson3d::python {

/// An array that the package's class Stored describes. A coordinate is read through Python. A field is read from
/// memory, one at a time, and without the GIL. It must be destroyed with the GIL held.
class PythonArray final : public labelled::StoredArray {
 public:
  /// With its neighbours.
  explicit PythonArray(py::handle description);

  /// Takes the values of one field, in single or double precision, for as long as `arrays` lives.
  void hold(Arrays& arrays, py::handle values);

  [[nodiscard]] std::string path() const override { return name_; }
  [[nodiscard]] std::string origin() const override { return ""; }
  [[nodiscard]] std::vector<labelled::Dimension> dimensions() const override { return dimensions_; }
  [[nodiscard]] labelled::ValueType type() const override { return type_; }
  [[nodiscard]] labelled::Attribute attribute(const char* name) const override;
  [[nodiscard]] bool is_unpacked() const override { return is_unpacked_; }
  [[nodiscard]] bool holds_one_field() const override { return held_.index() != 0; }
  void read(const labelled::Hyperslab& slab, double* values) const override;
  [[nodiscard]] std::vector<std::string> words() const override;
  [[nodiscard]] Pointer neighbour(const std::string& name) const override;
  [[nodiscard]] std::vector<Pointer> neighbours() const override;
  [[nodiscard]] std::string advice(labelled::Remedy remedy, const std::string& axis) const override;

  /// The dimensions that a held field has, in its order. It stands for every index of the others.
  std::vector<std::string> core;

 private:
  using Family = std::vector<Pointer>;

  PythonArray(py::handle description, const Family* family, py::list dimension_names);

  py::object description_;
  std::string name_;
  std::vector<labelled::Dimension> dimensions_;
  labelled::ValueType type_;
  bool is_unpacked_;
  std::map<std::string, labelled::Attribute> attributes_;
  /// A field owns its neighbours, and they all refer to that list.
  Family owned_;
  const Family* family_;
  std::variant<std::monostate, View<const float>, View<const double>> held_;
};

}  // namespace poisson3d::python
