!> Solids, terrain and warm starts. medium.hpp describes them.
module poisson3d_media
  use poisson3d_c_api
  use poisson3d_errors
  use poisson3d_plans
  use poisson3d_views
  implicit none
  private
  public :: poisson3d_set_medium, poisson3d_set_terrain, poisson3d_remember_solutions, poisson3d_regions

  !> The kinds of walls. With given values, the right side holds u at the solid points.
  integer, parameter, public :: poisson3d_no_flux = 0, poisson3d_given_values = 1

  !> What fills this rank's box. Assign poisson3d_values of an array or a number to the components that apply.
  type, public :: poisson3d_medium
    type(poisson3d_data) :: k  !< Positive, at the points.
    type(poisson3d_data) :: face_k(3)  !< In place of k, by axis: 0 or more, with one more element along that axis.
    type(poisson3d_data) :: open(3)  !< Each face's open fraction, shaped as face_k.
    type(poisson3d_data) :: solid  !< At the points: solid where it is true, or not 0.
    type(poisson3d_data) :: solid_height  !< Without the last axis: points below this altitude are solid.
    integer :: walls = poisson3d_no_flux  !< The condition at the solids.
  end type

  !> Levels that follow the ground. Assign poisson3d_values(array) to height or to face_heights.
  type, public :: poisson3d_terrain
    type(poisson3d_data) :: height  !< Of the ground above the last axis's first edge, without that axis.
    type(poisson3d_data) :: face_heights  !< Of the cell faces, with one more element along the last axis.
    type(poisson3d_data) :: density  !< At the cells. Without it, the last axis's profile is interpolated.
  end type

  !> A connected part of the fluid.
  type, bind(c), public :: poisson3d_region
    integer(c_int64_t) :: first(3) = 0  !< Its first unknown in the whole grid, counted from 1.
    integer(c_int64_t) :: points = 0  !< The number of its unknowns, on all ranks.
    logical(c_bool) :: singular = .false.  !< Its u has a mean of zero.
    real(c_double) :: perturbation = 0  !< The constant that the last solve subtracted from f in it.
  end type

contains

  !> Copies the medium to a variable solver or a projection, in place of any earlier one. Terrain stays.
  recursive subroutine poisson3d_set_medium(solver, medium, stat, errmsg)
    class(any_medium_plan), intent(inout) :: solver
    type(poisson3d_medium), intent(in), target :: medium
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_medium) :: c
    type(single_values), target :: singles(9)
    integer :: axis

    c%size = c_sizeof(c)
    c%walls = medium%walls
    do axis = 1, 3
      call to_c_data(on_faces(solver%layout, axis), medium%face_k(axis), 0, c%face_k(axis), singles(axis))
      call to_c_data(on_faces(solver%layout, axis), medium%open(axis), 0, c%open(axis), singles(3 + axis))
    end do
    call to_c_data(solver%layout, medium%k, 0, c%k, singles(7))
    call to_c_data(solver%layout, medium%solid, 0, c%solid, singles(8))
    call to_c_data(solver%layout, medium%solid_height, solver%layout%dimensions, c%solid_height, singles(9))
    call conclude(c_set_medium(solver%handle, c), stat, errmsg)
  end subroutine

  !> Copies the terrain to a variable solver or a projection, in place of any earlier one. A medium stays.
  recursive subroutine poisson3d_set_terrain(solver, terrain, stat, errmsg)
    class(any_medium_plan), intent(inout) :: solver
    type(poisson3d_terrain), intent(in), target :: terrain
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_terrain) :: c
    type(single_values), target :: singles(3)
    integer :: up

    c%size = c_sizeof(c)
    up = solver%layout%dimensions
    call to_c_data(solver%layout, terrain%height, up, c%height, singles(1))
    call to_c_data(on_faces(solver%layout, up), terrain%face_heights, 0, c%face_heights, singles(2))
    call to_c_data(solver%layout, terrain%density, 0, c%density, singles(3))
    call conclude(c_set_terrain(solver%handle, c), stat, errmsg)
  end subroutine

  !> Makes a solver that iterates start from the best combination of its last `count` solutions, from 0 to 32.
  recursive subroutine poisson3d_remember_solutions(solver, count, stat, errmsg)
    class(any_plan), intent(inout) :: solver
    integer, intent(in) :: count
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg

    call conclude(c_remember_solutions(solver%handle, count), stat, errmsg)
  end subroutine

  !> The connected parts of the fluid in a variable solver or a projection. There are none before it has a medium.
  recursive function poisson3d_regions(solver) result(regions)
    class(any_medium_plan), intent(in) :: solver
    type(poisson3d_region), allocatable, target :: regions(:)
    integer :: n

    allocate (regions(listed_regions(solver, c_null_ptr, 0)))
    if (size(regions) == 0) return
    do n = 1, listed_regions(solver, c_loc(regions), size(regions))
      regions(n)%first = regions(n)%first + 1
    end do
  end function

  recursive integer function listed_regions(solver, regions, capacity)
    class(any_medium_plan), intent(in) :: solver
    type(c_ptr), intent(in) :: regions
    integer, intent(in) :: capacity
    integer(c_int64_t) :: count
    integer(c_int) :: status

    count = 0
    status = c_regions(solver%handle, regions, int(capacity, c_int64_t), count)
    listed_regions = merge(int(count), 0, status == poisson3d_success)
  end function
end module
