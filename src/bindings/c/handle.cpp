#include "handle.hpp"

#include <memory>
#include <utility>

using namespace poisson3d;
using namespace poisson3d::c;

Handle& c::to_handle(const void* pointer) {
  if (pointer == nullptr) refuse("the solver or operator has not been planned");
  return *static_cast<Handle*>(const_cast<void*>(pointer));
}

namespace {

/// Brings `info` up to date, and returns whether the object has a plan to tell of.
bool describe(Handle& handle) {
  const auto refresh = [&](const auto& object) {
    if constexpr (requires { object.info(), object.box(); }) {
      const PlanInfo& plan = object.info();
      handle.strategy = to_c(plan.strategy);
      handle.info = {.strategy = &handle.strategy,
                     .box = to_c(object.box()),
                     .threads = plan.threads,
                     .simd = plan.simd.c_str(),
                     .work_bytes = plan.work_bytes,
                     .sent_bytes = plan.sent.bytes,
                     .sent_messages = plan.sent.messages};
    }
  };
  std::visit(refresh, *handle.object);
  return handle.info.strategy != nullptr;
}

template <class T>
void solve(Handle& handle, Solver<T>& solver, const Fields<T>& fields) {
  handle.report = to_c(solver.solve(fields.input, fields.output, fields.boundary));
}

template <class T>
void solve(Handle& handle, VariableSolver<T>& solver, const Fields<T>& fields) {
  handle.iteration_report = to_c(solver.solve(fields.input, fields.output, fields.boundary, fields.iteration));
}

template <class T>
void solve(Handle& handle, CustomSolver<T>& solver, const Fields<T>& fields) {
  handle.iteration_report = to_c(solver.solve(fields.input, fields.output, fields.iteration));
}

template <class T>
void solve(Handle& handle, GeneralSolver<T>& solver, const Fields<T>& fields) {
  handle.iteration_report = to_c(solver.solve(fields.output, fields.iteration));
}

/// A view that may be left zeroed.
template <class T>
View<const T> optional_view(const poisson3d_view& view, const char* what) {
  return is_given(view, what) ? to_view<const T>(view, what) : View<const T>();
}

template <class T>
Medium<T> to_medium(const poisson3d_medium* medium) {
  const poisson3d_medium& given = checked(required(medium, "the medium"), "poisson3d_default_medium");
  Medium<T> converted{.k = optional_view<T>(given.k, "k"),
                      .solid = optional_view<T>(given.solid, "the mask of solids"),
                      .solid_height = optional_view<T>(given.solid_height, "solid_height"),
                      .walls = to_enum(given.walls, Walls::given_values, "kind of walls")};
  for (int axis = 0; axis < 3; ++axis) {
    converted.face_k[axis] = optional_view<T>(given.face_k[axis], "face_k");
    converted.open[axis] = optional_view<T>(given.open[axis], "open");
  }
  return converted;
}

template <class T>
Terrain<T> to_terrain(const poisson3d_terrain* terrain) {
  const poisson3d_terrain& given = checked(required(terrain, "the terrain"), "poisson3d_default_terrain");
  return {optional_view<T>(given.height, "the terrain's height"), optional_view<T>(given.face_heights, "face_heights"),
          optional_view<T>(given.density, "the terrain's density")};
}

}  // namespace

int poisson3d_internal_plan(void** handle, int kind, const poisson3d_problem* problem,
                            const poisson3d_custom_operator* custom, int precision,
                            const poisson3d_distribution* distribution, const poisson3d_options* options) {
  return guarded([&] {
    if (handle != nullptr) *handle = nullptr;
    // The duplicate that is made here serves the C++ object too, since a duplicate is not duplicated again.
    Distribution own = to_distribution(distribution);
    if (own.communicator && own.communicator->size() > 1) own.communicator = own.communicator->duplicate();
    detail::Ranks ranks(own);
    std::unique_ptr<Handle> made;
    Precision type{};
    CustomOperator applied;
    Options settings;
    together(ranks, [&] {
      if (kind == general_kind) refuse("a general solver needs a general problem");
      required(handle, "the pointer for the plan");
      to_problem(problem);
      type = to_precision(precision);
      if (kind == custom_kind) applied = to_custom(custom);
      settings = to_options(options);
      made = std::make_unique<Handle>();
    });
    const Problem& equation = to_problem(problem);
    if (kind == direct_kind) made->plan<Solver>(type, equation, own, settings);
    if (kind == operator_kind) made->plan<Operator>(type, equation, own, settings);
    if (kind == variable_kind) made->plan<VariableSolver>(type, equation, own, settings);
    if (kind == projection_kind) made->plan<Projection>(type, equation, own, settings);
    if (kind == custom_kind) made->plan<CustomSolver>(type, equation, applied, own, settings);
    made->ranks = std::move(ranks);
    *handle = made.release();
  });
}

