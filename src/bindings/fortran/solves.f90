!> The calls that take fields, once arrays.f90.in has turned each array into a view in the array's own index order.
module poisson3d_solves
  use poisson3d_c_api
  use poisson3d_errors
  use poisson3d_plans
  use poisson3d_settings
  use poisson3d_views
  implicit none
  private
  public :: solve_views, solve_directly_views, set_coefficient_view, apply_views, residual_views, fill_ghosts_view, &
            label_regions_view, divergence_views, gradient_views, project_views

  !> The outcome of a direct solve. The seconds are wall time on this rank.
  type, bind(c), public :: poisson3d_report
    real(c_double) :: perturbation = 0  !< The constant subtracted from f to make a singular problem solvable.
    logical(c_bool) :: near_resonance = .false.  !< u is very sensitive to lambda.
    real(c_double) :: resonance_distance = 1
    real(c_double) :: forward_seconds = 0, modes_seconds = 0, backward_seconds = 0, communication_seconds = 0
    real(c_double) :: total_seconds = 0
    integer(c_int64_t) :: sent_bytes = 0, sent_messages = 0
  end type

  !> The outcome of an iteration. The residual is relative to the right side, and is computed afresh.
  type, bind(c), public :: poisson3d_iteration_report
    integer(c_int) :: iterations = 0
    real(c_double) :: residual = 0, perturbation = 0, seconds = 0
    logical(c_bool) :: converged = .false.  !< Whether a tolerance was met.
    real(c_double) :: absolute_residual = 0  !< The root mean square of b - A u.
    logical(c_bool) :: near_resonance = .false.  !< As in poisson3d_report, for a solve that is direct.
  end type

  !> The largest magnitude of f - perturbation - L u, and its largest ratio to the size of an equation's terms.
  type, public :: poisson3d_residual_norms
    real(c_double) :: max_norm = huge(0.0_c_double), backward_error = huge(0.0_c_double)
  end type

