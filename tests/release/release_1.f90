! The Fortran interface of release 1. Never edit this file.
program release_1
  use, intrinsic :: iso_c_binding, only: dp => c_double
  use shiftless, only: shiftless_plan, shiftless_initialize, shiftless_finalize, &
    shiftless_last_error, shiftless_success, shiftless_invalid_argument, shiftless_out_of_order, &
    shiftless_out_of_memory, shiftless_failure, shiftless_coulomb, shiftless_log, shiftless_yukawa, &
    shiftless_softened
  implicit none
  real(dp), parameter :: pair(3, 2) = reshape([0, 0, 0, 0, 0, 1], [3, 2])
  real(dp), parameter :: probe(3, 1) = reshape([0, 0, 2], [3, 1])
  real(dp) :: charges(2, 2), dipoles(3, 2), u(2), at_probe(1), g(3, 1), gradients(3, 2, 2), energy
  type(shiftless_plan) :: plan

  if (any([shiftless_success, shiftless_invalid_argument, shiftless_out_of_order, &
           shiftless_out_of_memory, shiftless_failure] /= [0, 1, 2, 3, 4])) error stop 1
  charges = reshape([1, -1, 4, 2], [2, 2])
  dipoles = 5*pair
  call succeed(shiftless_initialize())

  call succeed(plan%create(dimension=3, kernel=shiftless_coulomb, tolerance=1e-3_dp))
  call succeed(plan%prepare())
  call succeed(plan%set_points(sources=pair, targets=probe))
  call succeed(plan%evaluate(charges(:, 2), at_probe, g, dipoles))
  call expect_near(at_probe(1), 9.0_dp)
  call expect_near(g(3, 1), -13.0_dp)
  call succeed(plan%evaluate(dipoles=dipoles, potential=at_probe))
  call expect_near(at_probe(1), 5.0_dp)
  call succeed(plan%set_points(pair, periods=[0.0_dp, 0.0_dp, 2.0_dp]))
  call succeed(plan%evaluate(charges(:, 1), u))
  call expect_near(u(2), 2*log(2.0_dp))

  call succeed(plan%create(3, shiftless_yukawa, 1e-3_dp, parameter=2.0_dp))
  call succeed(plan%set_points(pair))
  call succeed(plan%evaluate(charges=charges, gradient=gradients))
  call expect_near(gradients(3, 1, 2), 6*exp(-2.0_dp))
  call succeed(plan%energy(value=energy, vector=2))
  call expect_near(energy, 8*exp(-2.0_dp))

  call succeed(plan%create(3, shiftless_softened, 1e-3_dp, 0.75_dp))
  call succeed(plan%set_points(pair))
  call succeed(plan%evaluate(charges(:, 1)))
  call succeed(plan%energy(energy))
  call expect_near(energy, -0.8_dp)

  call succeed(plan%create(2, shiftless_log, 1e-3_dp))
  call succeed(plan%set_points(3*pair(2:, :)))
  call succeed(plan%evaluate(charges(:, 1), u))
  call expect_near(u(1), log(3.0_dp))

  call succeed(plan%destroy())
  call succeed(shiftless_finalize())

contains

  subroutine succeed(status)
    integer, intent(in) :: status
    if (status == shiftless_success) return
    print *, shiftless_last_error()
    error stop 1
  end subroutine

  subroutine expect_near(value, exact)
    real(dp), intent(in) :: value, exact
    if (abs(value/exact - 1) < 1e-3_dp) return
    print *, value, 'should be', exact
    error stop 1
  end subroutine
end program
