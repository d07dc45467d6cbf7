#include "projection/terrain_differences.hpp"

#include "iterative/fluxes/inputs.hpp"
#include "projection/wind.hpp"

namespace poisson3d::detail {

template <class T>
TerrainDifferences<T>::TerrainDifferences(Engine& solver, std::vector<double>& ground_data)
    : domain_(solver.domain()),
      grid_(solver.grid()),
      system_(static_cast<TerrainSystem&>(solver.system())),
      fluxes_(system_.fluxes()),
      work_(solver.work()),
      up_(fluxes_.vertical()),
      ground_data_(packed_view(ground_data.data(), end_layer(domain_, up_, 0).extents())) {}

template <class T>
template <class Work>
void TerrainDifferences<T>::each_face(int axis, const Work& work) const {
  lines_of(domain_, grid_, own_box(domain_, axis, 1)).each_point([&](const Indices& at) {
    work(at, grid_.offset(at));
  });
}

template <class T>
double TerrainDifferences<T>::along_level(const FaceViews<const T>& wind, const Indices& face) const {
  Indices below = face;
  Indices above = face;
  below[up_] = std::max<Index>(face[up_] - 1, 0);
  above[up_] = std::min(face[up_], domain_.box.extent(up_) - 1);
  const double lower_mass = fluxes_.mass(grid_.offset(below));
  const double upper_mass = fluxes_.mass(grid_.offset(above));
  double rise = 0;
  for (int h = 0; h < up_; ++h) {
    const auto both_faces = [&](const Indices& cell) {
      const T* lower = &wind[h][cell];
      return double{lower[0]} + lower[wind[h].strides[h]];
    };
    rise += fluxes_.slope(h, face) * (lower_mass * both_faces(below) + upper_mass * both_faces(above));
  }
  return rise / (2 * (lower_mass + upper_mass));
}

template <class T>
double TerrainDifferences<T>::weight(int axis, int side, const Indices& cell) const {
  const Indices face = moved(cell, axis, side);
  const double per_thickness = fluxes_.inverse_flat_thickness(cell[up_]);
  if (axis == up_) return side == 0 ? 0 : per_thickness * fluxes_.level_density(face);
  return per_thickness * fluxes_.inverse_width(axis, cell) * fluxes_.side_mass(axis, face);
}

/// Writes what crosses each level's face to the residual, and returns the ground's part as boundary data.
template <class T>
AnyFaces TerrainDifferences<T>::find_crossing_winds(const FaceViews<const T>& wind, double dt) {
  each_face(up_, [&](const Indices& at, Index n) {
    work_.residual[n] = wind[up_][at] - along_level(wind, at);
    if (at[up_] != 0) return;
    const double area = std::sqrt(1 + std::pow(fluxes_.slope(0, at), 2) + std::pow(fluxes_.slope(1, at), 2));
    ground_data_[at] = work_.residual[n] / (dt * area);
  });
  AnyFaces data;
  data[0][up_] = AnyView(View<const double>(ground_data_));
  return data;
}

template <class T>
template <class F>
void TerrainDifferences<T>::divergence(const FaceViews<const T>& wind, View<F> f, double dt) {
  const AnyFaces data = find_crossing_winds(wind, dt);
  Vector& crossing = work_.residual;
  each_face(up_, [&](const Indices& at, Index n) { crossing[n] *= fluxes_.level_density(at); });
  system_.unknowns().fill(work_.operand, 0);
  system_.apply(work_.operand, data, work_.product);
  system_.unknowns().each_point([&](const Indices& at, Index n) {
    double outflow = crossing[n + grid_.stride(up_)] - crossing[n];
    for (int h = 0; h < up_; ++h) {
      Indices next = at;
      ++next[h];
      outflow += fluxes_.inverse_width(h, at) *
                 (fluxes_.side_mass(h, next) * wind[h][next] - fluxes_.side_mass(h, at) * wind[h][at]);
    }
    const double turning = work_.product[n] / fluxes_.inverse_flat_thickness(at[up_]);
    f[at] = static_cast<F>((outflow / dt - turning) / fluxes_.thickness(n));
  });
}

template <class T>
void TerrainDifferences<T>::subtract_gradient(View<const double> p, const FaceViews<T>& wind, double dt) {
  const FaceViews<const T> read = for_reading(wind);
  const AnyFaces data = find_crossing_winds(read, dt);
  system_.unknowns().read(p, work_.operand);
  fluxes_.find_level_fluxes(work_.operand, data, work_.product);
  for (int h = 0; h < up_; ++h) {
    each_face(h, [&](const Indices& at, Index /*n*/) {
      wind[h][at] =
          static_cast<T>(wind[h][at] - dt * fluxes_.side_flux(h, work_.operand, at) / fluxes_.side_mass(h, at));
    });
  }
  each_face(up_, [&](const Indices& at, Index n) {
    const double crossing = at[up_] == 0 ? 0 : work_.residual[n] - dt * work_.product[n] / fluxes_.level_density(at);
    wind[up_][at] = static_cast<T>(crossing + along_level(read, at));
  });
}

template class TerrainDifferences<double>;
template class TerrainDifferences<float>;
template void TerrainDifferences<double>::divergence(const FaceViews<const double>&, View<double>, double);
template void TerrainDifferences<float>::divergence(const FaceViews<const float>&, View<double>, double);
template void TerrainDifferences<float>::divergence(const FaceViews<const float>&, View<float>, double);

}  // namespace poisson3d::detail
