!> From the caller's arrays, in the caller's index order, to C's views, in the problem's order of axes.
module poisson3d_views
  use poisson3d_c_api
  use poisson3d_errors
  implicit none
  private
  public :: poisson3d_values, poisson3d_function
  public :: array_data, number_data, address_of, field_view, to_c_boundary, to_c_coefficient, to_c_data, on_faces

  abstract interface
    !> The form of a coefficient that is a function of x and y.
    real(c_double) function poisson3d_function(x, y)
      import
      real(c_double), intent(in) :: x, y
    end function
  end interface

  !> A number, a copy of an array, or a function of x and y. poisson3d_values makes one.
  type, public :: poisson3d_data
    real(c_double) :: constant = 0
    integer, private :: rank = 0, shape(3) = 1
    real(c_double), allocatable, private :: values(:)  ! For a number too, which tells a given 0 from nothing.
    procedure(poisson3d_function), pointer, nopass, private :: callback => null()
  end type

  !> The g of each boundary condition, by axis: zero unless it is assigned.
  type, public :: poisson3d_boundary
    type(poisson3d_data) :: lower(3), upper(3)
  end type

  !> How a plan's arrays lie.
  type, public :: array_layout
    integer :: dimensions = 3
    integer :: order(3) = [1, 2, 3]
    integer :: extents(3) = 0  !< Of this rank's box, by axis.
    integer(c_int) :: precision = c_precision_double
    logical :: fill_ghosts = .false.
  end type

  type, public :: single_values
    real(c_float), allocatable :: values(:)
  end type

  !> C's boundary, with the single-precision copies that it may point to.
  type, public :: held_boundary
    type(c_boundary) :: c
    type(single_values), private :: lower(3), upper(3)
  end type

  interface poisson3d_values
    module procedure function_data
  end interface

