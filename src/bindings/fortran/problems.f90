!> The equation div(rho grad u) + lambda rho u = f on a grid, as plain values that are checked when they are used.
module poisson3d_problems
  use poisson3d_c_api
  use poisson3d_errors
  implicit none
  private
  public :: poisson3d_validate, poisson3d_extents, poisson3d_coordinates
  public :: new_axis, new_c_problem, dimensions_of

  !> The geometries. Angles are in radians, and docs/geometries.md gives each one's axes.
  integer, parameter, public :: poisson3d_cartesian = 0, poisson3d_polar = 1, poisson3d_cylindrical = 2, &
    poisson3d_axisymmetric_cylindrical = 3, poisson3d_spherical = 4, poisson3d_axisymmetric_spherical = 5, &
    poisson3d_sphere = 6, poisson3d_layer = 7
  !> The condition at one end of an axis. With the boundary data g, Dirichlet is u = g, Neumann is du/dx = g, and Robin
  !> is alpha u + du/dx = g.
  integer, parameter, public :: poisson3d_periodic = 0, poisson3d_dirichlet = 1, poisson3d_neumann = 2, &
    poisson3d_robin = 3, poisson3d_pole = 4, poisson3d_open = 5
  integer, parameter, public :: no_points = -1, at_cells = 0, at_nodes = 1, at_rows = 2

  !> poisson3d_cells, poisson3d_nodes and poisson3d_tridiagonal make one. Assign the public lists that apply.
  type, public :: poisson3d_axis
    integer, private :: points = no_points, intervals = 0
    real(c_double), private :: range(2) = 0
    real(c_double), allocatable, private :: edges(:)
    integer :: ends(2) = poisson3d_dirichlet
    real(c_double) :: alpha(2) = 0                               !< Read at Robin ends only.
    real(c_double), allocatable :: centres(:)                    !< For cells whose values are off centre.
    real(c_double), allocatable :: density(:), density_edges(:)  !< rho at the n cells and the n + 1 edges.
    real(c_double), allocatable :: a(:), b(:), c(:)              !< a u_xx + b u_x + c u, or the three diagonals.
    real(c_double), allocatable :: bands(:, :)                   !< (rows, diagonals), as poisson3d_banded takes them.
    real(c_double), allocatable :: stencil(:)                    !< w0, w1, ... of a wide difference in place of u_xx.
    logical :: spectral = .false.                                !< The exact second derivative in place of u_xx.
  end type

  !> A problem of fewer than three dimensions leaves its last axes unset.
  type, public :: poisson3d_problem
    integer :: geometry = poisson3d_cartesian
    type(poisson3d_axis) :: axes(3)
    real(c_double) :: lambda = 0
    real(c_double) :: mode_lambda = 0  !< The axisymmetric geometries only.
    real(c_double) :: radius = 1       !< poisson3d_sphere and poisson3d_layer only.
    integer :: order = 2               !< 2, or 4 on uniform Cartesian axes.
  end type

