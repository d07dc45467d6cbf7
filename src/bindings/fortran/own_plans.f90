!> What the forms of poisson3d_plan_custom share.
module poisson3d_own_plans
  use poisson3d_c_api
  use poisson3d_plans
  use poisson3d_problems
  use poisson3d_ranks
  use poisson3d_settings
  implicit none
  private
  public :: plan_held

contains

  !> The solver takes over `held`, which has its model, function and precision.
  recursive subroutine plan_held(solver, problem, held, distribution, options, kind, power, restart, stat, errmsg)
    type(poisson3d_custom_solver), intent(inout) :: solver
    type(poisson3d_problem), intent(in) :: problem
    type(held_operator), pointer, intent(inout) :: held
    type(poisson3d_distribution), intent(in), optional :: distribution
    type(poisson3d_options), intent(in), optional :: options
    integer, intent(in), optional :: kind, power, restart
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(poisson3d_custom_solver) :: fresh

    held%dimensions = dimensions_of(problem)
    held%c%size = c_sizeof(held%c)
    held%c%context = c_loc(held)
    if (present(power)) held%c%power = power
    if (present(restart)) held%c%restart = restart
    if (present(options)) held%order = options%order
    fresh%held => held
    call poisson3d_plan(fresh, problem, distribution, options, kind, stat, errmsg)
    if (.not. c_associated(fresh%handle)) then
      deallocate (held)
      return
    end if
    ! The solver's own arrays have the order [1, 2, 3], [2, 1, 3] or [3, 2, 1].
    if (all(held%order /= [1, 2, 3]) .or. all(held%order == [1, 3, 2])) then
      allocate (held%copies(product(int(fresh%layout%extents, c_int64_t) + 2), 2), source=0.0_c_double)
    end if
    call poisson3d_destroy(solver)
    solver = fresh
  end subroutine
end module
