// A cloud model's own layout: each rank has an equal x-y box of whole columns. The solver then takes substructuring by
// itself, and sends only a small part of the field. The right side is a wave whose solution is known exactly.
#include <cmath>
#include <cstdio>
#include <poisson3d/mpi.hpp>
#include <poisson3d/poisson3d.hpp>
#include <vector>

int main(int argc, char** argv) {
  using poisson3d::Axis;
  MPI_Init(&argc, &argv);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  int parts[2] = {0, 0};
  MPI_Dims_create(ranks, 2, parts);

  constexpr int n = 32;  // cells of width 1, along each side of a box
  const int nx = n * parts[0];
  const int ny = n * parts[1];
  const auto problem = poisson3d::cartesian(Axis::cells(nx, 0, nx).periodic(), Axis::cells(ny, 0, ny).periodic(),
                                            Axis::cells(n, 0, n).neumann());
  const poisson3d::Box mine = poisson3d::split_evenly(problem.extents(), {parts[0], parts[1], 1})[rank];
  poisson3d::Solver<double> solver(problem, poisson3d::distribute(MPI_COMM_WORLD, mine));

  const double pi = std::acos(-1.0);
  const double a = 2 * pi / nx;
  const double b = 4 * pi / ny;
  const double c = pi / n;
  const double eigenvalue = 2 * (std::cos(a) + std::cos(b) + std::cos(c)) - 6;
  std::vector<double> exact;
  for (auto k = mine.begin[2]; k < mine.end[2]; ++k) {
    for (auto j = mine.begin[1]; j < mine.end[1]; ++j) {
      for (auto i = mine.begin[0]; i < mine.end[0]; ++i) {
        exact.push_back(std::sin(a * static_cast<double>(i) + b * static_cast<double>(j)) *
                        std::cos(c * (static_cast<double>(k) + 0.5)));
      }
    }
  }
  std::vector<double> pressure = exact;
  for (double& value : pressure) value *= eigenvalue;
  const poisson3d::Report report = solver.solve(poisson3d::packed_view(pressure.data(), mine.extents()));

  double error = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) error += std::abs(pressure[i] - exact[i]) / (nx * ny * n);
  MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  const double fields_sent = static_cast<double>(report.sent.bytes) / (sizeof(double) * n * n * n);
  if (rank == 0) {
    std::printf("%s on %d x %d boxes: mean error %.1e, and a rank sent %.2f of its field\n",
                poisson3d::name(solver.info().strategy.method).data(), parts[0], parts[1], error, fields_sent);
  }
  MPI_Finalize();
  return error < 1e-13 && fields_sent < 0.7 ? 0 : 1;
}