contains

  !> A function of x and y, for a general problem.
  recursive function function_data(callback) result(data)
    procedure(poisson3d_function) :: callback
    type(poisson3d_data) :: data

    data%callback => callback
  end function

  recursive pure function array_data(values, extents) result(data)
    integer, intent(in) :: extents(:)
    real(c_double), intent(in) :: values(product(extents))
    type(poisson3d_data) :: data

    data%rank = size(extents)
    data%shape(:size(extents)) = extents
    allocate (data%values, source=values)
  end function

  recursive pure type(poisson3d_data) function number_data(number) result(data)
    real(c_double), intent(in) :: number

    data%constant = number
    allocate (data%values(0))
  end function

  recursive pure integer(c_intptr_t) function address_of(pointer)
    type(c_ptr), intent(in) :: pointer

    address_of = transfer(pointer, address_of)
  end function

  !> The points of this rank's box in `array`. With `ghosts`, the array has one more layer around them.
  recursive type(c_view) function field_view(layout, array, ghosts) result(view)
    type(array_layout), intent(in) :: layout
    type(c_view), intent(in) :: array
    logical, intent(in) :: ghosts
    integer :: layers(3), needed(3)
    integer(c_intptr_t) :: element_bytes

    if (any(layout%extents == 0)) return
    layers = merge(1, 0, ghosts .and. layout%order <= layout%dimensions)
    needed = layout%extents(layout%order) + 2 * layers
    if (any(array%extents /= needed)) then
      call refuse('an array has the shape ' // trim(listed(int(array%extents))) // ', but needs ' // &
                  trim(listed(needed)) // trim(merge(' with its ghost layer', repeat(' ', 21), ghosts)))
      return
    end if
    element_bytes = merge(c_sizeof(0.0_c_float), c_sizeof(0.0_c_double), array%precision == c_precision_float)
    view%data = transfer(address_of(array%data) + element_bytes * sum(layers * array%strides), view%data)
    view%precision = array%precision
    view%extents = layout%extents
    view%strides(layout%order) = array%strides
  end function

  !> `data`, on a face of `axis`. An array of lower rank than the problem's lacks the dimension along that axis.
  recursive type(c_view) function data_view(layout, data, axis) result(view)
    type(array_layout), intent(in) :: layout
    type(poisson3d_data), intent(in), target :: data
    integer, intent(in) :: axis
    integer(c_int64_t) :: extents(3)

    view%data = c_loc(data%constant)
    if (data%rank == 0) then
      view%extents = merge(1, layout%extents, [1, 2, 3] == axis)
      return
    end if
    extents = data%shape
    if (data%rank < layout%dimensions .and. axis > 0) then
      extents = unpack(data%shape, layout%order /= axis .and. layout%order <= layout%dimensions, 1)
    end if
    if (size(data%values) > 0) view%data = c_loc(data%values)
    view%extents(layout%order) = extents
    view%strides(layout%order) = [1_c_int64_t, extents(1), extents(1) * extents(2)]
  end function

  recursive subroutine to_c_boundary(layout, boundary, held)
    type(array_layout), intent(in) :: layout
    type(poisson3d_boundary), intent(in), optional, target :: boundary
    type(held_boundary), intent(out), target :: held
    integer :: axis

    if (.not. present(boundary)) return
    do axis = 1, 3
      if (.not. is_zero(boundary%lower(axis))) &
        call to_c_data(layout, boundary%lower(axis), axis, held%c%lower(axis), held%lower(axis))
      if (.not. is_zero(boundary%upper(axis))) &
        call to_c_data(layout, boundary%upper(axis), axis, held%c%upper(axis), held%upper(axis))
    end do
  end subroutine

  !> On a boundary, that is the same as no data.
  recursive logical function is_zero(data)
    type(poisson3d_data), intent(in) :: data

    is_zero = data%rank == 0 .and. data%constant == 0 .and. .not. associated(data%callback)
  end function

  !> The layout of the faces across an axis.
  recursive pure type(array_layout) function on_faces(layout, axis)
    type(array_layout), intent(in) :: layout
    integer, intent(in) :: axis

    on_faces = layout
    if (all(layout%extents > 0)) on_faces%extents(axis) = layout%extents(axis) + 1
  end function

  !> `data`, on a face of `axis`, or at every point if that is 0. The view is empty if nothing was assigned.
  recursive subroutine to_c_data(layout, data, axis, view, single)
    type(array_layout), intent(in) :: layout
    type(poisson3d_data), intent(in), target :: data
    integer, intent(in) :: axis
    type(c_view), intent(out) :: view
    type(single_values), intent(out), target :: single

    if (associated(data%callback)) call refuse('a boundary face or a field takes a number or an array, not a function')
    if (data%constant == 0 .and. .not. allocated(data%values)) return
    view = data_view(layout, data, axis)
    if (layout%precision == c_precision_double) return
    if (all(view%strides == 0) .or. any(view%extents == 0)) then
      allocate (single%values, source=[real(data%constant, c_float)])
    else
      allocate (single%values, source=real(data%values, c_float))
    end if
    view%data = c_loc(single%values)
    view%precision = c_precision_float
  end subroutine

  !> A coefficient of the general 2-D equation: on an edge of `axis`, or at every node if that is 0.
  recursive type(c_coefficient) function to_c_coefficient(layout, data, axis) result(coefficient)
    type(array_layout), intent(in) :: layout
    type(poisson3d_data), intent(in), target :: data
    integer, intent(in) :: axis

    coefficient%constant = data%constant
    if (data%rank > 0) coefficient%values = data_view(layout, data, axis)
    if (associated(data%callback)) then
      coefficient%function = c_funloc(call_back)
      coefficient%context = c_loc(data)
    end if
  end function

  recursive real(c_double) function call_back(x, y, context) bind(c, name='poisson3d_internal_call_back')
    real(c_double), value :: x, y
    type(c_ptr), value :: context
    type(poisson3d_data), pointer :: data

    call c_f_pointer(context, data)
    call_back = data%callback(x, y)
  end function
end module