int poisson3d_internal_solve(void* handle, poisson3d_view rhs, poisson3d_view solution,
                             const poisson3d_boundary* boundary, const poisson3d_iteration* iteration) {
  return call_with_fields<Solver, VariableSolver, CustomSolver, GeneralSolver>(
      handle, {.input = rhs, .output = solution, .boundary = boundary, .iteration = iteration},
      [&](auto& solver, const auto& fields) { solve(to_handle(handle), solver, fields); });
}

int poisson3d_internal_update(void* handle, const poisson3d_problem* problem) {
  const auto update = [&](auto& object) {
    if constexpr (requires { object.update(to_problem(problem)); }) {
      object.update(to_problem(problem));
    } else {
      refuse("an operator cannot be updated, and a general solver needs a general problem");
    }
  };
  return guarded([&] {
    Handle& self = to_handle(handle);
    together(self.ranks, [&] { to_problem(problem); });
    std::visit(update, *self.object);
    describe(self);  // The caller may have kept a pointer to `info`.
  });
}

int poisson3d_internal_set_medium(void* handle, const poisson3d_medium* medium) {
  return guarded([&] {
    Handle& self = to_handle(handle);
    self.visit<VariableSolver, Projection>([&]<template <class> class Class, class T>(Class<T>& object) {
      Medium<T> converted;
      together(self.ranks, [&] { converted = to_medium<T>(medium); });
      object.set_medium(converted);
    });
  });
}

int poisson3d_internal_set_terrain(void* handle, const poisson3d_terrain* terrain) {
  return guarded([&] {
    Handle& self = to_handle(handle);
    self.visit<VariableSolver, Projection>([&]<template <class> class Class, class T>(Class<T>& object) {
      Terrain<T> converted;
      together(self.ranks, [&] { converted = to_terrain<T>(terrain); });
      object.set_terrain(converted);
    });
  });
}

int poisson3d_internal_remember_solutions(void* handle, int count) {
  const auto remember = [&](auto& object) {
    if constexpr (requires { object.remember_solutions(0); }) object.remember_solutions(count);
  };
  return guarded([&] { std::visit(remember, *to_handle(handle).object); });
}

int poisson3d_internal_regions(const void* handle, poisson3d_region* regions, int64_t capacity, int64_t* count) {
  const auto list = [&](const auto& object) {
    const std::vector<Region>& found = object.regions();
    required(count, "the pointer for the count") = std::ssize(found);
    if (capacity > 0) required(regions, "the list of regions");
    for (Index n = 0; n < std::min(capacity, *count); ++n) {
      const auto& [first, points, singular, perturbation] = found[n];
      regions[n] = {{first[0], first[1], first[2]}, points, singular, perturbation};
    }
  };
  return guarded([&] { to_handle(handle).visit<VariableSolver, Projection>(list); });
}

int poisson3d_internal_label_regions(const void* handle, poisson3d_view labels) {
  return guarded([&] {
    throw_pending_refusal();
    to_handle(handle).visit<VariableSolver, Projection>(
        [&]<template <class> class Class, class T>(const Class<T>& object) {
          object.label_regions(to_view<T>(labels, "the labels"));
        });
  });
}

const poisson3d_info* poisson3d_internal_plan_info(const void* handle) {
  return handle != nullptr && describe(to_handle(handle)) ? &to_handle(handle).info : nullptr;
}

const poisson3d_iteration_report* poisson3d_internal_iteration_report(const void* handle) {
  return handle == nullptr ? nullptr : &to_handle(handle).iteration_report;
}

void poisson3d_internal_destroy(void* handle) { delete static_cast<Handle*>(handle); }
