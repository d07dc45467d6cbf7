#pragma once

#include <memory>
#include <optional>
#include <string>

#include "convert.hpp"

namespace poisson3d::python {

/// One of the library's planned objects, with the outcome of its last solve. That becomes a Python object only if it
/// is asked for.
template <class Object, class Outcome>
struct Handle {
  Object object;
  std::optional<Outcome> outcome{};
};

/// The name under which the package looks for the class of one precision, such as "Solver_float64".
template <class T>
std::string class_name(const char* kind) {
  return std::string(kind) + (std::is_same_v<T, double> ? "_float64" : "_float32");
}

template <class Plan>
std::unique_ptr<Plan> plan(py::handle problem, py::handle ranks, py::handle box, py::handle options) {
  const Problem equations = to_problem(problem);
  const Distribution distribution = to_distribution(ranks, box);
  const Options settings = to_options(options);
  const py::gil_scoped_release release;
  return std::make_unique<Plan>(Plan{decltype(Plan::object)(equations, distribution, settings)});
}

template <class Plan>
void update(Plan& self, py::handle problem) {
  const Problem equations = to_problem(problem);
  unlocked([&] { self.object.update(equations); });
}

template <class Plan>
py::object info(const Plan& self) {
  return to_python(self.object.info());
}

}  // namespace poisson3d::python
