! Two charge vectors on a ring, seen from its axis, from Fortran.
program from_fortran
  use, intrinsic :: iso_c_binding, only: dp => c_double
  use shiftless
  implicit none
  integer, parameter :: n = 1000
  real(dp) :: ring(3, n), charges(n, 2), probe(3, 1), potential(1, 2), gradient(3, 1, 2)
  real(dp) :: ions(3, 2), lattice(3, 3), madelung(2), virial(3, 3)
  type(shiftless_plan) :: plan
  integer :: i

  do i = 1, n
    ring(:, i) = [3*cos(real(i, dp)), 3*sin(real(i, dp)), 0.0_dp]
    charges(i, :) = [1.0_dp, -2.0_dp]/n
  end do
  probe(:, 1) = [0, 0, 4]

  call expect(shiftless_initialize(), shiftless_success)
  call expect(plan%create(3, shiftless_coulomb, 1e-9_dp), shiftless_success)
  call expect(plan%set_points(ring, probe), shiftless_success)
  call expect(plan%evaluate(charges(2:, :), potential), shiftless_invalid_argument)
  if (index(shiftless_last_error(), 'charges does not have the shape') == 0) error stop 1
  call expect(plan%evaluate(charges, potential, gradient), shiftless_success)

  ! A sheet of rock salt in its primitive cell, whose first vector is open.
  ions = reshape([0, 0, 0, 1, 0, 0], [3, 2])
  lattice = reshape([0, 0, 5, 1, 1, 0, 1, -1, 0], [3, 3])
  call expect(plan%set_points(ions, vectors=lattice, periodic=[.false., .true., .true.]), &
              shiftless_success)
  call expect(plan%evaluate([1.0_dp, -1.0_dp], madelung), shiftless_success)
  if (.not. abs(madelung(2) - 1.6155426267128247_dp) < 1e-9_dp) error stop 1

  ! One of the four neighbours is excluded. The trace of the virial is the energy.
  call expect(plan%set_exclusions(reshape([1, 2], [2, 1])), shiftless_success)
  call expect(plan%evaluate([1.0_dp, -1.0_dp], madelung, virial=.true.), shiftless_success)
  call expect(plan%virial(virial), shiftless_success)
  if (.not. abs(virial(1, 1) + virial(2, 2) + 0.6155426267128247_dp) < 1e-8_dp) error stop 1
  call expect(plan%destroy(), shiftless_success)
  call expect(shiftless_finalize(), shiftless_success)

  print *, potential, gradient(3, 1, :)
  if (.not. all(abs(potential(1, :) - [1, -2]/5.0_dp) < 1e-9_dp)) error stop 1
  if (.not. all(abs(gradient(3, 1, :) + [4, -8]/125.0_dp) < 1e-9_dp)) error stop 1

contains

  subroutine expect(status, expected)
    integer, intent(in) :: status, expected
    if (status == expected) return
    print *, shiftless_last_error()
    error stop 1
  end subroutine
end program
