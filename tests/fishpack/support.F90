module support
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use, intrinsic :: iso_fortran_env, only: int32, int64, real32, real64
  implicit none

  integer, parameter :: dp = real64
#ifdef POISSON3D_FISHPACK_SINGLE
  integer, parameter :: wp = real32
  real(dp), parameter :: round_off = 2e-4_dp
#else
  integer, parameter :: wp = real64
  real(dp), parameter :: round_off = 1e-11_dp
#endif
  real(wp), parameter :: pi = acos(-1.0_wp)

  integer :: checks = 0, failures = 0
  ! Names the call under test in failure messages.
  character(200) :: context = ''

contains

  subroutine check(passed, what)
    logical, intent(in) :: passed
    character(*), intent(in) :: what
    checks = checks + 1
    if (passed) return
    failures = failures + 1
    print '(4a)', 'FAILED ', trim(context), ': ', trim(what)
  end subroutine

  subroutine check_code(ierror, expected)
    integer, intent(in) :: ierror, expected
    character(60) :: message
    write (message, '(a, i0, a, i0)') 'IERROR is ', ierror, ', not ', expected
    call check(ierror == expected, message)
  end subroutine

  subroutine check_near(actual, expected, tolerance, what)
    real(dp), intent(in) :: actual, expected, tolerance
    character(*), intent(in) :: what
    character(100) :: message
    write (message, '(2a, es14.6, a, es14.6)') what, ' is', actual, ', not', expected
    call check(abs(actual - expected) <= tolerance, message)
  end subroutine

  ! The solution of a singular problem is known up to a constant.
  subroutine check_solution(error, singular)
    real(dp), intent(in) :: error(:)
    logical, intent(in) :: singular
    real(dp) :: offset
    offset = merge(sum(error) / size(error), 0.0_dp, singular)
    call check(all(error == error), 'the solution holds a NaN')
    call check_near(maxval(abs(error - offset)), 0.0_dp, round_off, 'the error')
  end subroutine

  ! MAXVAL alone would pass over a NaN.
  real(wp) function largest(error)
    real(wp), intent(in) :: error(:, :)
    largest = merge(maxval(abs(error)), huge(largest), all(error == error))
  end function

  ! Marks what a routine must neither read nor write.
  real(wp) function unset()
    unset = ieee_value(1.0_wp, ieee_quiet_nan)
  end function

  elemental logical function same_bits(x, y)
    real(wp), intent(in) :: x, y
    same_bits = all(transfer(x, [0_int32]) == transfer(y, [0_int32]))
  end function

  ! Park and Miller's generator, so that every compiler draws the same fields. The values lie between 0 and 1.
  impure elemental subroutine draw(x)
    real(dp), intent(out) :: x
    integer(int64), save :: state = 20240229
    state = mod(48271 * state, 2147483647_int64)
    x = real(state, dp) / 2147483647
  end subroutine

end module
