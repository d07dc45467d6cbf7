// Runs the code that docs/models.md shows. A shear flow plus a gradient must project onto the shear flow.
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <vector>

#include "poisson3d/mpi.hpp"
#include "poisson3d/poisson3d.hpp"
#include "poisson3d/prediction.hpp"

using Stage = void(int nx, int ny, int nz, int i0, int j0, int mx, int my, double dx, double dy, double dt,
                   const double* zh, const double* rho, const double* rhoh, double* u, double* v, double* w, double* p);
extern "C" Stage project_in_c, project_in_fortran;

namespace {

using poisson3d::Index;

void project_in_cpp(int nx, int ny, int nz, int i0, int j0, int mx, int my, double dx, double dy, double dt,
                    const double* zh_data, const double* rho_data, const double* rhoh_data, double* u_data,
                    double* v_data, double* w_data, double* p_data) {
  const auto view = [&](double* data) { return poisson3d::packed_view(data, {mx + 2, my + 2, nz + 2}); };
  const poisson3d::View<double> u = view(u_data), v = view(v_data), w = view(w_data), p = view(p_data);
  const std::vector zh(zh_data, zh_data + nz + 1), rho(rho_data, rho_data + nz), rhoh(rhoh_data, rhoh_data + nz + 1);
  MPI_Comm comm = MPI_COMM_WORLD;
#include "cpp.inc"
}

class Guide : public testing::Test {
 protected:
  static constexpr int nx = 9, ny = 7, nz = 5;
  static constexpr double dx = 2, dy = 3, dt = 0.5;

  Guide() {
    int rank = 0, ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int along_x = ranks % 2 == 0 ? 2 : 1;
    tile_ = poisson3d::split_evenly({nx, ny, nz}, {along_x, ranks / along_x, 1})[rank];
    const poisson3d::Indices padded{tile_.extent(0) + 2, tile_.extent(1) + 2, nz + 2};
    for (int n = 0; n < 4; ++n) {
      arrays_[n].assign(padded[0] * padded[1] * padded[2], std::numeric_limits<double>::quiet_NaN());
      fields_[n] = poisson3d::packed_view(arrays_[n].data(), padded);
    }
  }

  void check(Stage& project) {
    for_each_face(
        [&](int axis, const poisson3d::Indices& at) { fields_[axis][at] = shear(axis, at) + slope(axis, at); });
    project(nx, ny, nz, static_cast<int>(tile_.begin[0]), static_cast<int>(tile_.begin[1]),
            static_cast<int>(tile_.extent(0)), static_cast<int>(tile_.extent(1)), dx, dy, dt, zh_.data(), rho_.data(),
            rhoh_.data(), fields_[0].data, fields_[1].data, fields_[2].data, fields_[3].data);
    for_each_face([&](int axis, const poisson3d::Indices& at) {
      EXPECT_NEAR(fields_[axis][at], shear(axis, at), 1e-13) << "axis " << axis;
    });
  }

 private:
  template <class Visit>
  void for_each_face(const Visit& visit) const {
    for (int axis = 0; axis < 3; ++axis) {
      poisson3d::Indices last = tile_.extents();
      if (axis == 2) ++last[axis];
      for (Index k = 1; k <= last[2]; ++k) {
        for (Index j = 1; j <= last[1]; ++j) {
          for (Index i = 1; i <= last[0]; ++i) visit(axis, {i, j, k});
        }
      }
    }
  }

  static double shear(int axis, const poisson3d::Indices& at) { return axis == 2 ? 0 : std::sin(at[2] + axis); }

  /// Periodic in x and y, and otherwise without pattern.
  [[nodiscard]] double potential(const poisson3d::Indices& at) const {
    const Index i = (tile_.begin[0] + at[0]) % nx, j = (tile_.begin[1] + at[1]) % ny;
    return std::sin(i * i + 3 * j * at[2] + at[2]);
  }

  [[nodiscard]] double slope(int axis, const poisson3d::Indices& at) const {
    const Index k = at[2];
    if (axis == 2 && (k == 1 || k == nz + 1)) return 0;
    poisson3d::Indices before = at;
    --before[axis];
    const auto centre = [&](Index cell) { return (zh_[cell - 1] + zh_[cell]) / 2; };
    return (potential(at) - potential(before)) / (axis == 0 ? dx : axis == 1 ? dy : centre(k) - centre(k - 1));
  }

  std::vector<double> zh_{0, 1, 2.5, 4.5, 8, 13};
  std::vector<double> rho_{1.2, 1.1, 0.95, 0.8, 0.55};
  std::vector<double> rhoh_{1.25, 1.16, 1.02, 0.9, 0.7, 0.4};
  poisson3d::Box tile_;
  /// u, v, w and p. What the page does not ask for holds NaN.
  std::array<std::vector<double>, 4> arrays_;
  std::array<poisson3d::View<double>, 4> fields_;
};

TEST_F(Guide, Cpp) { check(project_in_cpp); }
TEST_F(Guide, C) { check(project_in_c); }
#ifdef WITH_FORTRAN
TEST_F(Guide, Fortran) { check(project_in_fortran); }
#endif

}  // namespace
