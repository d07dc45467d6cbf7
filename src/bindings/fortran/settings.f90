!> Options, and what belongs to the library as a whole. options.hpp and general.hpp describe the components.
module poisson3d_settings
  use poisson3d_c_api
  use poisson3d_errors
  implicit none
  private
  public :: poisson3d_version, poisson3d_method_name, poisson3d_simd_targets
  public :: poisson3d_export_wisdom, poisson3d_import_wisdom
  public :: to_c_options, to_c_iteration, to_c_precision

  !> How the direct solver separates the axes. docs/method.md compares the ways.
  integer, parameter, public :: poisson3d_automatic = 0, poisson3d_cyclic_reduction = 1, poisson3d_fourier = 2, &
    poisson3d_facr = 3, poisson3d_substructuring = 4
  !> The eigenvalues of the transformed axes: the difference equations', or the differential equation's.
  integer, parameter, public :: poisson3d_second_order = 0, poisson3d_spectral = 1
  !> Whether FFTW guesses at its algorithms, or times them.
  integer, parameter, public :: poisson3d_estimate = 0, poisson3d_measure = 1
  !> What a projection does with an excess of air in a closed region: refuses it, lets it out where the wind leaves or
  !> through the lid, or spreads it as an even divergence.
  integer, parameter, public :: poisson3d_outflow_refuse = 0, poisson3d_outflow_sides = 1, poisson3d_outflow_lid = 2, &
    poisson3d_outflow_spread = 3
  integer, parameter, public :: name_length = 32
  integer(c_int64_t), parameter :: longest_message = huge(0_c_int32_t)

  !> How to solve a problem.
  type, public :: poisson3d_options
    integer :: method = poisson3d_automatic
    integer :: threads = 0  !< OpenMP threads of this rank. 0 leaves it to the library.
    integer :: facr_levels = -1  !< The l of poisson3d_facr. Negative leaves it to the planner.
    integer :: eigenvalues = poisson3d_second_order
    integer :: planning = poisson3d_estimate
    !> The solution's array then includes one ghost layer on both sides of each axis.
    logical :: fill_ghosts = .false.
    character(name_length) :: simd = ''  !< One of poisson3d_simd_targets, or blank for the best.
    real(c_double) :: latency = 2e-6_c_double  !< The seconds that the planner assumes for a message.
    real(c_double) :: bandwidth = 3e9_c_double  !< The bytes a second that it assumes for a node's link.
    integer(c_int64_t) :: max_message_bytes = longest_message  !< Longer messages are split.
    !> Dimension d of the caller's arrays runs along axes(order(d)). Arrays p(k, i, j) have the order [3, 1, 2].
    integer :: order(3) = [1, 2, 3]
    logical :: reproducible = .false.  !< Give the same bits on any ranks and threads.
    integer :: outflow = poisson3d_outflow_refuse  !< Only a projection reads it.
    integer :: ranks_a_node = 1  !< The planner assumes that so many ranks in a row share a node.
  end type

  !> When an iteration starts and stops.
  type, public :: poisson3d_iteration
    real(c_double) :: tolerance = 0  !< The relative residual to reach. 0 asks for 1e-10, or for round-off.
    integer :: max_iterations = huge(0_c_int)  !< A solve that needs more fails. By default, one that stalls does.
    logical :: use_guess = .false.  !< Start from what the solution holds.
    real(c_double) :: absolute_tolerance = 0  !< Also stop at this root mean square residual.
    integer :: fixed_iterations = 0  !< If positive, make this many and keep the result.
    logical :: keep_unconverged = .false.  !< Give the last iterate of a solve that does not converge, and succeed.
  end type

  !> C's options, with the text that they point to.
  type, public :: held_options
    type(c_options) :: c
    character(name_length + 1, c_char) :: simd
  end type

