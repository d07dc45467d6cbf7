!> What the calls in arrays.f90.in share, once each array is a view in the array's own index order.
module poisson3d_solves
  use poisson3d_c_api
  use poisson3d_errors
  use poisson3d_plans
  use poisson3d_settings
  use poisson3d_views
  implicit none
  private
  public :: solve_views, solve_directly_views, iteration_report, wind_views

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
end module
