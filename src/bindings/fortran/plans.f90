!> Solvers and operators: planning, updating and destroying them. report.hpp describes what they tell.
module poisson3d_plans
  use poisson3d_c_api
  use poisson3d_errors
  use poisson3d_problems
  use poisson3d_ranks
  use poisson3d_settings
  use poisson3d_views
  implicit none
  private
  public :: poisson3d_plan, poisson3d_update, poisson3d_destroy, poisson3d_plan_info
  public :: adopt, strategy_at

  !> What the solver does along an axis.
  integer, parameter, public :: poisson3d_no_role = 0, poisson3d_transform = 1, poisson3d_dense_transform = 2, &
    poisson3d_reduction = 3, poisson3d_line = 4

  !> A handle, as an MPI communicator is: a copy stands for the same plan. Its components are not for callers.
  type, abstract, public :: any_plan
    type(c_ptr) :: handle = c_null_ptr
    type(array_layout) :: layout
  end type

  !> A planned direct solver. Like the other plans it is a handle: a copy stands for the same plan, which lasts until
  !> poisson3d_destroy.
  type, extends(any_plan), public :: poisson3d_solver
  end type
  !> The difference equations that a solver solves, for applying them or checking a solution.
  type, extends(any_plan), public :: poisson3d_operator
  end type
  !> The plans that take a medium or terrain.
  type, abstract, extends(any_plan), public :: any_medium_plan
  end type
  !> Solves div(k grad u) + lambda u = f, with a varying k, solids or terrain.
  type, extends(any_medium_plan), public :: poisson3d_variable_solver
  end type
  !> Makes a staggered wind free of divergence.
  type, extends(any_medium_plan), public :: poisson3d_projection
  end type
  !> Solves A u = f for the caller's own operator. poisson3d_plan_custom plans it.
  type, extends(any_plan), public :: poisson3d_custom_solver
    type(held_operator), pointer :: held => null()  !< Not for callers.
  end type
  !> Solves a poisson3d_general_problem by GMRES, in one process.
  type, extends(any_plan), public :: poisson3d_general_solver
  end type

  !> What the planner chose. The components are those of the C++ Strategy.
  type, bind(c), public :: poisson3d_strategy
    integer(c_int) :: method = 0, facr_levels = 0, roles(3) = poisson3d_no_role
    logical(c_bool) :: singular = .false., indefinite = .false.
    integer(c_int) :: ranks = 0, busy_ranks = 0, mode_groups = 0, line_groups = 0, transposes = 0
  end type

  !> A solver's plan, on this rank.
  type, public :: poisson3d_info
    type(poisson3d_strategy) :: strategy
    type(poisson3d_box) :: box = poisson3d_box(1, 0)  !< The points that this rank owns.
    integer :: threads = 0
    character(name_length) :: simd = ''  !< The instruction set.
    integer(c_int64_t) :: work_bytes = 0, sent_bytes = 0, sent_messages = 0
  end type

  interface poisson3d_plan
    module procedure plan_separable
  end interface
  interface poisson3d_update
    module procedure update_solver
  end interface

contains

  !> Plans a solver, a variable solver, a projection or an operator, for arrays of `kind`: real64 unless it is given.
  recursive subroutine plan_separable(solver, problem, distribution, options, kind, stat, errmsg)
    class(any_plan), intent(inout) :: solver
    type(poisson3d_problem), intent(in) :: problem
    type(poisson3d_distribution), intent(in), optional, target :: distribution
    type(poisson3d_options), intent(in), optional :: options
    integer, intent(in), optional :: kind
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(held_options), target :: held
    type(array_layout) :: layout
    type(c_ptr) :: equation, ranks, custom, handle
    integer(c_int) :: handle_kind, status

    layout = array_layout(dimensions_of(problem), extents=poisson3d_extents(problem), precision=to_c_precision(kind))
    ranks = c_null_ptr
    if (present(distribution)) then
      if (.not. distribution%bounds_match) call refuse('the bounds of a box need one number for each axis')
      ranks = c_loc(distribution%c)
      layout%extents = int(max(0_c_int64_t, distribution%c%box%end - distribution%c%box%begin))
    end if
    call to_c_options(options, held)
    custom = c_null_ptr
    select type (solver)
    type is (poisson3d_operator)
      handle_kind = c_operator_kind
    type is (poisson3d_variable_solver)
      handle_kind = c_variable_kind
    type is (poisson3d_projection)
      handle_kind = c_projection_kind
    type is (poisson3d_custom_solver)
      handle_kind = c_custom_kind
      if (c_associated(solver%handle) .or. .not. associated(solver%held)) then
        call refuse('a custom solver is planned by poisson3d_plan_custom')
      else
        custom = c_loc(solver%held%c)
      end if
    type is (poisson3d_general_solver)
      handle_kind = c_general_kind
    class default
      handle_kind = c_direct_kind
    end select
    equation = new_c_problem(problem)
    status = c_plan(handle, handle_kind, equation, custom, layout%precision, ranks, held%c)
    call c_problem_destroy(equation)
    call conclude(status, stat, errmsg)
    if (status == poisson3d_success) call adopt(solver, handle, layout, options)
  end subroutine

  !> Puts a new plan in place of any that `solver` holds.
  recursive subroutine adopt(solver, handle, layout, options)
    class(any_plan), intent(inout) :: solver
    type(c_ptr), intent(in) :: handle
    type(array_layout), intent(in) :: layout
    type(poisson3d_options), intent(in), optional :: options

    call poisson3d_destroy(solver)
    solver%handle = handle
    solver%layout = layout
    if (.not. present(options)) return
    solver%layout%order = options%order
    solver%layout%fill_ghosts = options%fill_ghosts
  end subroutine

  !> Takes a problem of the same extents, such as one with a new lambda or density.
  recursive subroutine update_solver(solver, problem, stat, errmsg)
    class(any_plan), intent(inout) :: solver
    type(poisson3d_problem), intent(in) :: problem
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_ptr) :: equation
    integer(c_int) :: status

    equation = new_c_problem(problem)
    status = c_update(solver%handle, equation)
    call c_problem_destroy(equation)
    call conclude(status, stat, errmsg)
    if (status == poisson3d_success) solver%layout%dimensions = dimensions_of(problem)
  end subroutine

  !> Does nothing if there is no plan, and may come after MPI_Finalize.
  recursive subroutine poisson3d_destroy(solver)
    class(any_plan), intent(inout) :: solver

    call c_destroy(solver%handle)
    select type (solver)
    type is (poisson3d_custom_solver)
      if (c_associated(solver%handle)) deallocate (solver%held)
    end select
    solver%handle = c_null_ptr
    solver%layout = array_layout()
  end subroutine

  !> Of an operator, a general solver, or a solver without a plan: no threads, no ranks and an empty box.
  recursive type(poisson3d_info) function poisson3d_plan_info(solver) result(info)
    class(any_plan), intent(in) :: solver
    type(c_info), pointer :: given
    character(:), allocatable :: simd
    type(c_ptr) :: address

    address = c_plan_info(solver%handle)
    if (.not. c_associated(address)) return
    call c_f_pointer(address, given)
    call from_c_text(given%simd, simd)
    info = poisson3d_info(strategy_at(given%strategy), from_c_box(given%box), given%threads, simd, given%work_bytes, &
                          given%sent_bytes, given%sent_messages)
  end function

  recursive type(poisson3d_strategy) function strategy_at(address)
    type(c_ptr), intent(in) :: address
    type(poisson3d_strategy), pointer :: strategy

    call c_f_pointer(address, strategy)
    strategy_at = strategy
  end function
end module
