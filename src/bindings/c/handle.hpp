#pragma once

// What a pointer to any solver, operator or projection points to. C's typed names for it are never defined.

#include <optional>
#include <type_traits>
#include <variant>

#include "arguments.hpp"
#include "parallel/ranks.hpp"

// The calls that several kinds of handle share. typed_names.cpp gives them their public names, and the Fortran module
// calls them as they are.
extern "C" {
/// `kind` is a c::Kind. Only a custom solver reads `custom`.
int poisson3d_internal_plan(void** handle, int kind, const poisson3d_problem* problem,
                            const poisson3d_custom_operator* custom, int precision,
                            const poisson3d_distribution* distribution, const poisson3d_options* options);
/// Each kind of solver ignores the arguments that it has no use for.
int poisson3d_internal_solve(void* handle, poisson3d_view rhs, poisson3d_view solution,
                             const poisson3d_boundary* boundary, const poisson3d_iteration* iteration);
int poisson3d_internal_update(void* handle, const poisson3d_problem* problem);
int poisson3d_internal_set_medium(void* handle, const poisson3d_medium* medium);
int poisson3d_internal_set_terrain(void* handle, const poisson3d_terrain* terrain);
/// Does nothing to a handle that does not iterate.
int poisson3d_internal_remember_solutions(void* handle, int count);
int poisson3d_internal_regions(const void* handle, poisson3d_region* regions, int64_t capacity, int64_t* count);
int poisson3d_internal_label_regions(const void* handle, poisson3d_view labels);
/// Null for an operator and for a general solver.
const poisson3d_info* poisson3d_internal_plan_info(const void* handle);
const poisson3d_iteration_report* poisson3d_internal_iteration_report(const void* handle);
void poisson3d_internal_destroy(void* handle);
}

namespace poisson3d::c {

/// c_api.f90 has the same numbers.
enum Kind { direct_kind, operator_kind, variable_kind, projection_kind, custom_kind, general_kind };

template <template <class> class... Classes>
using InEitherPrecision = std::variant<Classes<double>..., Classes<float>...>;

struct Handle {
  /// Empty only while it is being planned.
  std::optional<InEitherPrecision<Solver, Operator, VariableSolver, Projection, CustomSolver, GeneralSolver>> object;
  /// On the object's own communicator. They share the errors that arise before the C++ interface is reached.
  detail::Ranks ranks;
  poisson3d_report report{};
  poisson3d_iteration_report iteration_report{};
  poisson3d_strategy strategy{};
  poisson3d_info info{};  ///< Points to `strategy`, and into `object`.

  template <template <class> class Class, class... Arguments>
  void plan(Precision precision, const Arguments&... arguments) {
    if (precision == Precision::float64) {
      object.emplace(Class<double>(arguments...));
    } else {
      object.emplace(Class<float>(arguments...));
    }
  }

  /// Runs work(object), if that is one of `Classes`.
  template <template <class> class... Classes, class Work>
  void visit(const Work& work) {
    const auto run = [&]<template <class> class Class, class T>(Class<T>& found) {
      if constexpr ((std::is_same_v<Class<T>, Classes<T>> || ...)) {
        work(found);
      } else {
        refuse("this kind of solver or operator does not take this call");
      }
    };
    std::visit(run, *object);
  }
};

/// Refuses a null pointer.
Handle& to_handle(const void* pointer);

/// Collective. Runs `work`, which must not communicate. If it fails on one rank, all throw.
template <class Work>
void together(const detail::Ranks& ranks, const Work& work) {
  ranks.together([&] {
    throw_pending_refusal();
    work();
  });
}

/// The arguments of a collective call. The C++ interface refuses the arrays that a default Fields holds.
template <class T>
struct Fields {
  View<const T> input{nullptr, {-1, -1, -1}};
  View<T> output{nullptr, {-1, -1, -1}};
  BoundaryData<T> boundary;
  FaceViews<T> wind{};
  IterationOptions iteration;
};

/// The same from C.
struct GivenFields {
  poisson3d_view input{};
  poisson3d_view output{};
  const poisson3d_boundary* boundary = nullptr;
  const poisson3d_view* wind = nullptr;
  const poisson3d_iteration* iteration = nullptr;
};

template <template <class> class Class, class T>
Fields<T> to_fields(const GivenFields& given, const Class<T>& object) {
  throw_pending_refusal();
  Fields<T> fields;
  fields.iteration = to_iteration(given.iteration);
  if constexpr (std::is_same_v<Class<T>, Projection<T>>) {
    required(given.wind, "the wind");
    for (int axis = 0; axis < object.problem().dimensions(); ++axis) {
      fields.wind[axis] = to_view<T>(given.wind[axis], "the wind");
    }
  } else if constexpr (requires { object.box(); }) {
    fields.boundary = to_boundary<T>(given.boundary, object.box(), object.problem().extents());
  }
  fields.input = to_view<const T>(given.input, "an array");
  fields.output = to_view<T>(given.output, "an array");
  return fields;
}

/// Collective. Runs call(object, fields) on one of `Classes`, and returns the status. A rank whose arguments do not
/// convert joins the call with arrays that are refused, so all ranks fail together and only then need to share the
/// cause. A call that succeeds sends nothing extra.
template <template <class> class... Classes, class Call>
int call_with_fields(const void* pointer, const GivenFields& given, const Call& call) {
  return guarded([&] {
    Handle& handle = to_handle(pointer);
    handle.visit<Classes...>([&](auto& object) {
      decltype(to_fields(given, object)) fields;
      const Failure conversion = capture([&] { fields = to_fields(given, object); });
      const Failure outcome = capture([&] { call(object, fields); });
      if (outcome) handle.ranks.together([&] { conversion.throw_if_set(); });
      outcome.throw_if_set();
    });
  });
}

}  // namespace poisson3d::c
