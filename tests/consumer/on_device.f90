! Arrays in a GPU's memory, as pointers to what CUDA has allocated.
program on_device
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_int, c_loc, c_ptr, c_size_t, dp => c_double
  use shiftless
  implicit none

  interface
    integer(c_int) function allocate_on_device(address, bytes) bind(c, name='cudaMalloc')
      import :: c_int, c_ptr, c_size_t
      type(c_ptr), intent(out) :: address
      integer(c_size_t), value :: bytes
    end function
    integer(c_int) function copy(to, from, bytes, direction) bind(c, name='cudaMemcpy')
      import :: c_int, c_ptr, c_size_t
      type(c_ptr), value :: to, from
      integer(c_size_t), value :: bytes
      integer(c_int), value :: direction
    end function
  end interface

  integer(c_int), parameter :: to_device = 1, to_host = 2
  ! Two points, their charges, and then their gradients.
  real(dp), target :: numbers(14) = [0, 0, 0, 0, 0, 2, 8, 1, 0, 0, 0, 0, 0, 0]
  integer(c_size_t), parameter :: bytes = 8*size(numbers)
  real(dp), pointer, contiguous :: all(:), points(:, :), gradient(:, :)
  real(dp) :: potential(2)
  type(c_ptr) :: address
  type(shiftless_plan) :: plan

  call succeeds(shiftless_initialize())
  if (allocate_on_device(address, bytes) /= 0) error stop 'no memory'
  if (copy(address, c_loc(numbers), bytes, to_device) /= 0) error stop 'no copy'
  call c_f_pointer(address, all, shape(numbers))
  points(1:3, 1:2) => all(1:6)
  gradient(1:3, 1:2) => all(9:14)

  call succeeds(plan%create(3, shiftless_coulomb, 1e-9_dp))
  call succeeds(plan%set_points(points))
  call succeeds(plan%evaluate(all(7:8), potential, gradient))
  if (copy(c_loc(numbers), address, bytes, to_host) /= 0) error stop 'no copy'
  if (.not. sum(abs(potential - [0.5_dp, 4.0_dp])) < 1e-12_dp) error stop 'wrong potential'
  if (.not. sum(abs(numbers(9:) - [0, 0, 1, 0, 0, -8]/4.0_dp)) < 1e-12_dp) error stop 'wrong gradient'
  call succeeds(plan%destroy())
  call succeeds(shiftless_finalize())

contains

  include 'succeeds.f90'

end program
