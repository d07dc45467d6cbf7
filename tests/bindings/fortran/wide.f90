!> Open ends, stencils, bands and order 4 get through the Fortran module, and so through the C interface under it.
program wide
  use support
  implicit none
  real(dp), parameter :: pi = acos(-1.0_dp), watson = 1.516386059151978_dp / 6
  type(poisson3d_problem) :: problem
  type(poisson3d_solver) :: solver
  real(dp) :: cube(3, 3, 3), line(8), x(8), bands(8, 5)
  integer :: i

  problem%axes = poisson3d_cells(3, 0.0_dp, 3.0_dp, poisson3d_open)
  cube = 0
  cube(1, 2, 3) = 1
  call poisson3d_plan(solver, problem)
  call poisson3d_solve(solver, cube)
  call check(abs(cube(1, 2, 3) + watson) < 1e-13_dp, 'a point source in free space')

  x = [(i - 1, i = 1, 8)]
  problem = poisson3d_problem()
  problem%axes(1) = poisson3d_nodes(8, 0.0_dp, 8.0_dp, poisson3d_periodic)
  problem%axes(1)%spectral = .true.
  call check_solution(-(pi / 2)**2 * cos(pi / 2 * x), cos(pi / 2 * x), 'a spectral axis')
  problem%axes(1)%spectral = .false.
  problem%axes(1)%stencil = [-30, 16, -1] / 12.0_dp
  call check_solution(-28 / 12.0_dp * cos(pi / 2 * x), cos(pi / 2 * x), 'a stencil')

  bands = spread([1, 2, -9, 3, 0], 1, 8)
  problem%axes(1) = poisson3d_banded(bands)
  call check_solution(real([-6, -4, -3, -3, -3, -3, -3, -6], dp), 0 * x + 1, 'five diagonals')

  problem%axes(1) = poisson3d_nodes(7, 0.0_dp, 7.0_dp)
  problem%order = 4
  call check_solution(12 * x**2 / 343, x**4 / 343 - x, 'a quartic at order 4')

  call poisson3d_destroy(solver)
  if (failures > 0) error stop 1

contains

  subroutine check_solution(f, u, what)
    real(dp), intent(in) :: f(8), u(8)
    character(*), intent(in) :: what

    line = f
    call poisson3d_plan(solver, problem)
    call poisson3d_solve(solver, line)
    call check(all(abs(line - u) < 1e-12_dp), what)
  end subroutine
end program
