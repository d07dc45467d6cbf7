#include "arguments.hpp"

// For the Fortran module, which so needs no copy of the struct.
extern "C" {
void poisson3d_internal_default_options(poisson3d_options* options);
/// Sets an option to `text` or to `number`.
void poisson3d_internal_set_option(poisson3d_options* options, const char* name, double number, const char* text);
}

namespace poisson3d::c {
namespace {

static_assert(POISSON3D_FLOAT == static_cast<int>(Precision::float32));
static_assert(POISSON3D_SUBSTRUCTURING == static_cast<int>(Method::substructuring));
static_assert(POISSON3D_SPECTRAL == static_cast<int>(Eigenvalues::spectral));
static_assert(POISSON3D_MEASURE == static_cast<int>(Planning::measure));
static_assert(POISSON3D_OUTFLOW_SPREAD == static_cast<int>(Outflow::spread));
static_assert(POISSON3D_LINE == static_cast<int>(Role::line));
static_assert(POISSON3D_GIVEN_VALUES == static_cast<int>(Walls::given_values));
static_assert(sizeof(poisson3d_options) <= 256, "c_options in the Fortran module must hold it");

/// Calls copy(the name, the C++ member, the C member) for each option.
template <class Copy>
void for_each_option(Options& cpp, poisson3d_options& c, const Copy& copy) {
  copy("method", cpp.method, c.method);
  copy("threads", cpp.threads, c.threads);
  copy("facr_levels", cpp.facr_levels, c.facr_levels);
  copy("eigenvalues", cpp.eigenvalues, c.eigenvalues);
  copy("planning", cpp.planning, c.planning);
  copy("fill_ghosts", cpp.fill_ghosts, c.fill_ghosts);
  copy("simd", cpp.simd, c.simd);
  copy("contiguous_axis", cpp.contiguous_axis, c.contiguous_axis);
  copy("latency", cpp.latency, c.latency);
  copy("bandwidth", cpp.bandwidth, c.bandwidth);
  copy("max_message_bytes", cpp.max_message_bytes, c.max_message_bytes);
  copy("reproducible", cpp.reproducible, c.reproducible);
  copy("outflow", cpp.outflow, c.outflow);
  copy("ranks_a_node", cpp.ranks_a_node, c.ranks_a_node);
}

template <class To, class From>
void assign(To& to, const From& from) {
  to = static_cast<To>(from);
}
void assign(std::string& to, const char* from) { to = from == nullptr ? "" : from; }
/// Only defaults go this way, and a text's default is to be empty.
void assign(const char*& to, const std::string& /*from*/) { to = nullptr; }

poisson3d_view packed(const void* data, int precision, Index n0, Index n1, Index n2) {
  return {const_cast<void*>(data), precision, {n0, n1, n2}, {1, n0, n0 * n1}};
}

template <class T>
poisson3d_view to_c_view(View<T> view) {
  return {const_cast<std::remove_const_t<T>*>(view.data),
          std::is_same_v<const T, const float> ? POISSON3D_FLOAT : POISSON3D_DOUBLE,
          {view.extents[0], view.extents[1], view.extents[2]},
          {view.strides[0], view.strides[1], view.strides[2]}};
}

}  // namespace

bool is_given(const poisson3d_view& view, const char* what) {
  if (view.data != nullptr) return true;
  if (!Box{{}, to_indices(view.extents)}.empty()) refuse(std::string(what) + " has extents but a null pointer");
  return false;
}

const Problem& to_problem(const poisson3d_problem* problem) {
  required(problem, "the problem").first_mistake.throw_if_set();
  return problem->problem;
}

Options to_options(const poisson3d_options* options) {
  if (options == nullptr) return {};
  poisson3d_options given = checked(*options, "poisson3d_default_options");
  Options converted;
  for_each_option(converted, given, [](auto /*name*/, auto& cpp, const auto& c) { assign(cpp, c); });
  return converted;
}

IterationOptions to_iteration(const poisson3d_iteration* iteration) {
  if (iteration == nullptr) return {};
  const poisson3d_iteration& given = checked(*iteration, "poisson3d_default_iteration");
  return {.tolerance = given.tolerance,
          .max_iterations = given.max_iterations,
          .use_guess = given.use_guess,
          .absolute_tolerance = given.absolute_tolerance,
          .fixed_iterations = given.fixed_iterations,
          .keep_unconverged = given.keep_unconverged};
}

CustomOperator to_custom(const poisson3d_custom_operator* custom) {
  const auto given = checked(required(custom, "the operator"), "poisson3d_default_custom_operator");
  if (given.apply == nullptr) refuse("the operator has no function to apply");
  const auto apply = [given](auto u, auto result) {
    const int status = given.apply(to_c_view(u), to_c_view(result), given.context);
    if (status != 0) throw Error(ErrorCode::internal, "the operator's function returned " + std::to_string(status));
  };
  CustomOperator converted{.power = given.power, .restart = given.restart};
  if (to_precision(given.precision) == Precision::float32) {
    converted.apply_single = apply;
  } else {
    converted.apply = apply;
  }
  return converted;
}

Distribution to_distribution(const poisson3d_distribution* distribution) {
  if (distribution == nullptr) return {};
  if (distribution->connector == nullptr) refuse("the distribution was not made by poisson3d_distribute");
  const auto* connector = static_cast<const Connector*>(distribution->connector);
  return connector->connect(distribution->communicator, to_box(distribution->box));
}

poisson3d_box to_c(const Box& box) {
  return {{box.begin[0], box.begin[1], box.begin[2]}, {box.end[0], box.end[1], box.end[2]}};
}

poisson3d_strategy to_c(const Strategy& strategy) {
  const auto role = [&](int axis) { return static_cast<int>(strategy.roles[axis]); };
  return {.method = static_cast<int>(strategy.method),
          .facr_levels = strategy.facr_levels,
          .roles = {role(0), role(1), role(2)},
          .singular = strategy.singular,
          .indefinite = strategy.indefinite,
          .ranks = strategy.ranks,
          .busy_ranks = strategy.busy_ranks,
          .mode_groups = strategy.mode_groups,
          .line_groups = strategy.line_groups,
          .transposes = strategy.transposes};
}

poisson3d_report to_c(const Report& report) {
  return {.perturbation = report.perturbation,
          .near_resonance = report.near_resonance,
          .resonance_distance = report.resonance_distance,
          .forward_seconds = report.seconds.forward,
          .modes_seconds = report.seconds.modes,
          .backward_seconds = report.seconds.backward,
          .communication_seconds = report.seconds.communication,
          .total_seconds = report.seconds.total,
          .sent_bytes = report.sent.bytes,
          .sent_messages = report.sent.messages};
}

poisson3d_iteration_report to_c(const IterationReport& report) {
  return {report.iterations, report.residual,          report.perturbation,  report.seconds,
          report.converged,  report.absolute_residual, report.near_resonance};
}

}  // namespace poisson3d::c

