!> A caller's own operator that is a plain procedure.
module poisson3d_own_procedures
  use poisson3d_c_api
  use poisson3d_errors, only: poisson3d_success
  use poisson3d_own_real64, only: poisson3d_model_real64, plan_model => poisson3d_plan_custom
  use poisson3d_plans
  use poisson3d_problems
  use poisson3d_ranks
  use poisson3d_settings
  implicit none
  private
  public :: poisson3d_plan_custom, poisson3d_own_operator

  abstract interface
    !> Writes result = A u at this rank's points, which count from 1. u has one layer of ghosts around them, filled for
    !> boundary data of zero. An axis that the problem lacks has the one index 1. The solver owns both arrays.
    subroutine poisson3d_own_operator(u, result)
      import
      real(c_double), pointer, intent(in) :: u(:, :, :), result(:, :, :)
    end subroutine
  end interface

  type, extends(poisson3d_model_real64) :: plain_model
    procedure(poisson3d_own_operator), pointer, nopass :: given => null()
  contains
    procedure :: apply => apply_given
  end type

  interface poisson3d_plan_custom
    module procedure plan_procedure
  end interface

contains

  !> Plans GMRES for the operator `apply`, which is near `problem`'s to the `power` 1 or 2, and must outlive the solver.
  !> GMRES starts afresh after `restart` iterations. The other arguments are those of poisson3d_plan.
  recursive subroutine plan_procedure(solver, problem, apply, distribution, options, kind, power, restart, stat, errmsg)
    type(poisson3d_custom_solver), intent(inout) :: solver
    type(poisson3d_problem), intent(in) :: problem
    procedure(poisson3d_own_operator) :: apply
    type(poisson3d_distribution), intent(in), optional :: distribution
    type(poisson3d_options), intent(in), optional :: options
    integer, intent(in), optional :: kind, power, restart
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(plain_model), allocatable, target :: model

    allocate (model)
    model%given => apply
    call plan_model(solver, problem, model, distribution, options, kind, power, restart, stat, errmsg)
    if (present(stat)) then
      if (stat /= poisson3d_success) return
    end if
    call move_alloc(model, solver%held%own_model)  ! The solver's pointer to the model follows it.
  end subroutine

  recursive subroutine apply_given(self, u, result)
    class(plain_model), intent(inout) :: self
    real(c_double), pointer, intent(in) :: u(:, :, :), result(:, :, :)

    call self%given(u, result)
  end subroutine
end module
