! A building stands on a channel's outlet, so more air enters than leaves. The projection refuses that, unless it is told
! where the excess may go. Here it leaves through the lid.
program outflow
  use poisson3d
  implicit none
  integer, parameter :: wp = kind(1d0), nx = 32, nz = 16
  type(poisson3d_problem) :: problem
  type(poisson3d_medium) :: medium
  type(poisson3d_projection) :: projection
  real(wp) :: u(nx + 1, nz), w(nx, nz + 1), p(nx, nz), roofs(nx), divergence
  integer :: stat
  character(300) :: message

  problem%axes(1) = poisson3d_cells(nx, 0.0_wp, real(nx, wp), poisson3d_neumann)
  problem%axes(2) = poisson3d_cells(nz, 0.0_wp, real(nz, wp), poisson3d_neumann)
  roofs = 0
  roofs(nx - 3:) = 8
  medium%solid_height = poisson3d_values(roofs)
  u = 5
  w = 0

  call poisson3d_plan(projection, problem)
  call poisson3d_set_medium(projection, medium)
  call poisson3d_project(projection, u, w, p, 1.0_wp, stat=stat, errmsg=message)
  call poisson3d_destroy(projection)
  if (stat /= poisson3d_invalid_argument) error stop 1
  print '(a)', trim(message)

  call poisson3d_plan(projection, problem, options=poisson3d_options(outflow=poisson3d_outflow_lid))
  call poisson3d_set_medium(projection, medium)
  call poisson3d_project(projection, u, w, p, 1.0_wp)
  call poisson3d_destroy(projection)

  ! The building stops 8 x 5, and the lid is 32 long.
  divergence = sum(abs(u(2:, :) - u(:nx, :) + w(:, 2:) - w(:, :nz))) / size(p)
  print '(a, f6.3, a, es8.1)', 'speed through the lid', w(1, nz + 1), ', mean divergence', divergence
  if (.not. (all(abs(w(:, nz + 1) - 1.25_wp) < 1e-12_wp) .and. divergence < 1e-9_wp)) error stop 1
end program
