! A chain of unit charges over all ranks but the first, which has none.
program on_ranks
  use, intrinsic :: iso_c_binding, only: c_double
  use mpi
  use shiftless
  implicit none
  type(shiftless_plan) :: plan
  real(c_double), allocatable :: points(:, :), charges(:), potential(:)
  real(c_double) :: energy, exact
  integer :: rank, ranks, n, total, i, error

  call MPI_Init(error)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, error)
  call expect(shiftless_initialize(), shiftless_success)
  n = merge(0, 300, rank == 0)
  total = 300*(ranks - 1)
  allocate (points(3, n), potential(n), source=0.0_c_double)
  allocate (charges(n), source=1.0_c_double)
  points(1, :) = [(300*rank + i, i=1, n)]

  call expect(plan%create(3, merge(99, shiftless_coulomb, rank == 1), 1d-6, comm=MPI_COMM_WORLD), &
              shiftless_invalid_argument)
  if (rank == 1) then
    call expect(plan%create(3, shiftless_yukawa, 1d-6, comm=MPI_COMM_WORLD), shiftless_invalid_argument)
  else
    call expect(plan%create(3, shiftless_yukawa, 1d-6, 2d0, comm=MPI_COMM_WORLD), &
                shiftless_invalid_argument)
  end if
  if (index(shiftless_last_error(), 'needs a parameter') == 0) error stop 'the cause is not named'
  call expect(plan%create(3, shiftless_coulomb, 1d-6, comm=MPI_COMM_WORLD), shiftless_success)

  ! What the module or the C interface refuses on one rank is refused on all.
  call expect(plan%set_points(points(:merge(2, 3, rank == 1), :)), shiftless_invalid_argument)
  call expect(plan%set_points(points, periods=[merge(-1d0, 1d4, rank == 1), 0d0, 0d0]), &
              shiftless_invalid_argument)
  if (index(shiftless_last_error(), 'on rank 1') == 0) error stop 'the rank is not named'
  call expect(plan%set_points(points), shiftless_success)
  call expect(plan%evaluate(charges(:n - merge(1, 0, rank == 1)), potential), &
              shiftless_invalid_argument)

  call expect(plan%evaluate(charges, potential), shiftless_success)
  call expect(plan%energy(energy), shiftless_success)
  exact = total*sum([(1.0_c_double/i, i=2, total)])
  if (.not. abs(energy/exact - 1) < 1d-6) error stop 'the energy is wrong'
  call expect(plan%destroy(), shiftless_success)
  call expect(shiftless_finalize(), shiftless_success)
  call MPI_Finalize(error)

contains

  subroutine expect(status, wanted)
    integer, intent(in) :: status, wanted
    if (status /= wanted) error stop 'unexpected status: '//shiftless_last_error()
  end subroutine

end program
