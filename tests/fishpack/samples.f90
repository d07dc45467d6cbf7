! The sample problems of Swarztrauber and Sweet, NCAR Technical Note TN/IA-109 (1975), against the figures printed
! there. As in programs of that time, a boundary array that is not needed is one scalar.
module samples
  use support
  implicit none
  private
  public :: test_samples, compare

  real(wp) :: dummy, w(1), pertrb
  integer :: ierror

contains

  subroutine test_samples()
    dummy = unset()
    call rectangle()
    call quarter_disk()
    call cylinder()
    call half_ball()
    call hemisphere()
    call variable_coefficients()
    call stretched_square()
  end subroutine

  subroutine rectangle()
    external :: pwscrt
    real(wp), allocatable :: x(:, :), wave(:, :), f(:, :)
    call mesh(steps(100, 2.0_wp), cos(steps(80, 2 * pi)), x, wave)
    f = (2 - (4 + pi**2 / 4) * x**2) * wave
    f(1, :) = 0
    call pwscrt(0, 0.0_wp, 2.0_wp, 100, 2, dummy, 4 * wave(1, :), -1.0_wp, 3.0_wp, 80, 0, dummy, dummy, -4.0_wp, f, &
                101, pertrb, ierror, w)
    call compare('PWSCRT', largest(f - x**2 * wave), 5.35989e-4_dp, 6)
  end subroutine

  subroutine quarter_disk()
    external :: pwsplr
    real(wp), allocatable :: r(:, :), theta(:, :), f(:, :), exact(:, :)
    real(wp) :: zero(51)
    zero = 0
    call mesh(steps(50, 1.0_wp), steps(48, pi / 2), r, theta)
    exact = r**4 * (1 - cos(4 * theta))
    f = 16 * r**2
    f(51, :) = exact(51, :)
    call pwsplr(0, 0.0_wp, 1.0_wp, 50, 5, dummy, dummy, 0.0_wp, pi / 2, 48, 3, zero, zero, 0.0_wp, f, 51, pertrb, &
                ierror, w)
    call compare('PWSPLR', largest(f - exact), 6.19134e-4_dp, 6)
  end subroutine

  subroutine cylinder()
    external :: pwscyl
    real(wp), allocatable :: r(:, :), z(:, :), f(:, :)
    call mesh(steps(50, 1.0_wp), steps(100, 1.0_wp), r, z)
    f = (2 * r * z)**2 * (4 * z**2 + 3 * r**2)
    call pwscyl(0, 0.0_wp, 1.0_wp, 50, 6, dummy, 4 * z(1, :)**4, 0.0_wp, 1.0_wp, 100, 3, 0 * r(:, 1), 4 * r(:, 1)**4, &
                0.0_wp, f, 51, pertrb, ierror, w)
    f = f - (r * z)**4
    call compare('PWSCYL', largest(f - sum(f) / size(f)), 3.73672e-4_dp, 6)
    call compare('PWSCYL PERTRB', pertrb, 2.26743e-4_dp, 6)
  end subroutine

  subroutine half_ball()
    external :: pwscsp
    real(wp), parameter :: dphi = pi / 72
    real(wp), allocatable :: theta(:, :), r(:, :), f(:, :)
    real(wp) :: zero(33)
    zero = 0
    call mesh(steps(36, pi / 2), steps(32, 1.0_wp), theta, r)
    f = 12 * (r * cos(theta))**2
    f(:, 33) = cos(theta(:, 33))**4
    call pwscsp(0, 0.0_wp, pi / 2, 36, 6, dummy, zero, 0.0_wp, 1.0_wp, 32, 5, dummy, dummy, 0.0_wp, f, 37, pertrb, &
                ierror, w)
    call compare('PWSCSP', largest(f - (r * cos(theta))**4), 7.9984e-4_dp, 5)

    f = 0
    f(:, 33) = sin(theta(:, 33))
    call pwscsp(0, 0.0_wp, pi / 2, 36, 2, dummy, zero, 0.0_wp, 1.0_wp, 32, 1, dummy, dummy, &
                -(2 * sin(dphi / 2) / dphi)**2, f, 37, pertrb, ierror, w)
    call compare('PWSCSP, first mode', largest(f - r * sin(theta)), 5.8682e-5_dp, 5)
  end subroutine

  subroutine hemisphere()
    external :: pwsssp
    real(wp), allocatable :: theta(:, :), phi(:, :), f(:, :), exact(:, :)
    call mesh(steps(18, pi / 2), steps(72, 2 * pi), theta, phi)
    exact = (sin(theta) * sin(phi))**2
    f = 2 - 6 * exact
    call pwsssp(0, 0.0_wp, pi / 2, 18, 6, dummy, 0 * phi(1, :), 0.0_wp, 2 * pi, 72, 0, dummy, dummy, 0.0_wp, f, 19, &
                pertrb, ierror, w)
    call compare('PWSSSP', largest(f - f(1, 1) - exact), 3.3811e-3_dp, 5)
    call compare('PWSSSP PERTRB', pertrb, 6.3220e-4_dp, 5)
  end subroutine

  ! s^2 u_ss - 2 s u_s + u_yy = 3 s^4 sin y for 1 < s < 2, with u_s = 4 sin y at s = 1 and u = 16 sin y at s = 2.
  subroutine variable_coefficients()
    external :: pois
    real(wp), parameter :: ds = 0.05_wp, dy = pi / 60
    real(wp), allocatable :: s(:, :), wave(:, :), y(:, :)
    real(wp) :: a(20), b(20), c(20)
    call mesh(1 + steps(19, 19 * ds), sin(steps(119, 119 * dy) - pi), s, wave)
    a = (dy / ds)**2 * s(:, 1) * (s(:, 1) + ds)
    c = (dy / ds)**2 * s(:, 1) * (s(:, 1) - ds)
    b = -(a + c)
    y = 3 * dy**2 * s**4 * wave
    y(1, :) = y(1, :) + a(1) * 8 * ds * wave(1, :)
    y(20, :) = y(20, :) - c(20) * 16 * wave(1, :)
    c(1) = c(1) + a(1)
    a(1) = 0
    c(20) = 0
    call pois(0, 0, 120, 1, 20, a, b, c, 20, y, ierror, w)
    call compare('POIS', largest(y - s**4 * wave), 7.9411e-3_dp, 5, scale=16.0_dp)
  end subroutine

  ! Poisson's equation in x = s^2 and y = t^2. The corner coefficients stay non-zero, as in the manual.
  subroutine stretched_square()
    external :: blktri
    real(wp), allocatable :: s(:, :), t(:, :), y(:, :)
    real(wp) :: am(50), bm(50), cm(50), an(63), bn(63), cn(63)
    integer :: iflg
    call mesh((1 + steps(49, 49.0_wp)) / 51, (1 + steps(62, 62.0_wp)) / 64, s, t)
    call stretched_diagonals(s(:, 1), am, bm, cm)
    call stretched_diagonals(t(1, :), an, bn, cn)
    y = 3.75_wp * s * t * (s**4 + t**4)
    y(50, :) = y(50, :) - cm(50) * t(1, :)**5
    y(:, 63) = y(:, 63) - cn(63) * s(:, 1)**5
    do iflg = 0, 1
      call blktri(iflg, 1, 63, an, bn, cn, 1, 50, am, bm, cm, 50, y, ierror, w)
    end do
    call compare('BLKTRI', largest(y - (s * t)**5), 1.6478e-5_dp, 5)
  end subroutine

  subroutine stretched_diagonals(s, a, b, c)
    real(wp), intent(in) :: s(:)
    real(wp), intent(out) :: a(:), b(:), c(:)
    associate (h => s(1))
      a = 1 / (4 * h**2 * s * (s - h / 2))
      c = 1 / (4 * h**2 * s * (s + h / 2))
    end associate
    b = -(a + c)
  end subroutine

  ! To half a unit of the last printed digit, and the round-off of a solution of size `scale`.
  subroutine compare(name, actual, published, digits, scale)
    character(*), intent(in) :: name
    real(wp), intent(in) :: actual
    real(dp), intent(in) :: published
    integer, intent(in) :: digits
    real(dp), intent(in), optional :: scale
    real(dp) :: noise
    noise = 100 * epsilon(actual)
    if (present(scale)) noise = scale * noise
    context = name
    print '(a, t20, es13.5)', name, actual
    call check_code(ierror, 0)
    call check_near(real(actual, dp), published, 0.5_dp * 10.0_dp**(floor(log10(published)) + 1 - digits) + noise, &
                    'the figure')
  end subroutine

  function steps(n, length)
    integer, intent(in) :: n
    real(wp), intent(in) :: length
    real(wp) :: steps(n + 1)
    integer :: i
    steps = [(length * i / n, i=0, n)]
  end function

  subroutine mesh(first, second, x, y)
    real(wp), intent(in) :: first(:), second(:)
    real(wp), allocatable, intent(out) :: x(:, :), y(:, :)
    x = spread(first, 2, size(second))
    y = spread(second, 1, size(first))
  end subroutine

end module