contains

  !> A solve by any kind of solver. Without `rhs`, it is in place.
  recursive integer(c_int) function solve_views(solver, solution, boundary, iteration, report, rhs) result(status)
    class(any_plan), intent(inout) :: solver
    type(c_view), intent(in) :: solution
    type(poisson3d_boundary), intent(in), optional, target :: boundary
    type(poisson3d_iteration), intent(in), optional :: iteration
    type(poisson3d_iteration_report), intent(out), optional :: report
    type(c_view), intent(in), optional :: rhs
    type(held_boundary), target :: faces
    type(c_view) :: input, output

    output = field_view(solver%layout, solution, solver%layout%fill_ghosts)
    input = output
    if (present(rhs)) input = field_view(solver%layout, rhs, .false.)
    call to_c_boundary(solver%layout, boundary, faces)
    status = c_solve(solver%handle, input, output, faces%c, to_c_iteration(iteration))
    if (status == poisson3d_success .and. present(report)) report = iteration_report(solver)
  end function

  !> The same with a direct solver's report.
  recursive integer(c_int) function solve_directly_views(solver, solution, boundary, report, rhs) result(status)
    type(poisson3d_solver), intent(inout) :: solver
    type(c_view), intent(in) :: solution
    type(poisson3d_boundary), intent(in), optional, target :: boundary
    type(poisson3d_report), intent(out), optional :: report
    type(c_view), intent(in), optional :: rhs
    type(poisson3d_report), pointer :: last

    status = solve_views(solver, solution, boundary, rhs=rhs)
    if (status /= poisson3d_success .or. .not. present(report)) return
    call c_f_pointer(c_last_report(solver%handle), last)
    report = last
  end function

  recursive type(poisson3d_iteration_report) function iteration_report(solver)
    class(any_plan), intent(in) :: solver
    type(poisson3d_iteration_report), pointer :: last

    call c_f_pointer(c_iteration_report(solver%handle), last)
    iteration_report = last
  end function

  recursive integer(c_int) function set_coefficient_view(solver, k) result(status)
    type(poisson3d_variable_solver), intent(inout) :: solver
    type(c_view), intent(in) :: k

    status = c_variable_set_coefficient(solver%handle, field_view(solver%layout, k, .false.))
  end function

  recursive integer(c_int) function apply_views(equations, u, f, boundary) result(status)
    type(poisson3d_operator), intent(inout) :: equations
    type(c_view), intent(in) :: u, f
    type(poisson3d_boundary), intent(in), optional, target :: boundary
    type(held_boundary), target :: faces

    call to_c_boundary(equations%layout, boundary, faces)
    status = c_apply(equations%handle, field_view(equations%layout, u, .false.), &
                     field_view(equations%layout, f, .false.), faces%c)
  end function

  recursive integer(c_int) function residual_views(equations, rhs, solution, norms, boundary, perturbation) &
      result(status)
    type(poisson3d_operator), intent(inout) :: equations
    type(c_view), intent(in) :: rhs, solution
    type(poisson3d_residual_norms), intent(out) :: norms
    type(poisson3d_boundary), intent(in), optional, target :: boundary
    real(c_double), intent(in), optional :: perturbation
    type(held_boundary), target :: faces
    real(c_double) :: subtracted

    subtracted = 0
    if (present(perturbation)) subtracted = perturbation
    call to_c_boundary(equations%layout, boundary, faces)
    status = c_residual(equations%handle, field_view(equations%layout, rhs, .false.), &
                        field_view(equations%layout, solution, .false.), faces%c, subtracted, norms%max_norm, &
                        norms%backward_error)
  end function

  recursive integer(c_int) function fill_ghosts_view(equations, field, boundary) result(status)
    type(poisson3d_operator), intent(inout) :: equations
    type(c_view), intent(in) :: field
    type(poisson3d_boundary), intent(in), optional, target :: boundary
    type(held_boundary), target :: faces

    call to_c_boundary(equations%layout, boundary, faces)
    status = c_fill_ghosts(equations%handle, field_view(equations%layout, field, .true.), faces%c)
  end function

  recursive integer(c_int) function label_regions_view(solver, labels) result(status)
    class(any_medium_plan), intent(in) :: solver
    type(c_view), intent(in) :: labels

    status = c_label_regions(solver%handle, field_view(solver%layout, labels, .false.))
  end function

  recursive function wind_views(layout, arrays) result(wind)
    type(array_layout), intent(in) :: layout
    type(c_view), intent(in) :: arrays(:)
    type(c_view) :: wind(3)
    integer :: axis

    do axis = 1, min(size(arrays), layout%dimensions)
      if (all(arrays(axis)%extents == layout%extents(layout%order))) then
        wind(axis) = field_view(layout, arrays(axis), .false.)  ! Its lower faces alone.
      else
        wind(axis) = field_view(on_faces(layout, axis), arrays(axis), .false.)
      end if
    end do
  end function

  recursive integer(c_int) function divergence_views(projection, wind, f, dt) result(status)
    type(poisson3d_projection), intent(inout) :: projection
    type(c_view), intent(in) :: wind(:), f
    real(c_double), intent(in) :: dt

    status = c_divergence(projection%handle, wind_views(projection%layout, wind), &
                          field_view(projection%layout, f, .false.), dt)
  end function

  recursive integer(c_int) function gradient_views(projection, p, wind, dt) result(status)
    type(poisson3d_projection), intent(inout) :: projection
    type(c_view), intent(in) :: p, wind(:)
    real(c_double), intent(in) :: dt

    status = c_subtract_gradient(projection%handle, field_view(projection%layout, p, .false.), &
                                 wind_views(projection%layout, wind), dt)
  end function

  recursive integer(c_int) function project_views(projection, wind, p, dt, iteration, report) result(status)
    type(poisson3d_projection), intent(inout) :: projection
    type(c_view), intent(in) :: wind(:), p
    real(c_double), intent(in) :: dt
    type(poisson3d_iteration), intent(in), optional :: iteration
    type(poisson3d_iteration_report), intent(out), optional :: report

    status = c_project(projection%handle, wind_views(projection%layout, wind), &
                       field_view(projection%layout, p, projection%layout%fill_ghosts), dt, to_c_iteration(iteration))
    if (status == poisson3d_success .and. present(report)) report = iteration_report(projection)
  end function
end module
