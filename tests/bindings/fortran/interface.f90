!> The Fortran module in one process: that each problem, option and result gets through, and each mistake is named.
module interface_checks
  use, intrinsic :: ieee_exceptions
  use support
  implicit none
  real(dp), parameter :: pi = acos(-1.0_dp)

contains

  !> references.cpp's catalogue, in Fortran.
  type(poisson3d_problem) function catalogue(number) result(problem)
    integer, intent(in) :: number
    integer, parameter :: geometries(0:8) = [poisson3d_cartesian, poisson3d_cartesian, poisson3d_cartesian, &
      poisson3d_polar, poisson3d_cylindrical, poisson3d_axisymmetric_cylindrical, poisson3d_spherical, &
      poisson3d_axisymmetric_spherical, poisson3d_sphere]
    integer, parameter :: picks(3, 0:8) = reshape([5, 0, 0, 2, 6, 0, 7, 4, 0, 1, 2, 0, 1, 2, 4, 1, 4, 0, 1, 3, 2, &
                                                   1, 3, 0, 3, 2, 0], [3, 9])
    type(poisson3d_axis) :: axes(0:7)
    integer :: n

    axes(1) = poisson3d_cells(4, 0.0, 1.0, poisson3d_pole, poisson3d_dirichlet)
    axes(2) = poisson3d_cells(6, 0.0, 2 * pi, poisson3d_periodic)
    axes(3) = poisson3d_cells(5, 0.0_dp, pi, poisson3d_pole)
    axes(4) = poisson3d_nodes([0.0, 1.0, 3.0, 4.0], poisson3d_robin)
    axes(4)%alpha = [-0.5, 2.0]
    axes(5) = poisson3d_cells([0.0, 1.0, 3.0, 4.0], poisson3d_neumann)
    axes(5)%centres = [0.25, 2.5, 3.5]
    axes(6) = poisson3d_nodes(2, 0.0_dp, 1.0)
    axes(6)%a = [1, 2, 3]
    axes(6)%b = [0.5, 0.0, 0.25]
    axes(6)%c = [-1, 0, -2]
    axes(7) = poisson3d_tridiagonal([1.0, 2.0, 1.0], [-4.0, -5.0, -6.0], [2.0, 1.0, 1.0], periodic=.true.)
    problem%geometry = geometries(number)
    do n = 1, 3
      problem%axes(n) = axes(picks(n, number))
    end do
    if (number == 3) problem%lambda = -2
    if (number == 5) problem%mode_lambda = -4
    if (number == 7) problem%mode_lambda = -1
    if (number == 8) problem%radius = 3
  end function

  !> Models are often built to trap floating-point exceptions, so none may be raised.
  subroutine check_catalogue(number)
    integer, intent(in) :: number
    type(poisson3d_solver) :: solver
    type(poisson3d_boundary) :: g
    type(poisson3d_report) :: report
    real(dp), allocatable :: u(:, :, :), expected(:, :, :)
    real(dp) :: perturbation
    logical :: raised(size(ieee_usual))
    integer :: n(3), i

    n = poisson3d_extents(catalogue(number))
    u = reshape([(cos(real(i, dp)), i = 1, product(n))], n)
    expected = u
    perturbation = catalogue_solve(number, expected)
    g%lower(merge(2, 1, number == 2):) = poisson3d_values(1.0)
    call ieee_set_flag(ieee_usual, .false.)
    call poisson3d_plan(solver, catalogue(number), options=poisson3d_options(threads=1))
    if (n(2) == 1) then
      call poisson3d_solve(solver, u(:, 1, 1), g, report)
    else if (n(3) == 1) then
      call poisson3d_solve(solver, u(:, :, 1), g, report)
    else
      call poisson3d_solve(solver, u, g, report)
    end if
    call ieee_get_flag(ieee_usual, raised)
    call check(.not. any(raised), 'no floating-point exception in problem ' // achar(iachar('0') + number))
    call check(all(abs(u - expected) < 1e-13_dp) .and. abs(report%perturbation - perturbation) < 1e-13_dp, &
               'problem ' // achar(iachar('0') + number))
    call check(report%total_seconds > 0 .and. report%resonance_distance == 1, 'the report')
    call poisson3d_destroy(solver)
  end subroutine

  subroutine check_options()
    type(poisson3d_problem) :: cube
    type(poisson3d_solver) :: solver
    type(poisson3d_info) :: info
    character(32), allocatable :: targets(:)
    character(:), allocatable :: wisdom
    real(dp), allocatable :: x(:)
    real(dp) :: u(32, 32, 32)

    cube%axes = poisson3d_cells(32, 0.0_dp, 2 * pi, poisson3d_periodic)
    targets = poisson3d_simd_targets()
    call poisson3d_plan(solver, cube, options=poisson3d_options(method=poisson3d_facr, facr_levels=1, threads=3, &
                                                                simd=targets(size(targets))))
    info = poisson3d_plan_info(solver)
    call check(poisson3d_method_name(info%strategy%method) == 'facr' .and. info%strategy%facr_levels == 1, 'FACR')
    call check(info%threads == 3 .and. info%simd == targets(size(targets)), 'threads and SIMD')
    call check(info%strategy%singular .and. count(info%strategy%roles == poisson3d_line) == 1, 'the strategy')
    call check(all(info%box%lower == 1) .and. all(info%box%upper == 32), 'the box')

    call poisson3d_plan(solver, cube, options=poisson3d_options(eigenvalues=poisson3d_spectral))
    call poisson3d_coordinates(cube, 3, x)
    u = spread(spread(-sin(x), 1, 32), 1, 32)
    call poisson3d_solve(solver, u)
    call check(all(abs(u(2, 3, :) - sin(x)) < 1e-13_dp) .and. abs(x(1) - pi / 32) < 1e-15_dp, 'spectral eigenvalues')
    call poisson3d_destroy(solver)

    call poisson3d_export_wisdom(wisdom)
    call poisson3d_import_wisdom(wisdom)
    call check(index(wisdom, 'fftw') > 0 .and. verify(poisson3d_version(), '0123456789.') == 0, 'wisdom and version')
  end subroutine

  !> The module repeats the library's defaults in its types.
  subroutine check_defaults()
    use poisson3d_c_api
    use poisson3d_settings, only: held_options, to_c_options, to_c_iteration
    interface
      subroutine poisson3d_iteration_init(iteration, size) bind(c)
        import
        type(c_iteration), intent(out) :: iteration
        integer(c_size_t), value :: size
      end subroutine
    end interface
    type, bind(c) :: c_members
      integer(c_size_t) :: size
      integer(c_int) :: method, threads, facr_levels, eigenvalues, planning
      integer(c_flag) :: fill_ghosts
      type(c_ptr) :: simd
      integer(c_int) :: contiguous_axis
      real(c_double) :: latency, bandwidth
      integer(c_int64_t) :: max_message_bytes
      integer(c_flag) :: reproducible
      integer(c_int) :: outflow, ranks_a_node
    end type
    type(held_options), target :: held
    type(c_iteration) :: ours, theirs
    real(dp) :: defaults(13)

    call c_default_options(held%c)
    defaults = numbers(held%c)
    call to_c_options(held=held)
    call check(all(numbers(held%c) == defaults), 'the defaults')
    call to_c_options(poisson3d_options(2, 3, 4, 5, 6, .true., '', 8, 9, 10, [3, 1, 2], .true., 11, 12), held)
    call check(all(numbers(held%c) == [2, 3, 4, 5, 6, 1, 2, 8, 9, 10, 1, 11, 12]), 'each option in its place')
    call check(poisson3d_method_name(poisson3d_substructuring) == 'substructuring', 'the last method')
    ours = to_c_iteration()
    call poisson3d_iteration_init(theirs, c_sizeof(theirs))
    call check(ours%max_iterations == theirs%max_iterations .and. ours%tolerance == theirs%tolerance, 'the iteration')

  contains

    function numbers(options)
      type(c_options), intent(in) :: options
      real(dp) :: numbers(13)
      type(c_members) :: c

      c = transfer(options, c)
      numbers = [real(dp) :: c%method, c%threads, c%facr_levels, c%eigenvalues, c%planning, c%fill_ghosts, &
                 c%contiguous_axis, c%latency, c%bandwidth, c%max_message_bytes, c%reproducible, c%outflow, &
                 c%ranks_a_node]
    end function
  end subroutine

  subroutine check_boxes()
    type(poisson3d_box) :: boxes(6)
    type(poisson3d_prediction) :: prediction
    integer :: n

    call poisson3d_split_evenly([9, 8, 5], [3, 2, 1], boxes)
    call check(all(boxes(5)%lower == [4, 5, 1]) .and. all(boxes(5)%upper == [6, 8, 5]), 'an even split')
    call poisson3d_split_evenly([9, 8, 5], [3, 3, 1], boxes, stat, errmsg)
    call check_refused('3 x 3 x 1 parts do not make 6 boxes')
    call poisson3d_suggest_boxes(channel(0), boxes)
    call check(sum([(product(boxes(n)%upper - boxes(n)%lower + 1), n = 1, 6)]) == nx * ny * nz, 'suggested boxes')
    call poisson3d_predict(channel(0), boxes, prediction)
    call check(prediction%strategy%ranks == 6 .and. sum(prediction%sent_bytes) > 0, 'a prediction')
  end subroutine

  subroutine check_mistakes()
    type(poisson3d_problem) :: problem
    type(poisson3d_solver) :: solver
    type(poisson3d_boundary) :: g
    real(dp) :: p(nx, ny, nz)
    real(sp) :: single(nx, ny, nz)

    p = 1
    single = 1
    call poisson3d_plan(solver, channel(0), options=poisson3d_options(order=[1, 1, 3]), stat=stat, errmsg=errmsg)
    call check_refused('the order must hold')
    problem%axes(2) = poisson3d_cells(4, 0.0, 1.0)
    call poisson3d_validate(problem, stat, errmsg)
    call check_refused('axes(1) is unset')
    call poisson3d_plan(solver, channel(0), options=poisson3d_options(fill_ghosts=.true.))
    call poisson3d_solve(solver, p, stat=stat, errmsg=errmsg)
    call check_refused('needs 11 x 9 x 7 with its ghost layer')
    call poisson3d_plan(solver, channel(0))
    call poisson3d_solve(solver, single, stat=stat, errmsg=errmsg)
    call check_refused('single precision')
    g%lower(3) = poisson3d_values(p(:, 1:0, 1))
    call poisson3d_solve(solver, p, g, stat=stat, errmsg=errmsg)
    call check_refused('but needs 9 x 7 x 1 (this message counts from 0)')
    call check(all(p == 1), 'refused data')
    call poisson3d_solve(solver, p, stat=stat, errmsg=errmsg)
    call check(stat == poisson3d_success .and. errmsg == '', 'stat and errmsg after a success')
    call poisson3d_destroy(solver)
    call poisson3d_destroy(solver)
  end subroutine

  !> On 4 cells of width 1 between walls at 0, u is 1, 3, 3, 1 with ghosts of -1. A constant k only scales f.
  subroutine check_operator_and_variable_solver()
    type(poisson3d_problem) :: rod
    type(poisson3d_operator) :: equations
    type(poisson3d_variable_solver) :: solver
    type(poisson3d_residual_norms) :: norms
    type(poisson3d_iteration_report) :: report
    real(sp) :: u(0:5), f(4)

    rod%axes(1) = poisson3d_cells(4, 0.0, 4.0)
    call poisson3d_plan(equations, rod, kind=sp)
    u(1:4) = [1, 3, 3, 1]
    call poisson3d_apply(equations, u(1:4), f)
    call poisson3d_fill_ghosts(equations, u)
    call poisson3d_residual(equations, f, u(1:4), norms, perturbation=0.5_dp)
    call check(all(f == [0, -2, -2, 0]) .and. all(u == [-1, 1, 3, 3, 1, -1]) .and. norms%max_norm == 0.5, 'the operator')
    call poisson3d_destroy(equations)

    call poisson3d_plan(solver, rod, kind=sp)
    call poisson3d_set_coefficient(solver, [2.0, 2.0, 2.0, 2.0])
    call poisson3d_solve(solver, f, iteration=poisson3d_iteration(tolerance=1e-9_dp), report=report)
    call check(all(abs(2 * f - u(1:4)) < 1e-5) .and. report%iterations == 1, 'the variable solver')
    call poisson3d_destroy(solver)
  end subroutine

  !> With k = 1, 1, 3, 3 on that rod, the faces have k = 1, 1, 1.5, 3, 3 and the fluxes are 2, 2, 0, -6, -6.
  subroutine check_iterating_on_a_varying_coefficient()
    type(poisson3d_problem) :: rod
    type(poisson3d_variable_solver) :: solver
    real(dp), parameter :: f(4) = [0, -2, -6, 0]
    real(dp) :: u(4)

    rod%axes(1) = poisson3d_cells(4, 0.0, 4.0)
    call poisson3d_plan(solver, rod)
    call poisson3d_set_coefficient(solver, real([1, 1, 3, 3], dp))
    u = 7
    call poisson3d_solve(solver, f, u, iteration=poisson3d_iteration(max_iterations=1), stat=stat, errmsg=errmsg)
    call check(stat == poisson3d_not_converged .and. index(errmsg, 'residual') > 0 .and. all(u == 7), 'one iteration')
    errmsg = ''
    call poisson3d_solve(solver, f, u)
    call check(all(abs(u - [1, 3, 3, 1]) < 1e-9_dp), 'a varying coefficient')
    call poisson3d_solve(solver, f, u, iteration=poisson3d_iteration(max_iterations=1, use_guess=.true.), stat=stat)
    call check(stat == poisson3d_success, 'a starting guess')
    call poisson3d_destroy(solver)
  end subroutine

  real(dp) function exact(x, y)
    real(dp), intent(in) :: x, y

    exact = x**2 + 3 * y
  end function

  !> `exact`, on the 5 x 3 nodes of the unit square, solves (1 + x) u_xx + u_yy + u_y = 5 + 2 x.
  subroutine check_general_solver()
    type(poisson3d_general_problem) :: problem
    type(poisson3d_general_solver) :: solver
    type(poisson3d_diagnostic), allocatable :: diagnostics(:)
    real(dp), allocatable :: diagonals(:, :, :), rhs(:, :)
    real(dp) :: x(5, 3), y(5, 3), u(5, 3)

    x = spread([0, 1, 2, 3, 4] / 4.0_dp, 2, 3)
    y = spread([0, 1, 2] / 2.0_dp, 1, 5)
    problem%intervals = [4, 2]
    problem%alpha = poisson3d_values(1 + x)
    problem%epsilon = poisson3d_values(1.0)
    problem%lower(1)%c = poisson3d_values(exact)
    problem%lower(2)%c = poisson3d_values(x(:, 1)**2)
    problem%upper(1)%c = poisson3d_values(1 + 3 * y(5, :))
    problem%upper(2)%a = poisson3d_values(0.0)
    problem%upper(2)%b = poisson3d_values(1.0)
    problem%upper(2)%c = poisson3d_values(3.0)
    call poisson3d_plan(solver, problem)
    problem%psi = poisson3d_values(5 + 2 * x)
    call poisson3d_update(solver, problem)
    call poisson3d_solve(solver, u)
    call check(all(abs(u - x**2 - 3 * y) < 1e-8_dp), 'the general solver')
    call poisson3d_destroy(solver)

    call poisson3d_assemble(problem, diagonals, rhs)
    call check(all(abs(diagonals(3, 2, :) - [3, 0, 24, -56, 24, 0, 5]) < 1e-12_dp) .and. rhs(3, 2) == 6, 'the diagonals')
    problem%beta = poisson3d_values(merge(9.0, 0.0, x == 0.5 .and. y == 0.5))
    call poisson3d_diagnose(problem, diagnostics)
    call check(diagnostics(1)%finding == poisson3d_not_elliptic .and. all(diagnostics(1)%node == [3, 2]) .and. &
               index(diagnostics(1)%message, 'elliptic') > 0, 'a diagnostic')
  end subroutine

  subroutine fail_without_stat()
    type(poisson3d_solver) :: solver
    real(dp) :: p(2)

    call poisson3d_solve(solver, p)
    print *, 'went on'
  end subroutine
end module

program interface
  use interface_checks
  implicit none
  integer :: number

  if (command_argument_count() > 0) call fail_without_stat()
  do number = 0, 8
    call check_catalogue(number)
  end do
  call check_options()
  call check_defaults()
  call check_boxes()
  call check_mistakes()
  call check_operator_and_variable_solver()
  call check_iterating_on_a_varying_coefficient()
  call check_general_solver()
  if (failures > 0) error stop 1
end program
