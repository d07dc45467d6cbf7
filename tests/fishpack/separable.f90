! SEPELI and SEPX4: FISHPACK's published sample errors, the order of accuracy for every pair of codes, and IERROR.
module separable
  use samples, only: compare
  use support
  implicit none
  private
  public :: test_separable

  ! The arguments of a call on the unit square. With `plain_y` it goes to SEPX4.
  type request
    logical :: plain_y = .false.
    integer :: order = 2, m = 32, n = 32, mbdcnd = 3, nbdcnd = 1, idmn = 82, intl = 0
    real(wp) :: b = 1, alpha(2, 2) = 1
  end type

  ! Which equation the coefficient routines give.
  integer, parameter :: sample = 1, waves = 2, waves_without_u = 3, hyperbolic = 4, infinite_at_zero = 5
  integer :: equation, ierror
  ! A drift round both of two periodic indices is refused.
  logical :: periodic_y
  real(wp) :: exact(0:81, 0:80), grhs(0:81, 0:80), usol(0:81, 0:80), pertrb

contains

  subroutine test_separable()
    integer :: i, j
    equation = sample
    call test_sample('SEPELI', request(), 9.78910e-5_dp, 6)
    call test_sample('SEPELI, order 4', request(order=4), 1.47351e-6_dp, 6)
    call test_sample('SEPX4', request(plain_y=.true.), 1.5985e-4_dp, 5)
    call test_sample('SEPX4, order 4', request(plain_y=.true., order=4), 1.85749e-6_dp, 6)
    equation = waves
    do j = 0, 4
      do i = 0, 4
        call test_orders(request(mbdcnd=i, nbdcnd=j, alpha=reshape([-1, 2, -3, 1], [2, 2])))
        call test_orders(request(plain_y=.true., mbdcnd=i, nbdcnd=j, alpha=reshape([0, 2, 0, 0], [2, 2])))
      end do
    end do
    call test_singular()
    call test_refusals()
  end subroutine

  subroutine test_sample(name, r, published, digits)
    character(*), intent(in) :: name
    type(request), intent(in) :: r
    real(dp), intent(in) :: published
    integer, intent(in) :: digits
    call solve(r)
    call check_code(ierror, 0)
    call compare(name, largest(usol(:32, :32) / exact(:32, :32) - 1), published, digits)
  end subroutine

  ! The error stays below a multiple of h^order. Its ratio between two grids would be no test, as terms of different
  ! order cancel on some.
  subroutine test_orders(codes)
    type(request), intent(in) :: codes
    type(request) :: r
    integer :: order, level
    r = codes
    do order = 2, 4, 2
      do level = 1, 4, 3
        r%order = order
        r%m = 20 * level
        r%n = 18 * level
        call solve(r)
        call check_code(ierror, 0)
        call check_near(real(largest(usol(:r%m, :r%n) - exact(:r%m, :r%n)), dp), 0.0_dp, &
                        (2 * pi / r%n)**order / 2 + round_off, 'the error')
      end do
    end do
  end subroutine

  subroutine test_singular()
    integer :: code
    equation = waves_without_u
    do code = 0, 3, 3
      call solve(request(order=4, m=40, n=40, mbdcnd=3, nbdcnd=code, alpha=0), excess=0.25_wp)
      call check_code(ierror, 0)
      call check_near(real(pertrb, dp), 0.25_dp, 5e-3_dp, 'PERTRB')
      usol = usol - exact
      call check(all(usol(:40, :40) - minval(usol(:40, :40)) < 2e-3), 'u is wrong')
    end do
  end subroutine

  subroutine test_refusals()
    equation = infinite_at_zero
    call solve(request(mbdcnd=1))
    call check_code(ierror, 0)
    equation = waves
    call refuse(1, request(b=0))
    call refuse(2, request(mbdcnd=5, n=4))
    call refuse(3, request(nbdcnd=-1))
    call refuse(5, request(idmn=6))
    call refuse(6, request(idmn=32))
    call refuse(6, request(m=5, plain_y=.true.))
    call refuse(7, request(n=4))
    call refuse(8, request(order=3))
    call refuse(9, request(intl=2))
    call solve(request(order=4), excess=unset())
    call check_code(ierror, 105)
    call check(usol(5, 5) /= usol(5, 5) .and. usol(5, 0) == exact(5, 0), 'USOL has changed')
    equation = hyperbolic
    call refuse(10, request())
    call refuse(10, request(plain_y=.true.))
  end subroutine

  subroutine refuse(code, r)
    integer, intent(in) :: code
    type(request), intent(in) :: r
    call solve(r)
    call check_code(ierror, code)
  end subroutine

  ! Whatever the routine has no need to read is NaN.
  subroutine solve(r, excess)
    type(request), intent(in) :: r
    real(wp), intent(in), optional :: excess
    external :: sepeli, sepx4
    real(wp) :: bd(0:81, 2, 2), w(1), alpha(2, 2), x(0:2), y(0:2), cx(3), cy(3), constant
    logical :: given(2, 2), mixed(2, 2), on(2, 2)
    integer :: i, j, side
    write (context, '(a, l2, a, i2, a, 2i3)') 'SEPX4?', r%plain_y, ' order', r%order, ' codes', r%mbdcnd, r%nbdcnd
    given = reshape([any(r%mbdcnd == [1, 2]), any(r%mbdcnd == [1, 4]), &
                     any(r%nbdcnd == [1, 2]), any(r%nbdcnd == [1, 4])], [2, 2])
    mixed = .not. given .and. spread([r%mbdcnd, r%nbdcnd] /= 0, 1, 2)
    alpha = merge(r%alpha, unset(), mixed)
    constant = merge(1, 0, equation == sample)
    periodic_y = r%nbdcnd == 0
    grhs = unset()
    usol = unset()
    bd = unset()
    do j = 0, r%n
      do i = 0, r%m
        x = factor(real(i, wp) / r%m, 0.3_wp)
        y = factor(real(j, wp) / r%n, 1.1_wp)
        exact(i, j) = x(0) * y(0) + constant
        on = reshape([i == 0, i == r%m, j == 0, j == r%n], [2, 2])
        if (any(on .and. given)) then
          usol(i, j) = exact(i, j)
          cycle
        end if
        call cofx(real(i, wp) / r%m, cx(1), cx(2), cx(3))
        cy = [1, 0, 0]
        if (.not. r%plain_y) call cofy(real(j, wp) / r%n, cy(1), cy(2), cy(3))
        grhs(i, j) = (cx(1) * x(2) + cx(2) * x(1)) * y(0) + (cy(1) * y(2) + cy(2) * y(1)) * x(0) &
                     + (cx(3) + cy(3)) * exact(i, j)
        do side = 1, 2
          if (on(side, 1)) bd(j, side, 1) = x(1) * y(0) + alpha(side, 1) * exact(i, j)
          if (on(side, 2)) bd(i, side, 2) = x(0) * y(1) + alpha(side, 2) * exact(i, j)
        end do
      end do
    end do
    if (present(excess)) grhs = grhs + excess
    if (r%plain_y) then
      call sepx4(r%order, 0.0_wp, r%b, r%m, r%mbdcnd, bd(:, 1, 1), alpha(1, 1), bd(:, 2, 1), alpha(2, 1), 0.0_wp, &
                 1.0_wp, r%n, r%nbdcnd, bd(:, 1, 2), bd(:, 2, 2), cofx, grhs, usol, r%idmn, w, pertrb, ierror)
    else
      call sepeli(r%intl, r%order, 0.0_wp, r%b, r%m, r%mbdcnd, bd(:, 1, 1), alpha(1, 1), bd(:, 2, 1), alpha(2, 1), &
                  0.0_wp, 1.0_wp, r%n, r%nbdcnd, bd(:, 1, 2), alpha(1, 2), bd(:, 2, 2), alpha(2, 2), cofx, cofy, grhs, &
                  usol, r%idmn, w, pertrb, ierror)
    end if
  end subroutine

  ! The solution's factor along one axis, with its first two derivatives.
  function factor(x, phase)
    real(wp), intent(in) :: x, phase
    real(wp) :: factor(0:2)
    factor = [sin(2 * pi * x + phase), 2 * pi * cos(2 * pi * x + phase), -4 * pi**2 * sin(2 * pi * x + phase)]
    if (equation == sample) factor = [x**3, 3 * x**2, 6 * x]
  end function

  subroutine cofx(x, a, b, c)
    real(wp), intent(in) :: x
    real(wp), intent(out) :: a, b, c
    a = 2 + sin(2 * pi * x)
    b = 1.5_wp
    c = merge(0, -9, equation == waves_without_u)
    if (equation == hyperbolic) a = x - 0.7_wp
    if (equation == infinite_at_zero) b = 1 / x
    if (equation /= sample) return
    a = (x + 1)**2
    b = 2 * (x + 1)
    c = -x
  end subroutine

  subroutine cofy(y, a, b, c)
    real(wp), intent(in) :: y
    real(wp), intent(out) :: a, b, c
    a = merge(exp(y), 2 + cos(2 * pi * y), equation == sample)
    b = merge(0.0_wp, sin(2 * pi * y), equation == sample .or. periodic_y)
    c = merge(-y, 0.0_wp, equation == sample)
  end subroutine

end module