contains

  recursive subroutine to_c_options(given, held)
    type(poisson3d_options), intent(in), optional :: given
    type(held_options), intent(out), target :: held
    type(poisson3d_options) :: options
    integer :: axis

    if (present(given)) options = given
    if (.not. all([(any(options%order == axis), axis = 1, 3)])) call refuse('the order must hold 1, 2 and 3')
    held%simd = trim(options%simd) // c_null_char
    call c_default_options(held%c)
    call c_set_option(held%c, 'simd' // c_null_char, 0.0_c_double, c_loc(held%simd))
    call c_set_option(held%c, 'latency' // c_null_char, options%latency, c_null_ptr)
    call c_set_option(held%c, 'bandwidth' // c_null_char, options%bandwidth, c_null_ptr)
    call set_integer('method', options%method)
    call set_integer('threads', options%threads)
    call set_integer('facr_levels', options%facr_levels)
    call set_integer('eigenvalues', options%eigenvalues)
    call set_integer('planning', options%planning)
    call set_integer('fill_ghosts', merge(1, 0, options%fill_ghosts))
    call set_integer('contiguous_axis', options%order(1) - 1)
    call set_integer('max_message_bytes', int(max(0_c_int64_t, min(options%max_message_bytes, longest_message))))
    call set_integer('reproducible', merge(1, 0, options%reproducible))
    call set_integer('outflow', options%outflow)
    call set_integer('ranks_a_node', options%ranks_a_node)

  contains

    recursive subroutine set_integer(name, value)
      character(*), intent(in) :: name
      integer, intent(in) :: value

      call c_set_option(held%c, name // c_null_char, real(value, c_double), c_null_ptr)
    end subroutine
  end subroutine

  recursive type(c_iteration) function to_c_iteration(given) result(converted)
    type(poisson3d_iteration), intent(in), optional :: given
    type(poisson3d_iteration) :: iteration

    if (present(given)) iteration = given
    converted = c_iteration(c_sizeof(converted), iteration%max_iterations, to_c_flag(iteration%use_guess), &
                            iteration%tolerance, iteration%absolute_tolerance, iteration%fixed_iterations, &
                            to_c_flag(iteration%keep_unconverged))
  end function

  recursive integer(c_int) function to_c_precision(kind)
    integer, intent(in), optional :: kind

    to_c_precision = c_precision_double
    if (.not. present(kind)) return
    if (kind == c_float) to_c_precision = c_precision_float
    if (all(kind /= [c_float, c_double])) call refuse('the kind must be real32 or real64')
  end function

  !> "major.minor.patch"
  recursive function poisson3d_version() result(version)
    character(:), allocatable :: version

    call from_c_text(c_version(), version)
  end function

  !> "auto", "cyclic-reduction", "fourier", "facr" or "substructuring".
  recursive function poisson3d_method_name(method) result(name)
    integer, intent(in) :: method
    character(:), allocatable :: name

    call from_c_text(c_method_name(method), name)
  end function

  !> The instruction sets that this build and this processor share, the best first.
  recursive function poisson3d_simd_targets() result(targets)
    character(name_length), allocatable :: targets(:)
    character(:), allocatable :: name

    allocate (targets(0))
    do
      call from_c_text(c_simd_target(size(targets)), name)
      if (name == '') exit
      targets = [character(name_length) :: targets, name]
    end do
  end function

  !> FFTW's wisdom in both precisions, as text. It makes poisson3d_measure quick and repeatable.
  recursive subroutine poisson3d_export_wisdom(wisdom, stat, errmsg)
    character(:), allocatable, intent(out) :: wisdom
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_ptr) :: text

    call conclude(c_export_wisdom(text), stat, errmsg)
    call from_c_text(text, wisdom)
    call c_free(text)
  end subroutine

  !> Adds `wisdom`, which poisson3d_export_wisdom gave, to that of the process.
  recursive subroutine poisson3d_import_wisdom(wisdom, stat, errmsg)
    character(*), intent(in) :: wisdom
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg

    call conclude(c_import_wisdom(trim(wisdom) // c_null_char), stat, errmsg)
  end subroutine
end module