contains

  !> Takes either `intervals` and `range`, or `edges`. The upper end is like the lower unless it is given.
  recursive pure function new_axis(points, lower_end, upper_end, intervals, range, edges) result(axis)
    integer, intent(in) :: points
    integer, intent(in), optional :: lower_end, upper_end, intervals
    real(c_double), intent(in), optional :: range(2), edges(:)
    type(poisson3d_axis) :: axis

    axis%points = points
    if (present(lower_end)) axis%ends = lower_end
    if (present(upper_end)) axis%ends(2) = upper_end
    if (present(intervals)) axis%intervals = intervals
    if (present(range)) axis%range = range
    if (present(edges)) then
      ! Not by assignment, in which gfortran subtracts the unset bounds, and now and then trips UBSan.
      allocate (axis%edges, source=edges)
      axis%intervals = size(edges) - 1
    end if
  end function

  recursive pure integer function dimensions_of(problem)
    type(poisson3d_problem), intent(in) :: problem

    dimensions_of = count(problem%axes%points /= no_points)
  end function

  elemental integer function size_of(axis)
    type(poisson3d_axis), intent(in) :: axis

    size_of = axis%intervals
    if (axis%points == at_nodes .and. axis%ends(1) /= poisson3d_periodic) size_of = size_of + 1
    if (axis%points == no_points) size_of = 1
  end function

  !> The number of values stored along each axis, and 1 for an axis that is unset.
  recursive pure function poisson3d_extents(problem) result(extents)
    type(poisson3d_problem), intent(in) :: problem
    integer :: extents(3)

    extents = size_of(problem%axes)
  end function

  !> Reports why the problem has no meaning, if it has none. Planning does this too.
  recursive subroutine poisson3d_validate(problem, stat, errmsg)
    type(poisson3d_problem), intent(in) :: problem
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_ptr) :: handle

    handle = new_c_problem(problem)
    call conclude(c_validate(handle), stat, errmsg)
    call c_problem_destroy(handle)
  end subroutine

  !> The coordinates of an axis's stored values, and of its edges.
  recursive subroutine poisson3d_coordinates(problem, axis, points, edges, stat, errmsg)
    type(poisson3d_problem), intent(in) :: problem
    integer, intent(in) :: axis
    real(c_double), allocatable, intent(out), optional :: points(:), edges(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    real(c_double), allocatable :: all_points(:), all_edges(:)
    type(c_ptr) :: handle
    integer(c_int) :: status

    if (axis < 1 .or. axis > dimensions_of(problem)) then
      call refuse('the problem has no axes(' // trim(listed([axis])) // ')')
      allocate (all_points(0), all_edges(0))
    else
      allocate (all_points(size_of(problem%axes(axis))), all_edges(problem%axes(axis)%intervals + 1))
    end if
    handle = new_c_problem(problem)
    status = c_coordinates(handle, axis - 1, all_points, all_edges)
    call c_problem_destroy(handle)
    call conclude(status, stat, errmsg)
    if (status /= poisson3d_success) return
    if (present(points)) call move_alloc(all_points, points)
    if (present(edges)) call move_alloc(all_edges, edges)
  end subroutine

  !> The caller destroys the result. A mistake makes the next C call fail.
  recursive type(c_ptr) function new_c_problem(problem) result(handle)
    type(poisson3d_problem), intent(in), target :: problem
    integer :: n

    handle = c_problem_create(problem%geometry)
    do n = 1, dimensions_of(problem)
      call add_axis(handle, problem%axes(n), n)
    end do
    call c_set_lambda(handle, problem%lambda)
    call c_set_mode_lambda(handle, problem%mode_lambda)
    call c_set_radius(handle, problem%radius)
    call c_set_order(handle, problem%order)
  end function

  recursive subroutine add_axis(handle, axis, n)
    type(c_ptr), intent(in) :: handle
    type(poisson3d_axis), intent(in), target :: axis
    integer, intent(in) :: n
    type(c_ptr) :: a, b, c
    integer(c_int64_t) :: intervals

    intervals = axis%intervals
    a = address(axis%a, size_of(axis), 'a')
    b = address(axis%b, size_of(axis), 'b')
    c = address(axis%c, size_of(axis), 'c')
    if (axis%points == no_points) then
      call refuse('axes(' // trim(listed([n])) // ') is unset, but a later one is set')
    else if (allocated(axis%bands)) then
      if (any(axis%ends /= poisson3d_dirichlet)) call refuse('a banded axis has its ends in its diagonals')
      call c_add_banded_axis(handle, size(axis%bands, 1, c_int64_t), size(axis%bands, 2), axis%bands)
    else if (axis%points == at_rows) then
      if (axis%ends(1) /= axis%ends(2) .or. all(axis%ends(1) /= [poisson3d_periodic, poisson3d_dirichlet])) then
        call refuse('a tridiagonal axis is periodic or has its ends in its diagonals')
      end if
      call c_add_tridiagonal_axis(handle, intervals, a, b, c, to_c_flag(axis%ends(1) == poisson3d_periodic))
    else if (allocated(axis%edges)) then
      if (intervals < 1) call refuse('axes(' // trim(listed([n])) // ') needs at least 2 edges')
      call c_add_stretched_axis(handle, axis%points, intervals, address(axis%edges, axis%intervals + 1, 'edges'), &
                                axis%ends(1), axis%ends(2))
    else
      call c_add_axis(handle, axis%points, intervals, axis%range(1), axis%range(2), axis%ends(1), axis%ends(2))
    end if
    if (axis%points /= at_rows) call c_set_coefficients(handle, n - 1, a, b, c)
    if (allocated(axis%centres)) call c_set_centres(handle, n - 1, address(axis%centres, axis%intervals, 'centres'))
    if (allocated(axis%stencil)) call c_set_stencil(handle, n - 1, size(axis%stencil), axis%stencil)
    if (axis%spectral .and. allocated(axis%stencil)) call refuse('an axis cannot both have a stencil and be spectral')
    if (axis%spectral) call c_set_spectral(handle, n - 1)
    call c_set_alpha(handle, n - 1, axis%alpha(1), axis%alpha(2))
    call c_set_density(handle, n - 1, address(axis%density, axis%intervals, 'density'), &
                       address(axis%density_edges, axis%intervals + 1, 'density_edges'))

  contains

    !> Null for a list that is not allocated, and for one of the wrong length, which is refused.
    recursive type(c_ptr) function address(list, length, name)
      real(c_double), allocatable, intent(in), target :: list(:)
      integer, intent(in) :: length
      character(*), intent(in) :: name

      address = c_null_ptr
      if (.not. allocated(list)) return
      if (size(list) /= length) then
        call refuse('axes(' // trim(listed([n])) // ')%' // name // ' has ' // trim(listed([size(list)])) // &
                    ' values, but needs ' // trim(listed([length])))
      else if (length > 0) then
        address = c_loc(list)
      end if
    end function
  end subroutine
end module
