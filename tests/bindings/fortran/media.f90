!> Solids, terrain, the projection and an own operator: that each array, option and result gets through Fortran and C.
module media_checks
  use support
  implicit none

  !> Second differences, with a drift along the arrays' second index.
  type, extends(poisson3d_model_real32) :: drifting
    real(sp) :: speed
  contains
    procedure :: apply => apply_drifting
  end type

contains

  !> Arrays p(k, i, j) in single precision. A thin wall across x and a slab of solid part the channel in two.
  subroutine check_regions
    type(poisson3d_variable_solver) :: solver
    type(poisson3d_problem) :: problem
    type(poisson3d_medium) :: medium
    type(poisson3d_iteration_report) :: report
    type(poisson3d_info) :: info
    type(poisson3d_region), allocatable :: regions(:)
    real(sp) :: p(nz, nx, ny), labels(nz, nx, ny), open(nz, nx + 1, ny), height(nx, ny)

    problem = channel(0)
    problem%axes(3)%ends = poisson3d_neumann
    call poisson3d_plan(solver, problem, options=poisson3d_options(order=[3, 1, 2]), kind=sp)
    call check(size(poisson3d_regions(solver)) == 0, 'no regions without a medium')
    open = 1
    open(:, 3, :) = 0
    height = 0
    height(7, :) = 1000
    medium%open(1) = poisson3d_values(open)
    medium%solid_height = poisson3d_values(height)
    call poisson3d_set_medium(solver, medium)
    call poisson3d_label_regions(solver, labels)
    call check(all(labels(2, :, 3) == [0, 0, 1, 1, 1, 1, -1, 0, 0]), 'labels')
    p = 2 + 3 * labels
    call poisson3d_solve(solver, p, report=report)
    regions = poisson3d_regions(solver)
    call check(size(regions) == 2 .and. report%converged .and. abs(report%perturbation - 5) < 1e-12_dp, 'two regions')
    call check(all(regions(2)%first == [3, 1, 1]) .and. regions(2)%points == 4 * ny * nz .and. regions(2)%singular &
               .and. abs(regions(1)%perturbation - 2) < 1e-12_dp, 'the members of a region')

    problem%lambda = -1
    call poisson3d_update(solver, problem)
    call poisson3d_remember_solutions(solver, 3)
    call random_number(p)
    call poisson3d_solve(solver, p, iteration=poisson3d_iteration(fixed_iterations=2), report=report)
    call check(report%iterations == 2 .and. .not. report%converged .and. report%perturbation == 0, 'a fixed count')
    call poisson3d_solve(solver, p, iteration=poisson3d_iteration(max_iterations=1, keep_unconverged=.true.))
    call poisson3d_solve(solver, p, iteration=poisson3d_iteration(absolute_tolerance=1e-3_dp), report=report)
    call check(report%absolute_residual <= 1e-3_dp .and. report%residual > 1e-8_dp, 'an absolute tolerance')
    info = poisson3d_plan_info(solver)
    call check(info%work_bytes > 32 * nx * ny * nz .and. info%strategy%ranks == 1, 'the plan of a variable solver')

    medium%k = poisson3d_values(open)
    call poisson3d_set_medium(solver, medium, stat, errmsg)
    call check_refused('k has extents 10 x 7 x 5')
    call poisson3d_destroy(solver)
  end subroutine

  !> A 0 is a value like any other. On 8 x 4 unit cells with u = 0 on the rim, u_xx = 1 has the least value -8.
  subroutine check_zeros
    type(poisson3d_variable_solver) :: solver
    type(poisson3d_problem) :: problem
    type(poisson3d_medium) :: medium
    type(poisson3d_terrain) :: terrain
    real(dp) :: u(8, 4)
    real(sp) :: single(8, 4)

    problem%axes(1) = poisson3d_cells(8, 0.0, 8.0)
    problem%axes(2) = poisson3d_cells(4, -1.0, 3.0)
    call poisson3d_plan(solver, problem, kind=sp)
    medium%face_k(2) = poisson3d_values(0.0)
    call poisson3d_set_medium(solver, medium)
    single = 1
    call poisson3d_solve(solver, single)
    call check(all(abs(single(4, :) + 8) < 1e-3), 'faces with a k of 0')

    call poisson3d_plan(solver, problem)
    medium = poisson3d_medium()
    medium%open(2) = poisson3d_values(0.0_dp)
    medium%solid_height = poisson3d_values(0.0_dp)
    call poisson3d_set_medium(solver, medium)
    u = 1
    call poisson3d_solve(solver, u)
    call check(all(u(:, 1) == 0) .and. all(abs(u(4, 2:) + 8) < 1e-6_dp), 'closed faces, above solid up to a height of 0')
    medium%k = poisson3d_values(0.0_dp)
    call poisson3d_set_medium(solver, medium, stat, errmsg)
    call check_refused('positive')

    terrain%height = poisson3d_values(0.0_dp)
    problem%axes(2)%ends = poisson3d_neumann
    call poisson3d_plan(solver, problem)
    call poisson3d_set_terrain(solver, terrain)
    u = 1
    call poisson3d_solve(solver, u)
    call check(all(abs(u(4, :) + 8) < 1e-6_dp), 'flat ground')
    terrain%density = poisson3d_values(0.0_dp)
    call poisson3d_set_terrain(solver, terrain, stat, errmsg)
    call check_refused('density')
    call poisson3d_destroy(solver)
  end subroutine

  subroutine check_projection
    type(poisson3d_projection) :: projection
    type(poisson3d_problem) :: problem
    type(poisson3d_terrain) :: terrain
    type(poisson3d_medium) :: medium
    real(dp) :: u(17, 8), w(16, 9), p(16, 8), f(16, 8), again(17, 8), lifted(16, 9)
    logical :: mask(16, 8)
    integer :: i, k

    problem%axes(1) = poisson3d_cells(16, 0.0, 16.0, poisson3d_periodic)
    problem%axes(2) = poisson3d_cells(8, 0.0, 8.0, poisson3d_neumann)
    call poisson3d_plan(projection, problem)
    terrain%height = poisson3d_values([(sin(i * acos(-1.0_dp) / 8), i = 1, 16)])
    call poisson3d_set_terrain(projection, terrain)
    u = 1
    w = 0
    call poisson3d_project(projection, u, w, p, 2.0_dp)
    call poisson3d_divergence(projection, u, w, f, 1.0_dp)
    call check(all(abs(f) < 1e-9_dp) .and. u(5, 1) > 1.2_dp, 'the wind is faster over the crest')

    lifted = reshape([((k + sin(i * acos(-1.0_dp) / 8) * (8 - k) / 8, i = 1, 16), k = 0, 8)], shape(lifted))
    terrain = poisson3d_terrain()
    terrain%face_heights = poisson3d_values(lifted)
    call poisson3d_set_terrain(projection, terrain)
    again = 1
    w = 0
    call poisson3d_subtract_gradient(projection, p, again, w, 2.0_dp)
    call check(all(abs(again - u) < 1e-12_dp), 'the gradient alone')
    call poisson3d_project(projection, u(:15, :), w, p, 1.0_dp, stat=stat, errmsg=errmsg)
    call check_refused('needs 17 x 8')

    mask = .false.
    mask(3:4, 1:2) = .true.
    medium%solid = poisson3d_values(mask)
    call poisson3d_set_medium(projection, medium)
    u = 1
    w = 0
    call poisson3d_project(projection, u, w, p, 1.0_dp)
    call check(all(u(3:5, 1:2) == 0) .and. u(4, 3) > 1.5_dp, 'a logical mask on terrain')
    call poisson3d_label_regions(projection, f)
    call check(all(f == merge(-1, 0, mask)), 'the labels of a projection')
    medium%solid = poisson3d_values(merge(7, 0, mask))
    call poisson3d_set_medium(projection, medium)
    again = 1
    w = 0
    call poisson3d_project(projection, again(:16, :), w, p, 1.0_dp)
    call check(all(again(:16, :) == u(:16, :)) .and. all(again(17, :) == 1), 'an integer mask, and lower faces alone')
    call poisson3d_destroy(projection)
  end subroutine

  !> p = x is a null vector, if both ends have dp/dx = p / x.
  subroutine check_near_resonance
    real(dp), parameter :: detunings(2) = [1e-9_dp, 0.3_dp]
    type(poisson3d_projection) :: projection
    type(poisson3d_problem) :: problem
    type(poisson3d_iteration_report) :: report
    real(dp) :: u(17, 4), w(16, 5), p(16, 4)
    integer :: n

    problem%axes(1) = poisson3d_cells(16, 1.0, 2.0, poisson3d_robin)
    problem%axes(2) = poisson3d_cells(4, 0.0, 0.25, poisson3d_periodic)
    do n = 1, 2
      problem%axes(1)%alpha = [-1 - detunings(n), -0.5_dp]
      call poisson3d_plan(projection, problem)
      u = 0
      u(4, 2) = 1
      w = 0
      call poisson3d_project(projection, u, w, p, 1.0_dp, report=report)
      call check(logical(report%near_resonance) .eqv. n == 1, 'a near resonance, and none')
    end do
    call poisson3d_destroy(projection)
  end subroutine

  !> The calls take any plan, so only the library can tell that one is of the wrong kind.
  subroutine check_wrong_kinds
    type(poisson3d_operator) :: equations
    type(poisson3d_general_solver) :: general
    type(poisson3d_info) :: info

    call poisson3d_plan(general, channel(0), stat=stat, errmsg=errmsg)
    call check_refused('needs a general problem')
    call poisson3d_plan(equations, channel(0))
    call poisson3d_update(equations, channel(1), stat, errmsg)
    call check_refused('an operator cannot be updated')
    info = poisson3d_plan_info(equations)
    call check(info%threads == 0, 'an operator has no plan to tell of')
    call poisson3d_destroy(equations)
  end subroutine

  !> u(j, i), periodic along i, with a drift along it.
  subroutine drift(u, result)
    real(dp), pointer, intent(in) :: u(:, :, :), result(:, :, :)

    result(1:4, 1:6, 1) = u(0:3, 1:6, 1) + u(2:5, 1:6, 1) + 0.5_dp * u(1:4, 0:5, 1) + 1.5_dp * u(1:4, 2:7, 1) &
                          - 4 * u(1:4, 1:6, 1)
  end subroutine

  subroutine check_own_operator
    type(poisson3d_custom_solver) :: solver
    type(poisson3d_problem) :: problem
    real(dp) :: f(4, 6)
    real(dp), pointer :: u(:, :, :), left(:, :, :)

    problem%axes(1) = poisson3d_cells(6, 0.0, 6.0, poisson3d_periodic)
    problem%axes(2) = poisson3d_cells(4, 0.0, 4.0)
    call poisson3d_plan_custom(solver, problem, drift, restart=0, stat=stat, errmsg=errmsg)
    call check_refused('restart is 0')
    call poisson3d_plan_custom(solver, problem, drift, options=poisson3d_options(order=[2, 1, 3], fill_ghosts=.true.))
    call poisson3d_plan(solver, problem, stat=stat, errmsg=errmsg)
    call check_refused('poisson3d_plan_custom')
    allocate (u(0:5, 0:7, 1), left(4, 6, 1))
    call random_number(f)
    call poisson3d_solve(solver, f, u(:, :, 1))
    call drift(u, left)
    call check(all(abs(left(:, :, 1) - f) < 1e-9_dp), 'an own operator')
    deallocate (u, left)
    call poisson3d_destroy(solver)
  end subroutine

  subroutine apply_drifting(self, u, result)
    class(drifting), intent(inout) :: self
    real(sp), pointer, intent(in) :: u(:, :, :), result(:, :, :)
    integer :: i, j, k

    do concurrent(i=1:ubound(u, 1) - 1, j=1:ubound(u, 2) - 1, k=1:ubound(u, 3) - 1)
      result(i, j, k) = u(i - 1, j, k) + u(i + 1, j, k) + (1 - self%speed) * u(i, j - 1, k) &
                        + (1 + self%speed) * u(i, j + 1, k) + u(i, j, k - 1) + u(i, j, k + 1) - 6 * u(i, j, k)
    end do
  end subroutine

  subroutine check_model_in_every_order
    integer, parameter :: orders(3, 6) = reshape([1, 2, 3, 1, 3, 2, 2, 1, 3, 2, 3, 1, 3, 1, 2, 3, 2, 1], [3, 6])
    integer, parameter :: cells(3) = [6, 4, 5]
    type(poisson3d_custom_solver) :: solver
    type(poisson3d_problem) :: problem
    type(drifting), target :: model
    real(sp), pointer :: f(:, :, :), u(:, :, :), left(:, :, :)
    integer :: n, m(3)

    do n = 1, 3
      problem%axes(n) = poisson3d_cells(cells(n), 0.0, real(cells(n)), merge(poisson3d_periodic, poisson3d_dirichlet, n == 1))
    end do
    do n = 1, 6
      m = cells(orders(:, n))
      model%speed = 0.1 * n
      allocate (f(m(1), m(2), m(3)), left(m(1), m(2), m(3)), u(0:m(1) + 1, 0:m(2) + 1, 0:m(3) + 1))
      call random_number(f)
      call poisson3d_plan_custom(solver, problem, model, kind=sp, &
                                 options=poisson3d_options(order=orders(:, n), fill_ghosts=.true.))
      call poisson3d_solve(solver, f, u)
      call model%apply(u, left)
      call check(all(abs(left - f) < 1e-5), 'a model in single precision')
      deallocate (f, u, left)
    end do
    call poisson3d_destroy(solver)
  end subroutine
end module

program media
  use media_checks
  implicit none

  call check_regions
  call check_zeros
  call check_projection
  call check_near_resonance
  call check_wrong_kinds
  call check_own_operator
  call check_model_in_every_order
  if (failures > 0) error stop 1
end program
