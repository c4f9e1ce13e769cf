! A loaded string above a flat floor, through the C interface: -u'' + load >= 0 _|_ u >= -depth on
! (0, 1), with u = 0 at both ends.

! The part of orthant.h that this program uses.
module orthant
  use, intrinsic :: iso_c_binding
  implicit none

  interface
    integer(c_int) function orthant_function_callbacks(n, starts, rows, values, jacobian, user, f) &
        bind(c)
      import
      integer(c_int), value :: n
      integer(c_int), intent(in) :: starts(*), rows(*)
      type(c_funptr), value :: values, jacobian
      type(c_ptr), value :: user
      type(c_ptr), intent(out) :: f
    end function

    integer(c_int) function orthant_solver_create(f, g, solver) bind(c)
      import
      type(c_ptr), value :: f, g
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int) function orthant_set_bounds(solver, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in) :: lower(*), upper(*)
    end function

    integer(c_int) function orthant_set_option(solver, name, text) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*), text(*)
    end function

    integer(c_int) function orthant_solve(solver, start, x) bind(c)
      import
      type(c_ptr), value :: solver, start
      real(c_double), intent(out) :: x(*)
    end function

    subroutine orthant_function_free(f) bind(c)
      import
      type(c_ptr), value :: f
    end subroutine

    subroutine orthant_solver_free(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    type(c_ptr) function orthant_last_error() bind(c)
      import
    end function

    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  ! Stops the program with Orthant's message, unless the code is ORTHANT_OK.
  subroutine check(code)
    integer(c_int), intent(in) :: code
    character(kind=c_char), pointer :: message(:)
    if (code == 0) return
    call c_f_pointer(orthant_last_error(), message, [strlen(orthant_last_error())])
    print '(*(a))', message
    error stop 1
  end subroutine
end module

module string_model
  use, intrinsic :: iso_c_binding
  implicit none

contains

  integer(c_int) function force(n, u, f, user) bind(c)
    integer(c_int), value :: n
    real(c_double), intent(in) :: u(n)
    real(c_double), intent(out) :: f(n)
    type(c_ptr), value :: user
    real(c_double), pointer :: load
    call c_f_pointer(user, load)
    f = 2 * u - eoshift(u, -1) - eoshift(u, 1) + load / (n + 1)**2
    force = 0
  end function

  ! Column by column, the tridiagonal matrix reads 2, -1; -1, 2, -1; ...; -1, 2.
  integer(c_int) function stiffness(n, u, entries, user) bind(c)
    integer(c_int), value :: n
    real(c_double), intent(in) :: u(n)
    real(c_double), intent(out) :: entries(3 * n - 2)
    type(c_ptr), value :: user
    entries = -1
    entries(1::3) = 2
    stiffness = 0
  end function
end module

program string
  use orthant
  use string_model
  implicit none

  integer(c_int), parameter :: n = 99
  real(c_double), parameter :: depth = 0.25_c_double
  real(c_double), target :: load = 8
  integer(c_int) :: starts(n + 1), rows(3 * n - 2), i, j
  real(c_double) :: u(n), exact(n), t(n)
  type(c_ptr) :: f, solver

  ! starts(1) = 1 says that entries and rows are counted from 1.
  starts(1) = 1
  do j = 1, n
    starts(j + 1) = starts(j) + min(j + 1, n) - max(j - 1, 1) + 1
    rows(starts(j):starts(j + 1) - 1) = [(i, i=max(j - 1, 1), min(j + 1, n))]
  end do

  call check(orthant_function_callbacks(n, starts, rows, c_funloc(force), c_funloc(stiffness), &
                                        c_loc(load), f))
  call check(orthant_solver_create(f, c_null_ptr, solver))
  call check(orthant_set_bounds(solver, spread(-depth, 1, n), spread(huge(depth), 1, n)))
  call check(orthant_set_option(solver, "tolerance"//c_null_char, "1e-12"//c_null_char))
  call check(orthant_solve(solver, c_null_ptr, u))
  call orthant_solver_free(solver)
  call orthant_function_free(f)

  ! Two parabolas touch the floor at 1/4 and 3/4, and differences are exact for them.
  t = [(real(i, c_double) / (n + 1), i=1, n)]
  exact = load / 2 * max(abs(t - 0.5_c_double) - 0.25_c_double, 0.0_c_double)**2 - depth
  print '(a, es8.1)', "largest error:", maxval(abs(u - exact))
  if (maxval(abs(u - exact)) > 1e-8_c_double) error stop 1
end program
