! What release 2 added to the Fortran module. Never edit this file.
program release_2
  use, intrinsic :: iso_c_binding, only: dp => c_double
  use shiftless
  implicit none
  real(dp), parameter :: pi = acos(-1.0_dp)
  real(dp) :: source(3, 1) = 0, probe(3, 1) = reshape([0, 0, 2], [3, 1])
  real(dp) :: scalar(1), vector(3, 1), hessian(3, 3, 1)
  real(dp) :: chain(3, 2) = reshape([0, 0, 0, 0, 0, 1], [3, 2]), energy, tensor(3, 3)
  real(dp) :: vectors(3, 3) = reshape([0, 0, 2, 1, 0, 0, 0, 1, 0], [3, 3])
  complex(dp) :: wave(1), slope(3, 1)
  type(shiftless_plan) :: plan

  call succeeds(shiftless_initialize())
  call succeeds(plan%create(3, shiftless_coulomb, 1e-9_dp))
  call succeeds(plan%set_points(source, probe))
  call succeeds(plan%evaluate([8.0_dp], scalar, hessian=hessian))
  call expect([hessian(1, 1, 1), hessian(3, 3, 1)], [-1.0_dp, 2.0_dp])

  call succeeds(plan%create(3, shiftless_spline, 1e-9_dp))
  call succeeds(plan%set_softening([8.0_dp]))
  call succeeds(plan%set_points(source, probe))
  call succeeds(plan%evaluate([8.0_dp], scalar))
  call expect(scalar, [2.8_dp - 1/3.0_dp + 9.6_dp/256 - 6.4_dp/1024])

  call succeeds(plan%create(3, shiftless_helmholtz, 1e-9_dp, pi/4))
  call succeeds(plan%set_points(source, probe))
  call succeeds(plan%evaluate_waves([(8.0_dp, 0.0_dp)], wave, slope))
  call expect([aimag(wave), real(slope(3, :)), aimag(slope(3, :))], [4.0_dp, -pi, -2.0_dp])

  call succeeds(plan%create(3, shiftless_stokes, 1e-9_dp))
  call succeeds(plan%set_points(source, probe))
  call succeeds(plan%evaluate_flow(reshape([8.0_dp, 0.0_dp, 8.0_dp], [3, 1]), velocity=vector, pressure=scalar))
  call expect([vector(:, 1), scalar], [0.5_dp, 0.0_dp, 1.0_dp, 0.5_dp]/pi)
  vector(:, 1) = [0, 0, 8]
  call succeeds(plan%evaluate_flow(stresslets=vector, normals=vector, pressure=scalar))
  call expect(scalar, [-8/pi])

  call succeeds(plan%create(3, shiftless_coulomb, 1e-11_dp))
  call succeeds(plan%set_points(chain, vectors=vectors, periodic=[.true., .false., .false.]))
  call succeeds(plan%set_exclusions(reshape([1, 2], [2, 1]), scales=0.25_dp))
  call succeeds(plan%evaluate([1.0_dp, -1.0_dp], virial=.true.))
  call succeeds(plan%energy(energy))
  call succeeds(plan%virial(tensor, vector=1))
  call expect([energy, tensor(3, 3)], [1, 1]*(0.75_dp - 2*log(2.0_dp)))
  call succeeds(plan%destroy())
  call succeeds(shiftless_finalize())

contains

  subroutine succeeds(status)
    integer, intent(in) :: status
    if (status == shiftless_success) return
    print *, shiftless_last_error()
    error stop 1
  end subroutine

  subroutine expect(values, exact)
    real(dp), intent(in) :: values(:), exact(:)
    if (all(abs(values - exact) < 1e-9_dp)) return
    print *, values, ' are not ', exact
    error stop 1
  end subroutine
end program
