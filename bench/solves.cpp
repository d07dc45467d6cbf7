// The whole solves of docs/performance.md, and those that bench/refit_costs.py and bench/size_plot.py read.
#include <numbers>
#include <string>
#include <utility>

#include "solve_case.hpp"
#include "support.hpp"

namespace poisson3d::bench {
namespace {

using enum Boundary;
using Problems = std::vector<std::pair<std::string, Problem>>;
constexpr double pi = std::numbers::pi;

std::string shape_of(const Indices& n) {
  return std::to_string(n[0]) + "x" + std::to_string(n[1]) + "x" + std::to_string(n[2]);
}

Problem walls(Index nx, Index ny, Index nz) {
  return cartesian(Axis::cells(nx, 0, 1).neumann(), Axis::cells(ny, 0, 1).neumann(),
                   Axis::cells(stretched(nz)).neumann());
}

Problems boxes(Index n) {
  const Axis periodic_cells = Axis::cells(n, 0, 1).periodic();
  const Axis nodes = Axis::nodes(n, 0, 1);
  const Axis uneven = Axis::cells(stretched(n)).neumann();
  const Axis radius = nodes.ends(pole, dirichlet);
  const Axis turn = Axis::nodes(n, 0, 2 * pi).periodic();
  return {{"atmosphere", atmosphere(n, n, n)},
          {"walls", walls(n, n, n)},
          {"dirichlet_nodes", cartesian(nodes, nodes, nodes)},
          {"periodic", cartesian(periodic_cells, periodic_cells, periodic_cells)},
          {"twice_stretched", cartesian(periodic_cells, uneven, uneven)},
          {"thrice_stretched", cartesian(uneven, uneven, uneven)},
          {"indefinite", atmosphere(n, n, n).with_lambda(100)},
          {"cylinder", cylindrical(radius, turn, nodes)},
          {"ball", spherical(radius, Axis::nodes(n, 0, pi).ends(pole, pole), turn)}};
}

Problems planes(Index n) {
  const Axis nodes = Axis::nodes(n, 0, 1);
  const Axis radius = nodes.ends(pole, dirichlet);
  const Axis turn = Axis::nodes(n, 0, 2 * pi).periodic();
  const Axis meridian = Axis::nodes(n, 0, pi).ends(pole, pole);
  const Axis uneven = Axis::cells(stretched(n));
  return {{"rectangle", cartesian(nodes, nodes)},
          {"stretched", cartesian(uneven, uneven)},
          {"polar", polar(radius, turn)},
          {"cylindrical", axisymmetric_cylindrical(radius, nodes)},
          {"spherical", axisymmetric_spherical(radius, meridian)},
          {"sphere", sphere(meridian, turn)}};
}

void add_atmospheres() {
  const Problem air = atmosphere(256, 256, 256);
  for (const Method method : {Method::automatic, Method::cyclic_reduction}) {
    const std::string title = "solve/atmosphere/" + std::string(name(method));
    add_case(title, {air, {.method = method}});
    add_case(title + "/2_threads", {air, {.method = method, .threads = 2}});
    add_case(title + "/2_at_once", {.problem = air, .options = {.method = method}, .copies = 2});
    add_case(title + "/single", {.problem = air, .options = {.method = method}, .single = true});
    add_case(title + "/z_fastest", {air, {.method = method, .contiguous_axis = 2}});
    add_case(title + "/reproducible", {air, {.method = method, .reproducible = true}});
    add_case(title + "/point_source", {.problem = air, .options = {.method = method}, .point_source = true});
  }
  for (const std::string& target : simd_targets()) add_case("solve/simd/" + target, {air, {.simd = target}});
  for (const Indices& n :
       {Indices{32, 32, 32}, {64, 64, 64}, {128, 128, 128}, {224, 224, 128}, {251, 251, 64}, {768, 768, 64}}) {
    add_case("solve/shape/" + shape_of(n), {atmosphere(n[0], n[1], n[2]), {.fill_ghosts = true}});
  }
}

/// `reproducible` keeps the transposing scheme.
void add_small_boxes() {
  for (const Indices& n : {Indices{20, 20, 128}, {32, 32, 128}, {64, 64, 128}, {96, 96, 96}}) {
    for (const auto& [title, problem] :
         Problems{{"periodic", atmosphere(n[0], n[1], n[2])}, {"walls", walls(n[0], n[1], n[2])}}) {
      const std::string name = "solve/box/" + shape_of(n) + "/" + title;
      add_case(name, {problem, {}});
      add_case(name + "/substructuring", {problem, {.method = Method::substructuring}});
      add_case(name + "/transposing", {problem, {.reproducible = true}});
    }
  }
}

void add_other_problems() {
  for (const auto& [title, problem] : boxes(256)) add_case("solve/256/" + title, {.problem = problem, .points = 0});
  add_case("solve/256/periodic/cyclic-reduction", {boxes(256)[3].second, {.method = Method::cyclic_reduction}});
  for (const Index n : {128, 2048}) {
    for (const auto& [title, problem] : planes(n)) {
      add_case("solve/2d/" + std::to_string(n) + "/" + title, {.problem = problem, .points = 40'000'000});
    }
  }
  for (const Index n : {100'000, 1'000'000}) {
    add_case("solve/1d/" + std::to_string(n), {.problem = cartesian(Axis::cells(n, 0, 1)), .points = 10'000'000});
  }
}

/// Each problem by every method that can solve it.
void add_cases_to_fit() {
  const auto add = [](const std::string& title, const Problem& problem, int fastest) {
    for (const Method method :
         {Method::automatic, Method::fourier, Method::cyclic_reduction, Method::facr, Method::substructuring}) {
      const Options options{.method = method, .contiguous_axis = fastest};
      try {
        predict(problem, std::vector{problem.box()}, options);
      } catch (const Error&) {
        continue;
      }
      add_case("fit/" + title + "/" + std::string(name(method)),
               {.problem = problem, .options = options, .points = 10'000'000}, true);
    }
  };
  for (const Index n : {48, 128}) {
    for (const auto& [title, problem] : boxes(n)) add(title + "_" + std::to_string(n), problem, 0);
  }
  for (const auto& [title, problem] : planes(512)) add(title + "_512", problem, 0);
  for (const Indices& n : {Indices{32, 32, 32},
                           {20, 20, 128},
                           {40, 24, 100},
                           {96, 96, 64},
                           {254, 254, 64},
                           {199, 199, 64},
                           {256, 256, 96},
                           {512, 512, 40}}) {
    add("atmosphere_" + shape_of(n), atmosphere(n[0], n[1], n[2]), 0);
    add("z_fastest_" + shape_of(n), atmosphere(n[0], n[1], n[2]), 2);
    add("walls_" + shape_of(n), walls(n[0], n[1], n[2]), 0);
  }
}

[[maybe_unused]] const bool registered = [] {
  add_atmospheres();
  add_small_boxes();
  add_other_problems();
  add_cases_to_fit();
  for (Index n = 32; n <= 512; ++n)
    add_case("size/" + std::to_string(n), {.problem = atmosphere(n, n, 32), .points = 2'000'000});
  return true;
}();

}  // namespace
}  // namespace poisson3d::bench
