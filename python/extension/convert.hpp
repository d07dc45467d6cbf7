#pragma once

// The extension module poisson3d._native, which only the package calls. It converts Python's objects, releases the GIL
// and calls the library. Arrays come through the buffer protocol, so one build serves every version of NumPy.

#include <pybind11/pybind11.h>

#include <forward_list>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "poisson3d/distribution.hpp"
#include "poisson3d/options.hpp"
#include "poisson3d/problem.hpp"
#include "poisson3d/report.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d::python {

namespace py = pybind11;

using Names = std::vector<std::string_view>;

[[noreturn]] void refuse(const std::string& message);

/// The position of `value` among `names`, which are an enumeration's in its order.
int choice(py::handle value, const char* what, const Names& names);

template <class Enum>
Enum to_enum(py::handle value, const char* what, const Names& names) {
  return static_cast<Enum>(choice(value, what, names));
}

/// Keyword arguments, each of which must be taken.
class Keywords {
 public:
  explicit Keywords(py::handle given) : left_(given.attr("copy")()) {}

  /// Leaves `target` alone if the keyword is absent.
  template <class T>
  void take(const char* name, T& target) {
    const py::object value = pop(name);
    if (value.is_none()) return;
    py::detail::make_caster<T> caster;
    if (!caster.load(value, !std::is_same_v<T, bool>)) refuse_value(name, value);
    target = py::detail::cast_op<T>(std::move(caster));
  }

  template <class Enum>
  void take(const char* name, Enum& target, const Names& names) {
    const py::object value = pop(name);
    if (!value.is_none()) target = to_enum<Enum>(value, name, names);
  }

  /// Refuses a keyword that was not taken.
  void finish() const;

 private:
  py::object pop(const char* name);
  [[noreturn]] static void refuse_value(const char* name, py::handle value);

  py::dict left_;
  std::string known_;
};

/// Keeps arrays alive and in place while their views are used. It must be destroyed with the GIL held.
class Arrays {
 public:
  Arrays() = default;
  Arrays(const Arrays&) = delete;
  Arrays& operator=(const Arrays&) = delete;
  ~Arrays();

  /// None gives an empty view. The view leaves out `margin` layers at each end of each of the array's axes.
  template <class T>
  View<T> view(py::handle array, Index margin = 0) {
    const View<char> bytes = hold(array, sizeof(T), !std::is_const_v<T>, margin);
    return {reinterpret_cast<T*>(bytes.data), bytes.extents, bytes.strides};
  }

  /// From None, or a sequence of up to three arrays.
  template <class T>
  std::array<View<T>, 3> per_axis(py::handle arrays) {
    std::array<View<T>, 3> views{};
    if (arrays.is_none()) return views;
    std::size_t axis = 0;
    for (const py::handle array : arrays) views.at(axis++) = view<T>(array);
    return views;
  }

  template <class T>
  BoundaryData<T> boundary(py::handle lower, py::handle upper) {
    return {per_axis<const T>(lower), per_axis<const T>(upper)};
  }

 private:
  /// The strides count elements of `size` bytes.
  View<char> hold(py::handle array, Index size, bool writable, Index margin);

  std::forward_list<Py_buffer> buffers_;
};

/// Runs `work` without the GIL.
template <class Work>
auto unlocked(const Work& work) {
  const py::gil_scoped_release release;
  return work();
}

std::vector<double> to_vector(py::handle numbers);
std::array<Boundary, 2> to_ends(py::handle pair);
Problem to_problem(py::handle problem);
Options to_options(py::handle keywords);
/// From a tuple of slices.
Box to_box(py::handle slices);
/// From None, or a Duplicate and a box.
Distribution to_distribution(py::handle ranks, py::handle box);

/// An instance of one of the package's dataclasses.
py::object record(const char* type, std::initializer_list<std::pair<const char*, py::object>> fields);
py::object to_python(const std::vector<double>& numbers);
py::object to_python(const Box& box, int dimensions);
py::object to_python(const Traffic& traffic);
py::object to_python(const Strategy& strategy);
py::object to_python(const PlanInfo& info);

void add_iterative_solvers(py::module_& module);
void add_labelled(py::module_& module);
void add_ranks(py::module_& module);

}  // namespace poisson3d::python
