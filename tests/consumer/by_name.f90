! Finds a kernel by its name, asks for double, and takes what no release had. All go through C.
program by_name
  use, intrinsic :: iso_c_binding, only: c_int64_t, c_null_ptr, dp => c_double
  use shiftless
  implicit none
  real(dp) :: pair(3, 2) = reshape([0, 0, 0, 0, 0, 2], [3, 2])
  real(dp) :: potential(2), hessian(3, 3, 2), virial(3, 3), shares(3, 3, 2), one(1)
  integer(c_int64_t), allocatable :: pairs(:, :)
  type(shiftless_plan) :: plan
  integer :: kernel = -1

  call succeeds(shiftless_initialize())
  if (shiftless_find_kernel('gravity', kernel) /= shiftless_invalid_argument) error stop 'found'
  if (index(shiftless_last_error(), 'gravity') == 0) error stop 'no cause'
  call succeeds(shiftless_find_kernel('yukawa', kernel))
  if (kernel /= shiftless_yukawa) error stop 'wrong kernel'
  if (plan%create(3, kernel, 1e-9_dp) /= shiftless_invalid_argument) error stop 'no parameter'
  if (plan%create(3, kernel, 1e-9_dp, 0.0_dp, 2) /= shiftless_invalid_argument) error stop 'precision'

  call succeeds(plan%create(3, kernel, 1e-9_dp, 0.0_dp, precision=shiftless_double))
  call succeeds(plan%set_stream(c_null_ptr))
  call succeeds(plan%set_points(pair))
  call succeeds(plan%evaluate([8.0_dp, 1.0_dp], potential, hessian=hessian, virial=.true.))
  call succeeds(plan%virial(virial))
  if (.not. abs(hessian(3, 3, 2) - 2) + abs(virial(3, 3) - 4) < 1e-12_dp) error stop 'wrong sum'
  call succeeds(plan%evaluate([8.0_dp, 1.0_dp], potential, virial_shares=shares))
  if (.not. all(abs(shares(3, 3, :) - 2) < 1e-12_dp)) error stop 'wrong shares'
  call succeeds(plan%set_active([2]))
  call succeeds(plan%evaluate([8.0_dp, 1.0_dp], one))
  if (.not. abs(one(1) - 4) < 1e-12_dp) error stop 'wrong active row'
  call succeeds(plan%destroy())

  call succeeds(plan%create(3, shiftless_spline, 1e-9_dp, 0.0_dp))
  call succeeds(plan%set_target_softening([1.4_dp]))
  call succeeds(plan%set_points(pair, pair(:, 2:2)))
  call succeeds(plan%evaluate([8.0_dp, 1.0_dp], one))
  if (.not. abs(one(1) - 6) < 1e-12_dp) error stop 'wrong softening of a target'
  call succeeds(plan%pairs_within(1.0_dp, pairs))
  if (size(pairs) /= 2 .or. any(pairs(:, 1) /= [1, 2])) error stop 'wrong pairs'
  call succeeds(plan%destroy())
  call succeeds(shiftless_finalize())

contains

  include 'succeeds.f90'

end program
