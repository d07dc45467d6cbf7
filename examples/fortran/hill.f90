! A model with metric terms of its own, in single precision, makes a wind over a hill free of divergence by its own
! measure. Its pressure equation is its divergence of its gradient, so it hands the solver just those two routines.
module hill_model
  use, intrinsic :: iso_fortran_env, only: wp => real32
  use poisson3d
  implicit none
  integer, parameter :: nx = 96, nz = 40
  real(wp), parameter :: dx = 250, dz = 125

  ! u is on each cell's left face, with the periodic copy last, and w on its lower face.
  type, extends(poisson3d_model_real32) :: model
    real(wp) :: ground(0:nx + 1), du(nx + 1, nz), dw(nx, nz + 1)
  contains
    procedure :: apply
  end type

contains

  subroutine apply(self, u, result)
    class(model), intent(inout) :: self
    real(wp), pointer, intent(in) :: u(:, :, :), result(:, :, :)

    call gradient(self%ground, u(:, 1:nz, 1), self%du, self%dw)
    result(1:nx, 1:nz, 1) = divergence(self%ground, self%du, self%dw)
  end subroutine

  ! A cell's thickness over dz.
  elemental real(wp) function squeeze(ground)
    real(wp), intent(in) :: ground

    squeeze = 1 - ground / (nz * dz)
  end function

  subroutine gradient(ground, p, du, dw)
    real(wp), intent(in) :: ground(0:), p(0:, :)
    real(wp), intent(out) :: du(:, :), dw(:, :)
    real(wp) :: rise(0:nx + 1)
    integer :: k, below, above

    dw = 0
    do k = 1, nz
      below = max(k - 1, 1)
      above = min(k + 1, nz)
      rise = (p(:, above) - p(:, below)) / ((above - below) * dz * squeeze(ground))
      du(:, k) = (p(1:, k) - p(:nx, k) - (ground(1:) - ground(:nx)) * (1 - (k - 0.5_wp) / nz) * (rise(1:) + rise(:nx)) / 2) / dx
      if (k > 1) dw(:, k) = (p(1:nx, k) - p(1:nx, below)) / (dz * squeeze(ground(1:nx)))
    end do
  end subroutine

  ! Times the cell's thickness, so that it sums to zero. Nothing crosses the ground or the lid.
  function divergence(ground, u, w) result(f)
    real(wp), intent(in) :: ground(0:), u(:, :), w(:, :)
    real(wp) :: f(nx, nz), crossing(nx, nz + 1), flux(nx + 1)
    integer :: k

    crossing = 0
    do k = 2, nz
      crossing(:, k) = w(:, k) - (ground(2:) - ground(:nx - 1)) / (2 * dx) * (1 - (k - 1.0_wp) / nz) * &
                       (u(:nx, k - 1) + u(2:, k - 1) + u(:nx, k) + u(2:, k)) / 4
    end do
    do k = 1, nz
      flux = squeeze((ground(1:) + ground(:nx)) / 2) * u(:, k)
      f(:, k) = (flux(2:) - flux(:nx)) / dx + (crossing(:, k + 1) - crossing(:, k)) / dz
    end do
  end function
end module

program hill
  use hill_model
  implicit none
  type(model), target :: own
  type(poisson3d_problem) :: problem
  type(poisson3d_custom_solver) :: solver
  type(poisson3d_iteration_report) :: report
  real(wp) :: u(nx + 1, nz), w(nx, nz + 1), f(nx, nz), p(0:nx + 1, 0:nz + 1), left
  integer :: i

  own%ground = [(800 * sin(acos(-1.0_wp) * (modulo(i - 1, nx) + 0.5_wp) / nx)**16, i = 0, nx + 1)]
  problem%axes(1) = poisson3d_cells(nx, 0.0_wp, nx * dx, poisson3d_periodic)
  problem%axes(2) = poisson3d_cells(nz, 0.0_wp, nz * dz, poisson3d_neumann)
  call poisson3d_plan_custom(solver, problem, own, options=poisson3d_options(fill_ghosts=.true.), kind=wp)

  u = 10
  w = 0
  f = divergence(own%ground, u, w)
  call poisson3d_solve(solver, f, p, report=report)
  call poisson3d_destroy(solver)
  call gradient(own%ground, p(:, 1:nz), own%du, own%dw)
  u = u - own%du
  w = w - own%dw

  left = norm2(divergence(own%ground, u, w)) / norm2(f)
  print '(i0, a, es8.1, a, f5.1, a)', report%iterations, ' iterations leave', left, ' of the divergence, and', &
    u(nx / 2 + 1, 1), ' m/s on the summit'
  if (.not. (left < 1e-4_wp .and. u(nx / 2 + 1, 1) > 12)) error stop 1
end program
