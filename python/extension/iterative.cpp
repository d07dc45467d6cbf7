// The solvers that iterate, and the projection.
#include <chrono>
#include <optional>
#include <stdexcept>

#include "handle.hpp"
#include "poisson3d/custom.hpp"
#include "poisson3d/error.hpp"
#include "poisson3d/general.hpp"
#include "poisson3d/projection.hpp"
#include "support/boxes.hpp"

namespace poisson3d::python {
namespace {

IterationOptions to_iteration(py::handle keywords) {
  IterationOptions iteration;
  Keywords given(keywords);
  given.take("tolerance", iteration.tolerance);
  given.take("absolute_tolerance", iteration.absolute_tolerance);
  given.take("max_iterations", iteration.max_iterations);
  given.take("fixed_iterations", iteration.fixed_iterations);
  given.take("keep_unconverged", iteration.keep_unconverged);
  given.take("use_guess", iteration.use_guess);
  given.finish();
  return iteration;
}

/// Runs Python's signal handlers between iterations, so that Ctrl-C stops a solve.
class SignalWatch {
 public:
  /// Calls solve(options) without the GIL. An exception of a handler comes out in place of the library's error.
  template <class Solve>
  IterationReport run(py::handle keywords, const Solve& solve) {
    IterationOptions iteration = to_iteration(keywords);
    iteration.interrupted = [](void* watch) { return static_cast<SignalWatch*>(watch)->look(); };
    iteration.context = this;
    try {
      return unlocked([&] { return solve(iteration); });
    } catch (const Error&) {
      if (!raised_) throw;
      raised_->restore();
      throw py::error_already_set();
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  /// Not too often, since another thread may hold the GIL for milliseconds.
  bool look() {
    if (Clock::now() - last_look_ < std::chrono::milliseconds(50)) return false;
    const py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) raised_.emplace();
    last_look_ = Clock::now();
    return raised_.has_value();
  }

  Clock::time_point last_look_ = Clock::now();
  std::optional<py::error_already_set> raised_;
};

py::object describe(const std::optional<IterationReport>& report) {
  if (!report) return py::none();
  return record("IterationReport", {{"iterations", py::int_(report->iterations)},
                                    {"converged", py::bool_(report->converged)},
                                    {"residual", py::float_(report->residual)},
                                    {"absolute_residual", py::float_(report->absolute_residual)},
                                    {"perturbation", py::float_(report->perturbation)},
                                    {"seconds", py::float_(report->seconds)},
                                    {"near_resonance", py::bool_(report->near_resonance)}});
}

py::object describe(const std::vector<Region>& regions, int dimensions) {
  py::list list;
  for (const Region& region : regions) {
    const py::tuple first(dimensions);
    for (int axis = 0; axis < dimensions; ++axis) first[axis] = region.first[axis];
    list.append(record("Region", {{"first", first},
                                  {"points", py::int_(region.points)},
                                  {"singular", py::bool_(region.singular)},
                                  {"perturbation", py::float_(region.perturbation)}}));
  }
  return list;
}

py::object describe(const std::vector<Diagnostic>& diagnostics) {
  py::list list;
  for (const Diagnostic& found : diagnostics) {
    list.append(record("Diagnostic", {{"finding", py::str(std::string(name(found.finding)))},
                                      {"node", py::make_tuple(found.node[0], found.node[1])},
                                      {"place", py::make_tuple(found.place[0], found.place[1])},
                                      {"count", py::int_(found.count)},
                                      {"message", py::str(found.message)}}));
  }
  return list;
}

py::object describe(const SevenPointSystem& system) {
  py::list diagonals;
  for (const std::vector<double>& diagonal : system.diagonals) diagonals.append(to_python(diagonal));
  return py::make_tuple(diagonals, to_python(system.rhs), describe(system.diagnostics));
}

template <class Plan>
py::class_<Plan> add_iterative(py::module_& module, const std::string& name) {
  return py::class_<Plan>(module, name.c_str())
      .def("info", &info<Plan>)
      .def("report", [](const Plan& self) { return describe(self.outcome); })
      .def("remember_solutions",
           [](Plan& self, int count) { unlocked([&] { self.object.remember_solutions(count); }); });
}

/// What VariableSolver and Projection share.
template <class T, class Plan>
py::class_<Plan> add_irregular(py::module_& module, const char* kind) {
  return add_iterative<Plan>(module, class_name<T>(kind))
      .def(py::init(&plan<Plan>))
      .def("update", &update<Plan>)
      .def("regions",
           [](const Plan& self) { return describe(self.object.regions(), self.object.problem().dimensions()); })
      .def("label_regions",
           [](const Plan& self, py::handle labels) {
             Arrays arrays;
             const auto view = arrays.view<T>(labels);
             unlocked([&] { self.object.label_regions(view); });
           })
      .def("set_medium",
           [](Plan& self, py::handle k, py::handle face_k, py::handle open, py::handle solid, py::handle solid_height,
              bool given_values) {
             Arrays arrays;
             Medium<T> medium;
             medium.k = arrays.view<const T>(k);
             medium.face_k = arrays.per_axis<const T>(face_k);
             medium.open = arrays.per_axis<const T>(open);
             medium.solid = arrays.view<const T>(solid);
             medium.solid_height = arrays.view<const T>(solid_height);
             medium.walls = given_values ? Walls::given_values : Walls::no_flux;
             unlocked([&] { self.object.set_medium(medium); });
           })
      .def("set_terrain", [](Plan& self, py::handle height, py::handle face_heights, py::handle density) {
        Arrays arrays;
        Terrain<T> terrain;
        terrain.height = arrays.view<const T>(height);
        terrain.face_heights = arrays.view<const T>(face_heights);
        terrain.density = arrays.view<const T>(density);
        unlocked([&] { self.object.set_terrain(terrain); });
      });
}

template <class T>
void add_variable_solver(py::module_& module) {
  using Plan = Handle<VariableSolver<T>, IterationReport>;
  add_irregular<T, Plan>(module, "VariableSolver")
      .def("solve", [](Plan& self, py::handle f, py::handle u, Index margin, py::handle lower, py::handle upper,
                       py::handle keywords) {
        Arrays arrays;
        const auto rhs = arrays.view<const T>(f);
        const auto solution = arrays.view<T>(u, margin);
        const auto boundary = arrays.boundary<T>(lower, upper);
        self.outcome = SignalWatch().run(keywords, [&](const IterationOptions& iteration) {
          return self.object.solve(rhs, solution, boundary, iteration);
        });
      });
}

template <class T>
void add_projection(py::module_& module) {
  using Plan = Handle<Projection<T>, IterationReport>;
  add_irregular<T, Plan>(module, "Projection")
      .def("divergence",
           [](Plan& self, py::handle components, py::handle f, double dt) {
             Arrays arrays;
             const auto wind = arrays.per_axis<const T>(components);
             const auto result = arrays.view<T>(f);
             unlocked([&] { self.object.divergence(wind, result, dt); });
           })
      .def("subtract_gradient",
           [](Plan& self, py::handle p, py::handle components, double dt) {
             Arrays arrays;
             const auto pressure = arrays.view<const T>(p);
             const auto wind = arrays.per_axis<T>(components);
             unlocked([&] { self.object.subtract_gradient(pressure, wind, dt); });
           })
      .def("project",
           [](Plan& self, py::handle components, py::handle p, Index margin, double dt, py::handle keywords) {
             Arrays arrays;
             const auto wind = arrays.per_axis<T>(components);
             const auto pressure = arrays.view<T>(p, margin);
             self.outcome = SignalWatch().run(keywords, [&](const IterationOptions& iteration) {
               return self.object.project(wind, pressure, dt, iteration);
             });
           });
}

/// Copies the points of `from`, and `margin` layers beyond them along the first `dimensions` axes.
void copy(View<const double> from, View<double> to, int dimensions, Index margin) {
  const Box box = detail::grown({{}, from.extents}, dimensions, margin);
  if (from.count() > 0) detail::copy_view(from.slice(box), to.slice(box));
}

/// The caller's function could keep an array for ever, so it gets copies and never the solver's own memory. The
/// package keeps `callback` alive: an object whose `new_field()` is a padded array, and whose `apply` maps one to A u.
CustomOperator to_operator(py::handle callback, int dimensions) {
  CustomOperator custom;
  custom.power = callback.attr("power").cast<int>();
  custom.restart = callback.attr("restart").cast<int>();
  custom.apply = [callback, dimensions](View<const double> u, View<double> result) {
    const py::gil_scoped_acquire acquire;
    try {
      Arrays arrays;
      const py::object padded = callback.attr("new_field")();
      copy(u, arrays.view<double>(padded, 1), dimensions, 1);
      const auto product = arrays.view<const double>(callback.attr("apply")(padded));
      if (product.extents != result.extents && result.count() > 0) refuse("the operator's result has the wrong shape");
      copy(product, result, dimensions, 0);
    } catch (const py::error_already_set& error) {
      throw std::runtime_error(error.what());
    }
  };
  return custom;
}

template <class T>
void add_custom_solver(py::module_& module) {
  using Plan = Handle<CustomSolver<T>, IterationReport>;
  add_iterative<Plan>(module, class_name<T>("CustomSolver"))
      .def(py::init([](py::handle problem, py::handle ranks, py::handle box, py::handle options, py::handle callback) {
        const Problem equations = to_problem(problem);
        const CustomOperator custom = to_operator(callback, equations.dimensions());
        const Distribution distribution = to_distribution(ranks, box);
        const Options settings = to_options(options);
        return unlocked([&] { return Plan{CustomSolver<T>(equations, custom, distribution, settings)}; });
      }))
      .def("update", &update<Plan>)
      .def("solve", [](Plan& self, py::handle f, py::handle u, Index margin, py::handle keywords) {
        Arrays arrays;
        const auto rhs = arrays.view<const T>(f);
        const auto solution = arrays.view<T>(u, margin);
        self.outcome = SignalWatch().run(
            keywords, [&](const IterationOptions& iteration) { return self.object.solve(rhs, solution, iteration); });
      });
}

/// From a dictionary in which the package has made every coefficient an array of doubles.
GeneralProblem to_general(py::handle given, Arrays& arrays) {
  GeneralProblem problem;
  const auto pair = [&](const char* key, int index) { return given[key][py::int_(index)]; };
  for (int index = 0; index < 2; ++index) {
    problem.intervals[index] = pair("intervals", index).cast<Index>();
    problem.x_range[index] = pair("x_range", index).cast<double>();
    problem.y_range[index] = pair("y_range", index).cast<double>();
    for (const auto& [key, edges] : {std::pair{"lower", &problem.lower}, std::pair{"upper", &problem.upper}}) {
      const auto [a, b, c] = arrays.per_axis<const double>(py::object(pair(key, index)));
      (*edges)[index] = {a, b, c};
    }
  }
  problem.alpha = arrays.view<const double>(given["alpha"]);
  problem.beta = arrays.view<const double>(given["beta"]);
  problem.gamma = arrays.view<const double>(given["gamma"]);
  problem.delta = arrays.view<const double>(given["delta"]);
  problem.epsilon = arrays.view<const double>(given["epsilon"]);
  problem.phi = arrays.view<const double>(given["phi"]);
  problem.psi = arrays.view<const double>(given["psi"]);
  problem.scheme = to_enum<Scheme>(given["scheme"], "scheme", {"central", "upwind"});
  return problem;
}

template <class Work>
auto with_general(py::handle given, const Work& work) {
  Arrays arrays;
  const GeneralProblem problem = to_general(given, arrays);
  return unlocked([&] { return work(problem); });
}

template <class T>
void add_general_solver(py::module_& module) {
  using Plan = Handle<GeneralSolver<T>, IterationReport>;
  add_iterative<Plan>(module, class_name<T>("GeneralSolver"))
      .def(py::init([](py::handle given, py::handle options) {
        const Options settings = to_options(options);
        return with_general(given, [&](const auto& problem) { return Plan{GeneralSolver<T>(problem, settings)}; });
      }))
      .def("update",
           [](Plan& self, py::handle given) {
             with_general(given, [&](const auto& problem) { self.object.update(problem); });
           })
      .def("system", [](const Plan& self) { return describe(self.object.system()); })
      .def("solve", [](Plan& self, py::handle u, Index margin, py::handle keywords) {
        Arrays arrays;
        const auto solution = arrays.view<T>(u, margin);
        self.outcome = SignalWatch().run(
            keywords, [&](const IterationOptions& iteration) { return self.object.solve(solution, iteration); });
      });
}

template <class T>
void add_solvers(py::module_& module) {
  add_variable_solver<T>(module);
  add_projection<T>(module);
  add_custom_solver<T>(module);
  add_general_solver<T>(module);
}

}  // namespace

void add_iterative_solvers(py::module_& module) {
  module.def("check_iteration", [](py::handle keywords) { to_iteration(keywords); });
  module.def("assemble", [](py::handle given) { return describe(with_general(given, assemble)); });
  module.def("diagnose", [](py::handle given) { return describe(with_general(given, diagnose)); });
  add_solvers<double>(module);
  add_solvers<float>(module);
}

}  // namespace poisson3d::python
