!> The structs and functions of the C headers.
module poisson3d_c_api
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: c_precision_double = 0, c_precision_float = 1
  !> The kinds of handle, as in src/bindings/c/handle.hpp.
  integer(c_int), parameter :: c_direct_kind = 0, c_operator_kind = 1, c_variable_kind = 2, c_projection_kind = 3, &
    c_custom_kind = 4, c_general_kind = 5
  !> The kind of a C bool that Fortran sets. Some compilers' .true. is -1, which C does not allow.
  integer, parameter :: c_flag = c_int8_t

  type, bind(c) :: c_box
    integer(c_int64_t) :: begin(3) = 0, end(3) = 0
  end type

  type, bind(c) :: c_view
    type(c_ptr) :: data = c_null_ptr
    integer(c_int) :: precision = c_precision_double
    integer(c_int64_t) :: extents(3) = 0, strides(3) = 0
  end type

  type, bind(c) :: c_boundary
    type(c_view) :: lower(3), upper(3)
  end type

  type, bind(c) :: c_distribution
    type(c_box) :: box
    type(c_ptr) :: connector = c_null_ptr
    integer(c_int64_t) :: communicator = 0
  end type

  !> Room for a poisson3d_options, whose members c_set_option sets by name.
  type, bind(c) :: c_options
    integer(c_int64_t) :: room(32)
  end type

  type, bind(c) :: c_info
    type(c_ptr) :: strategy
    type(c_box) :: box
    integer(c_int) :: threads
    type(c_ptr) :: simd
    integer(c_int64_t) :: work_bytes, sent_bytes, sent_messages
  end type

  type, bind(c) :: c_prediction
    type(c_ptr) :: strategy
    real(c_double) :: compute_seconds, communication_seconds
    type(c_ptr) :: sent_bytes, sent_messages, work_bytes, points
  end type

  type, bind(c) :: c_iteration
    integer(c_size_t) :: size
    integer(c_int) :: max_iterations
    integer(c_flag) :: use_guess
    real(c_double) :: tolerance, absolute_tolerance
    integer(c_int) :: fixed_iterations
    integer(c_flag) :: keep_unconverged
  end type

  type, bind(c) :: c_coefficient
    real(c_double) :: constant = 0
    type(c_funptr) :: function = c_null_funptr
    type(c_ptr) :: context = c_null_ptr
    type(c_view) :: values
  end type

  type, bind(c) :: c_edge
    type(c_coefficient) :: a, b, c
  end type

  type, bind(c) :: c_general_problem
    integer(c_size_t) :: size
    integer(c_int) :: scheme
    integer(c_int64_t) :: intervals(2)
    real(c_double) :: x_range(2), y_range(2)
    type(c_coefficient) :: alpha, beta, gamma, delta, epsilon, phi, psi
    type(c_edge) :: lower(2), upper(2)
  end type

  type, bind(c) :: c_diagnostic
    integer(c_int) :: finding
    integer(c_int64_t) :: node(2)
    real(c_double) :: place(2)
    integer(c_int64_t) :: count
    character(kind=c_char) :: message(512)
  end type

  type, bind(c) :: c_medium
    integer(c_size_t) :: size = 0
    type(c_view) :: k, face_k(3), open(3), solid, solid_height
    integer(c_int) :: walls = 0
  end type

  type, bind(c) :: c_terrain
    integer(c_size_t) :: size = 0
    type(c_view) :: height, face_heights, density
  end type

  type, bind(c) :: c_custom_operator
    integer(c_size_t) :: size = 0
    type(c_funptr) :: apply = c_null_funptr
    type(c_ptr) :: context = c_null_ptr
    integer(c_int) :: power = 1, restart = 30, precision = c_precision_double
  end type

  !> What C's context points to.
  type :: held_operator
    type(c_custom_operator) :: c
    class(*), pointer :: model => null()
    class(*), allocatable :: own_model  ! What `model` points to, for a plain procedure.
    integer :: order(3) = [1, 2, 3], dimensions = 3
    real(c_double), allocatable :: copies(:, :)  ! Room for u and the result, in an order that the solver's lack.
  end type

  ! Each is written out: gfortran 12 loses VALUE in `procedure(an_abstract_interface), bind(c)`.
  interface
    type(c_ptr) function c_error_message() bind(c, name='poisson3d_error_message')
      import
    end function
    subroutine c_default_options(options) bind(c, name='poisson3d_internal_default_options')
      import
      type(c_options), intent(out) :: options
    end subroutine
    subroutine c_set_option(options, name, number, text) bind(c, name='poisson3d_internal_set_option')
      import
      type(c_options), intent(inout) :: options
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: number
      type(c_ptr), value :: text
    end subroutine
    type(c_ptr) function c_version() bind(c, name='poisson3d_version')
      import
    end function
    type(c_ptr) function c_method_name(index) bind(c, name='poisson3d_method_name')
      import
      integer(c_int), value :: index
    end function
    type(c_ptr) function c_simd_target(index) bind(c, name='poisson3d_simd_target')
      import
      integer(c_int), value :: index
    end function
    subroutine c_free(handle) bind(c, name='free')
      import
      type(c_ptr), value :: handle
    end subroutine
    subroutine c_problem_destroy(handle) bind(c, name='poisson3d_problem_destroy')
      import
      type(c_ptr), value :: handle
    end subroutine
    subroutine c_prediction_destroy(handle) bind(c, name='poisson3d_prediction_destroy')
      import
      type(c_ptr), value :: handle
    end subroutine
    subroutine c_set_lambda(problem, number) bind(c, name='poisson3d_set_lambda')
      import
      type(c_ptr), value :: problem
      real(c_double), value :: number
    end subroutine
    subroutine c_set_mode_lambda(problem, number) bind(c, name='poisson3d_set_mode_lambda')
      import
      type(c_ptr), value :: problem
      real(c_double), value :: number
    end subroutine
    subroutine c_set_radius(problem, number) bind(c, name='poisson3d_set_radius')
      import
      type(c_ptr), value :: problem
      real(c_double), value :: number
    end subroutine

    pure integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
      import
      type(c_ptr), value :: text
    end function
    subroutine c_refuse(message) bind(c, name='poisson3d_internal_refuse')
      import
      character(kind=c_char), intent(in) :: message(*)
    end subroutine

    type(c_ptr) function c_problem_create(geometry) bind(c, name='poisson3d_problem_create')
      import
      integer(c_int), value :: geometry
    end function
    subroutine c_add_axis(problem, points, intervals, lower, upper, lower_end, upper_end) &
        bind(c, name='poisson3d_add_axis')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: points, lower_end, upper_end
      integer(c_int64_t), value :: intervals
      real(c_double), value :: lower, upper
    end subroutine
    subroutine c_add_stretched_axis(problem, points, intervals, edges, lower_end, upper_end) &
        bind(c, name='poisson3d_add_stretched_axis')
      import
      type(c_ptr), value :: problem, edges
      integer(c_int), value :: points, lower_end, upper_end
      integer(c_int64_t), value :: intervals
    end subroutine
    subroutine c_add_tridiagonal_axis(problem, rows, a, b, c, periodic) bind(c, name='poisson3d_add_tridiagonal_axis')
      import
      type(c_ptr), value :: problem, a, b, c
      integer(c_int64_t), value :: rows
      integer(c_flag), value :: periodic
    end subroutine
    subroutine c_add_banded_axis(problem, rows, count, diagonals) bind(c, name='poisson3d_add_banded_axis')
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: rows
      integer(c_int), value :: count
      real(c_double), intent(in) :: diagonals(*)
    end subroutine
    subroutine c_set_stencil(problem, axis, count, weights) bind(c, name='poisson3d_set_stencil')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: axis, count
      real(c_double), intent(in) :: weights(*)
    end subroutine
    subroutine c_set_spectral(problem, axis) bind(c, name='poisson3d_set_spectral')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: axis
    end subroutine
    subroutine c_set_order(problem, order) bind(c, name='poisson3d_set_order')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: order
    end subroutine
    subroutine c_set_centres(problem, axis, centres) bind(c, name='poisson3d_set_centres')
      import
      type(c_ptr), value :: problem, centres
      integer(c_int), value :: axis
    end subroutine
    subroutine c_set_alpha(problem, axis, lower, upper) bind(c, name='poisson3d_set_alpha')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: axis
      real(c_double), value :: lower, upper
    end subroutine
    subroutine c_set_density(problem, axis, at_points, at_edges) bind(c, name='poisson3d_set_density')
      import
      type(c_ptr), value :: problem, at_points, at_edges
      integer(c_int), value :: axis
    end subroutine
    subroutine c_set_coefficients(problem, axis, a, b, c) bind(c, name='poisson3d_set_coefficients')
      import
      type(c_ptr), value :: problem, a, b, c
      integer(c_int), value :: axis
    end subroutine
    integer(c_int) function c_validate(problem) bind(c, name='poisson3d_validate')
      import
      type(c_ptr), value :: problem
    end function
    integer(c_int) function c_coordinates(problem, axis, points, edges) bind(c, name='poisson3d_coordinates')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: axis
      real(c_double), intent(out) :: points(*), edges(*)
    end function

    ! The calls that several kinds of handle share. src/bindings/c/handle.hpp describes them.
    integer(c_int) function c_plan(handle, kind, problem, custom, precision, distribution, options) &
        bind(c, name='poisson3d_internal_plan')
      import
      type(c_ptr), intent(out) :: handle
      integer(c_int), value :: kind, precision
      type(c_ptr), value :: problem, custom, distribution
      type(c_options), intent(in) :: options
    end function
    integer(c_int) function c_solve(handle, rhs, solution, boundary, iteration) bind(c, name='poisson3d_internal_solve')
      import
      type(c_ptr), value :: handle
      type(c_view), value :: rhs, solution
      type(c_boundary), intent(in) :: boundary
      type(c_iteration), intent(in) :: iteration
    end function
    integer(c_int) function c_update(handle, problem) bind(c, name='poisson3d_internal_update')
      import
      type(c_ptr), value :: handle, problem
    end function
    integer(c_int) function c_set_medium(handle, medium) bind(c, name='poisson3d_internal_set_medium')
      import
      type(c_ptr), value :: handle
      type(c_medium), intent(in) :: medium
    end function
    integer(c_int) function c_set_terrain(handle, terrain) bind(c, name='poisson3d_internal_set_terrain')
      import
      type(c_ptr), value :: handle
      type(c_terrain), intent(in) :: terrain
    end function
    integer(c_int) function c_remember_solutions(handle, count) bind(c, name='poisson3d_internal_remember_solutions')
      import
      type(c_ptr), value :: handle
      integer(c_int), value :: count
    end function
    integer(c_int) function c_regions(handle, regions, capacity, count) bind(c, name='poisson3d_internal_regions')
      import
      type(c_ptr), value :: handle, regions
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout) :: count
    end function
    type(c_ptr) function c_plan_info(handle) bind(c, name='poisson3d_internal_plan_info')
      import
      type(c_ptr), value :: handle
    end function
    type(c_ptr) function c_iteration_report(handle) bind(c, name='poisson3d_internal_iteration_report')
      import
      type(c_ptr), value :: handle
    end function
    subroutine c_destroy(handle) bind(c, name='poisson3d_internal_destroy')
      import
      type(c_ptr), value :: handle
    end subroutine

    type(c_ptr) function c_last_report(handle) bind(c, name='poisson3d_last_report')
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int) function c_apply(handle, input, output, boundary) bind(c, name='poisson3d_apply')
      import
      type(c_ptr), value :: handle
      type(c_view), value :: input, output
      type(c_boundary), intent(in) :: boundary
    end function
    integer(c_int) function c_residual(equations, rhs, solution, boundary, perturbation, max_norm, backward_error) &
        bind(c, name='poisson3d_residual')
      import
      type(c_ptr), value :: equations
      type(c_view), value :: rhs, solution
      type(c_boundary), intent(in) :: boundary
      real(c_double), value :: perturbation
      real(c_double), intent(inout) :: max_norm, backward_error
    end function
    integer(c_int) function c_fill_ghosts(equations, field, boundary) bind(c, name='poisson3d_fill_ghosts')
      import
      type(c_ptr), value :: equations
      type(c_view), value :: field
      type(c_boundary), intent(in) :: boundary
    end function

    integer(c_int) function c_suggest_boxes(problem, precision, options, ranks, boxes) &
        bind(c, name='poisson3d_suggest_boxes')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: precision, ranks
      type(c_options), intent(in) :: options
      type(c_box), intent(inout) :: boxes(*)
    end function
    integer(c_int) function c_split_evenly(extents, parts, boxes) bind(c, name='poisson3d_split_evenly')
      import
      integer(c_int64_t), intent(in) :: extents(3), parts(3)
      type(c_box), intent(inout) :: boxes(*)
    end function
    integer(c_int) function c_predict(prediction, problem, precision, options, ranks, boxes) &
        bind(c, name='poisson3d_predict')
      import
      type(c_ptr), intent(out) :: prediction
      type(c_ptr), value :: problem
      integer(c_int), value :: precision, ranks
      type(c_options), intent(in) :: options
      type(c_box), intent(in) :: boxes(*)
    end function
    integer(c_int) function c_export_wisdom(wisdom) bind(c, name='poisson3d_export_wisdom')
      import
      type(c_ptr), intent(out) :: wisdom
    end function
    integer(c_int) function c_import_wisdom(wisdom) bind(c, name='poisson3d_import_wisdom')
      import
      character(kind=c_char), intent(in) :: wisdom(*)
    end function

    integer(c_int) function c_variable_set_coefficient(solver, k) bind(c, name='poisson3d_variable_set_coefficient')
      import
      type(c_ptr), value :: solver
      type(c_view), value :: k
    end function
    integer(c_int) function c_diagnose(problem, diagnostics, capacity, count) bind(c, name='poisson3d_diagnose')
      import
      type(c_general_problem), intent(in) :: problem
      type(c_diagnostic), intent(out) :: diagnostics(*)
      integer(c_int), value :: capacity
      integer(c_int), intent(inout) :: count
    end function
    integer(c_int) function c_assemble(problem, diagonals, rhs) bind(c, name='poisson3d_assemble')
      import
      type(c_general_problem), intent(in) :: problem
      real(c_double), intent(out) :: diagonals(*), rhs(*)
    end function
    integer(c_int) function c_general_plan(solver, problem, precision, options) bind(c, name='poisson3d_general_plan')
      import
      type(c_ptr), intent(out) :: solver
      type(c_general_problem), intent(in) :: problem
      integer(c_int), value :: precision
      type(c_options), intent(in) :: options
    end function
    integer(c_int) function c_general_update(solver, problem) bind(c, name='poisson3d_general_update')
      import
      type(c_ptr), value :: solver
      type(c_general_problem), intent(in) :: problem
    end function
    integer(c_int) function c_label_regions(handle, labels) bind(c, name='poisson3d_internal_label_regions')
      import
      type(c_ptr), value :: handle
      type(c_view), value :: labels
    end function
    integer(c_int) function c_divergence(handle, wind, f, dt) bind(c, name='poisson3d_divergence')
      import
      type(c_ptr), value :: handle
      type(c_view), intent(in) :: wind(3)
      type(c_view), value :: f
      real(c_double), value :: dt
    end function
    integer(c_int) function c_subtract_gradient(handle, p, wind, dt) bind(c, name='poisson3d_subtract_gradient')
      import
      type(c_ptr), value :: handle
      type(c_view), value :: p
      type(c_view), intent(in) :: wind(3)
      real(c_double), value :: dt
    end function
    integer(c_int) function c_project(handle, wind, p, dt, iteration) bind(c, name='poisson3d_project')
      import
      type(c_ptr), value :: handle
      type(c_view), intent(in) :: wind(3)
      type(c_view), value :: p
      real(c_double), value :: dt
      type(c_iteration), intent(in) :: iteration
    end function
  end interface

contains

  recursive pure integer(c_flag) function to_c_flag(truth)
    logical, intent(in) :: truth

    to_c_flag = merge(1_c_flag, 0_c_flag, truth)
  end function
end module