using namespace poisson3d;
using namespace poisson3d::c;

void poisson3d_options_init(poisson3d_options* options, size_t size) {
  Options defaults;
  poisson3d_options converted{};
  for_each_option(defaults, converted, [](auto /*name*/, const auto& cpp, auto& c) { assign(c, cpp); });
  initialise(options, size, converted);
}

void poisson3d_iteration_init(poisson3d_iteration* iteration, size_t size) {
  const IterationOptions defaults;
  initialise(iteration, size,
             {size, defaults.max_iterations, defaults.use_guess, defaults.tolerance, defaults.absolute_tolerance,
              defaults.fixed_iterations, defaults.keep_unconverged});
}

void poisson3d_medium_init(poisson3d_medium* medium, size_t size) { initialise(medium, size, {}); }

void poisson3d_terrain_init(poisson3d_terrain* terrain, size_t size) { initialise(terrain, size, {}); }

void poisson3d_custom_operator_init(poisson3d_custom_operator* custom, size_t size) {
  const CustomOperator defaults;
  initialise(custom, size, {size, nullptr, nullptr, defaults.power, defaults.restart, POISSON3D_DOUBLE});
}

void poisson3d_internal_default_options(poisson3d_options* options) { *options = poisson3d_default_options(); }

void poisson3d_internal_set_option(poisson3d_options* options, const char* name, double number, const char* text) {
  Options unused;
  for_each_option(unused, *options, [&]<class Member>(std::string_view own, const auto& /*cpp*/, Member& member) {
    if (own != name) return;
    if constexpr (std::is_pointer_v<Member>) {
      member = text;
    } else {
      member = static_cast<Member>(number);
    }
  });
}

poisson3d_view poisson3d_packed(const double* data, int64_t n0, int64_t n1, int64_t n2) {
  return packed(data, POISSON3D_DOUBLE, n0, n1, n2);
}

poisson3d_view poisson3d_packed_float(const float* data, int64_t n0, int64_t n1, int64_t n2) {
  return packed(data, POISSON3D_FLOAT, n0, n1, n2);
}

poisson3d_view poisson3d_slice(poisson3d_view view, poisson3d_box box) {
  const Box part = to_box(box);
  if (part.intersection({{}, to_indices(view.extents)}) != part) view.data = nullptr;
  Index offset = 0;
  for (int axis = 0; axis < 3; ++axis) {
    offset += part.begin[axis] * view.strides[axis];
    view.extents[axis] = part.extent(axis);
  }
  if (view.data == nullptr || part.empty()) return view;
  const Index element_bytes = view.precision == POISSON3D_FLOAT ? sizeof(float) : sizeof(double);
  view.data = static_cast<std::byte*>(view.data) + offset * element_bytes;
  return view;
}
