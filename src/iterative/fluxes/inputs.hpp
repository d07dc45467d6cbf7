#pragma once

#include <cmath>

#include "iterative/krylov/any_view.hpp"
#include "iterative/vector_grid.hpp"
#include "poisson3d/medium.hpp"

namespace poisson3d::detail {

struct AnyMedium {
  template <class T>
  explicit AnyMedium(const Medium<T>& medium)
      : k(medium.k),
        face_k(any_views(medium.face_k)),
        open(any_views(medium.open)),
        solid(medium.solid),
        solid_height(medium.solid_height),
        walls(medium.walls) {}

  /// For a loop over all the arrays.
  [[nodiscard]] std::array<AnyView*, 9> views() {
    return {&k, &face_k[0], &face_k[1], &face_k[2], &open[0], &open[1], &open[2], &solid, &solid_height};
  }

  AnyView k;
  std::array<AnyView, 3> face_k;
  std::array<AnyView, 3> open;
  AnyView solid;
  AnyView solid_height;
  Walls walls;
};

struct AnyTerrain {
  template <class T>
  explicit AnyTerrain(const Terrain<T>& terrain)
      : height(terrain.height), face_heights(terrain.face_heights), density(terrain.density) {}

  [[nodiscard]] std::array<AnyView*, 3> views() { return {&height, &face_heights, &density}; }

  AnyView height;
  AnyView face_heights;
  AnyView density;
};

/// Collective.
inline bool on_any_rank(const Subdomain& domain, bool holds) {
  double any = holds ? 1 : 0;
  domain.ranks.max({&any, 1});
  return any != 0;
}

/// Collective. Whether no rank gives any array of the AnyMedium or AnyTerrain.
template <class Arrays>
bool is_empty(const Subdomain& domain, Arrays arrays) {
  return !on_any_rank(domain, std::ranges::any_of(arrays.views(), &AnyView::given));
}

/// Collective. Whether any rank gives the view. If so, it must have these extents on each rank that has points.
inline bool is_given(const Subdomain& domain, const AnyView& view, const Indices& extents, const char* what) {
  const bool given = on_any_rank(domain, view.given());
  domain.ranks.together([&] {
    if (given && !domain.box.empty()) view.check(extents, what);
  });
  return given;
}

/// A loop over a part of the rank's box, in the order of the work arrays.
inline BoxLines lines_of(const Subdomain& domain, const VectorGrid& grid, const Box& part) {
  return {domain.box.empty() ? Box{} : part, grid.order(), domain.options.threads};
}

/// Collective. Throws, saying where, unless valid(place, value) holds throughout that part of the view. `need` ends
/// the message.
template <class Valid>
void require_values(const Subdomain& domain, const VectorGrid& grid, const AnyView& view, const Box& part,
                    const char* what, const char* need, const Valid& valid) {
  domain.ranks.together([&] {
    const auto is_wrong = [&](const Indices& at) { return std::array{valid(at, view[at]) ? 0.0 : 1.0}; };
    if (lines_of(domain, grid, part).maxima_of_points<1>(is_wrong)[0] == 0) return;
    for_each_point(part, [&](const Indices& at) {
      if (valid(at, view[at])) return;
      const Indices& origin = domain.box.begin;
      fail(std::isfinite(view[at]) ? ErrorCode::invalid_argument : ErrorCode::not_finite, what, " is ", view[at],
           " at point (", origin[0] + at[0], ", ", origin[1] + at[1], ", ", origin[2] + at[2], "), but must ", need);
    });
  });
}

inline bool is_positive(double value) { return std::isnormal(value) && value > 0; }

}  // namespace poisson3d::detail
