! The Fortran interface, over the C one. See docs/bindings.md.
module shiftless
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: shiftless_plan, shiftless_initialize, shiftless_finalize, shiftless_last_error
  public :: shiftless_find_kernel

  integer, parameter, public :: shiftless_success = 0, shiftless_invalid_argument = 1, &
    shiftless_out_of_order = 2, shiftless_out_of_memory = 3, shiftless_failure = 4
  integer, parameter, public :: shiftless_coulomb = 0, shiftless_log = 1, shiftless_yukawa = 2, &
    shiftless_softened = 3, shiftless_spline = 4, shiftless_helmholtz = 5, shiftless_stokes = 6, &
    shiftless_gaussian = 7
  integer, parameter, public :: shiftless_mixed = 0, shiftless_double = 1

  ! Each function returns a status.
  type :: shiftless_plan
    private
    type(c_ptr) :: handle = c_null_ptr
    integer(c_int64_t) :: dimension = 0, sources = 0, targets = 0, active = -1
    logical :: is_complex = .false.
  contains
    procedure :: create, destroy, prepare, set_stream, set_points, set_softening, set_exclusions
    procedure :: set_target_softening, set_active, pairs_within
    procedure :: evaluate, evaluate_waves, evaluate_flow, energy, virial
  end type

  ! What the arrays of one call have shown so far.
  type :: arrays
    integer(c_int) :: vectors = 1, status = shiftless_success
    logical :: is_first = .true.
  end type

  ! Each by itself: gfortran 12 passes arguments wrongly through a shared abstract interface.
  interface
    integer(c_int) function c_initialize() bind(c, name='shiftless_initialize')
      import
    end function
    integer(c_int) function c_finalize() bind(c, name='shiftless_finalize')
      import
    end function
    type(c_ptr) function c_last_error() bind(c, name='shiftless_last_error')
      import
    end function
    integer(c_int) function c_refuse(message) bind(c, name='shiftless_detail_refuse')
      import
      character(kind=c_char), intent(in) :: message(*)
    end function
    integer(c_int) function c_share_refusal(plan) bind(c, name='shiftless_detail_share_refusal')
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function c_refuse_to_create(comm) bind(c, name='shiftless_detail_refuse_to_create')
      import
      integer(c_int), value :: comm
    end function
    integer(c_int) function shiftless_set_stream(plan, stream) bind(c)
      import
      type(c_ptr), value :: plan, stream
    end function
    integer(c_int) function c_parts(plan) bind(c, name='shiftless_detail_parts')
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function c_needs_parameter(kernel) bind(c, name='shiftless_detail_needs_parameter')
      import
      integer(c_int), value :: kernel
    end function
    integer(c_int) function c_find_kernel(name, kernel) bind(c, name='shiftless_find_kernel')
      import
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), intent(inout) :: kernel
    end function
    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
    integer(c_int) function shiftless_create_with_precision(plan, dimension, kernel, parameter, &
                                                            tolerance, precision) bind(c)
      import
      type(c_ptr), intent(inout) :: plan
      integer(c_int), value :: dimension, kernel, precision
      real(c_double), value :: parameter, tolerance
    end function
    integer(c_int) function shiftless_create_distributed(plan, communicator, dimension, kernel, &
                                                         parameter, tolerance, precision) bind(c)
      import
      type(c_ptr), intent(inout) :: plan
      integer(c_int), value :: communicator, dimension, kernel, precision
      real(c_double), value :: parameter, tolerance
    end function
    integer(c_int) function shiftless_destroy(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function shiftless_prepare(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function shiftless_set_points(plan, n, sources, m, targets, periods) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int64_t), value :: n, m
      real(c_double), intent(in) :: sources(*)
      real(c_double), intent(in), optional :: targets(*), periods(*)
    end function
    integer(c_int) function shiftless_set_points_triclinic(plan, n, sources, m, targets, vectors, &
                                                           periodic) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int64_t), value :: n, m
      real(c_double), intent(in) :: sources(*), vectors(*)
      real(c_double), intent(in), optional :: targets(*)
      integer(c_int), intent(in) :: periodic(*)
    end function
    integer(c_int) function shiftless_set_exclusions(plan, m, pairs, scales) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int64_t), value :: m
      integer(c_int64_t), intent(in) :: pairs(*)
      real(c_double), intent(in) :: scales(*)
    end function
    integer(c_int) function shiftless_evaluate_with_hessian_and_virial(plan, vectors, charges, &
        dipoles, potential, gradient, hessian) bind(c)
      import
      type(c_ptr), value :: plan, charges, dipoles, potential, gradient, hessian
      integer(c_int), value :: vectors
    end function
    integer(c_int) function shiftless_evaluate_with_hessian(plan, vectors, charges, dipoles, &
                                                            potential, gradient, hessian) bind(c)
      import
      type(c_ptr), value :: plan, charges, dipoles, potential, gradient, hessian
      integer(c_int), value :: vectors
    end function
    integer(c_int) function shiftless_evaluate_with_virial_shares(plan, vectors, charges, potential, &
                                                                  gradient, shares) bind(c)
      import
      type(c_ptr), value :: plan, charges, potential, gradient, shares
      integer(c_int), value :: vectors
    end function
    integer(c_int) function shiftless_evaluate_flow(plan, vectors, forces, stresslets, normals, &
                                                    velocity, pressure) bind(c)
      import
      type(c_ptr), value :: plan, forces, stresslets, normals, velocity, pressure
      integer(c_int), value :: vectors
    end function
    integer(c_int) function shiftless_set_softening(plan, n, lengths) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: lengths(*)
    end function
    integer(c_int) function shiftless_set_target_softening(plan, n, lengths) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int64_t), value :: n
      real(c_double), intent(in), optional :: lengths(*)
    end function
    integer(c_int) function shiftless_set_active(plan, m, indices) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int64_t), value :: m
      integer(c_int64_t), intent(in), optional :: indices(*)
    end function
    integer(c_int) function shiftless_pairs_within(plan, radius, m, pairs) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), value :: radius
      integer(c_int64_t), intent(out) :: m
      type(c_ptr), intent(out) :: pairs
    end function
    integer(c_int) function shiftless_virial(plan, vector, virial) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: vector
      real(c_double), intent(inout) :: virial(*)
    end function
    integer(c_int) function shiftless_energy(plan, vector, energy) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: vector
      real(c_double), intent(inout) :: energy
    end function
  end interface

contains

  ! The number of a kernel, by the name that the command has for it.
  integer function shiftless_find_kernel(name, kernel) result(status)
    character(*), intent(in) :: name
    integer, intent(inout) :: kernel
    integer(c_int) :: found
    found = 0
    status = c_find_kernel(trim(name)//c_null_char, found)
    if (status == shiftless_success) kernel = found
  end function

  ! Every status is a default integer, whatever its width.
  integer function shiftless_initialize()
    shiftless_initialize = c_initialize()
  end function

  integer function shiftless_finalize()
    shiftless_finalize = c_finalize()
  end function

  function shiftless_last_error() result(message)
    character(:), allocatable :: message
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(c_last_error(), letters, [strlen(c_last_error())])
    allocate (character(size(letters)) :: message)
    if (size(letters) > 0) message = transfer(letters, message)
  end function

  ! With the integer handle of a communicator, the plan is distributed over its ranks.
  integer function create(self, dimension, kernel, tolerance, parameter, precision, comm) &
    result(status)
    class(shiftless_plan), intent(inout) :: self
    integer, intent(in) :: dimension, kernel
    real(c_double), intent(in) :: tolerance
    real(c_double), intent(in), optional :: parameter
    integer, intent(in), optional :: precision, comm
    real(c_double) :: value
    integer(c_int) :: chosen
    status = self%destroy()
    if (status /= shiftless_success) return
    self%dimension = dimension
    self%active = -1
    value = 0
    chosen = shiftless_mixed
    if (present(precision)) chosen = int(precision, c_int)
    if (present(parameter)) then
      value = parameter
    else if (c_needs_parameter(int(kernel, c_int)) /= 0) then
      status = c_refuse('this kernel needs a parameter'//c_null_char)
      if (present(comm)) status = c_refuse_to_create(int(comm, c_int))
      return
    end if
    if (present(comm)) then
      status = shiftless_create_distributed(self%handle, int(comm, c_int), int(dimension, c_int), &
                                            int(kernel, c_int), value, tolerance, chosen)
    else
      status = shiftless_create_with_precision(self%handle, int(dimension, c_int), &
                                               int(kernel, c_int), value, tolerance, chosen)
    end if
    if (status == shiftless_success) self%is_complex = c_parts(self%handle) == 2
  end function

  integer function destroy(self) result(status)
    class(shiftless_plan), intent(inout) :: self
    status = shiftless_destroy(self%handle)
    if (status == shiftless_success) self%handle = c_null_ptr
  end function

  integer function prepare(self) result(status)
    class(shiftless_plan), intent(inout) :: self
    status = shiftless_prepare(self%handle)
  end function

  ! For arrays on a GPU: the stream whose work each later call waits for.
  integer function set_stream(self, stream) result(status)
    class(shiftless_plan), intent(inout) :: self
    type(c_ptr), intent(in) :: stream
    status = shiftless_set_stream(self%handle, stream)
  end function

  ! Points are (dimension, n). A period of zero leaves that axis open. A cell of any shape has
  ! its lattice vectors in the columns of `vectors` instead.
  integer function set_points(self, sources, targets, periods, vectors, periodic) result(status)
    class(shiftless_plan), intent(inout) :: self
    real(c_double), intent(in), contiguous :: sources(:, :)
    real(c_double), intent(in), contiguous, optional :: targets(:, :), periods(:), vectors(:, :)
    logical, intent(in), optional :: periodic(:)
    integer(c_int) :: flags(3)
    integer(c_int64_t) :: n, m
    logical :: fits
    n = size(sources, 2, c_int64_t)
    m = 0
    fits = size(sources, 1, c_int64_t) == self%dimension
    if (present(targets)) m = size(targets, 2, c_int64_t)
    if (present(targets)) fits = fits .and. size(targets, 1, c_int64_t) == self%dimension
    if (present(periods)) fits = fits .and. size(periods) == self%dimension
    if (present(vectors)) fits = fits .and. all(shape(vectors) == self%dimension)
    if (present(periodic)) fits = fits .and. size(periodic) == self%dimension
    if (.not. fits) then
      status = refuse_on_all(self, 'sources, targets and the cell must have one row for each '// &
                             'dimension of a plan that has been created')
    else if (present(vectors) .and. .not. present(periods)) then
      flags = 1
      if (present(periodic)) flags(:size(periodic)) = merge(1_c_int, 0_c_int, periodic)
      status = shiftless_set_points_triclinic(self%handle, n, sources, m, targets, vectors, flags)
    else if (present(vectors) .or. present(periodic)) then
      status = refuse_on_all(self, 'a cell is either periods, or vectors and perhaps periodic')
    else
      status = shiftless_set_points(self%handle, n, sources, m, targets, periods)
    end if
    if (status /= shiftless_success) return
    self%sources = n
    self%targets = merge(m, n, present(targets))
  end function

  ! For a spline: a length for each source. Set the points next.
  integer function set_softening(self, lengths) result(status)
    class(shiftless_plan), intent(inout) :: self
    real(c_double), intent(in), contiguous :: lengths(:)
    status = shiftless_set_softening(self%handle, size(lengths, kind=c_int64_t), lengths)
  end function

  ! The same for separate targets, which have none if the lengths are absent.
  integer function set_target_softening(self, lengths) result(status)
    class(shiftless_plan), intent(inout) :: self
    real(c_double), intent(in), contiguous, optional :: lengths(:)
    integer(c_int64_t) :: m
    m = 0
    if (present(lengths)) m = size(lengths, kind=c_int64_t)
    status = shiftless_set_target_softening(self%handle, m, lengths)
  end function

  ! Makes these sources, counted from one, the only targets; without them, all are. Results then have
  ! a row for each. Messages count from zero.
  integer function set_active(self, indices) result(status)
    class(shiftless_plan), intent(inout) :: self
    integer, intent(in), optional :: indices(:)
    integer(c_int64_t) :: m
    if (present(indices)) then
      m = size(indices, kind=c_int64_t)
      status = shiftless_set_active(self%handle, m, int(indices, c_int64_t) - 1)
    else
      m = -1
      status = shiftless_set_active(self%handle, m)
    end if
    if (status == shiftless_success) self%active = m
  end function

  ! Each target and source that are at most this far apart: (2, m), counted from one.
  integer function pairs_within(self, radius, pairs) result(status)
    class(shiftless_plan), intent(inout) :: self
    real(c_double), intent(in) :: radius
    integer(c_int64_t), allocatable, intent(inout) :: pairs(:, :)
    integer(c_int64_t), pointer :: found(:, :)
    integer(c_int64_t) :: m
    type(c_ptr) :: address
    status = shiftless_pairs_within(self%handle, radius, m, address)
    if (status /= shiftless_success) return
    if (allocated(pairs)) deallocate (pairs)
    allocate (pairs(2, m))
    if (m == 0) return
    call c_f_pointer(address, found, shape(pairs, c_int64_t))
    pairs = found + 1
  end function

  ! Of the results.
  integer(c_int64_t) function rows(self)
    class(shiftless_plan), intent(in) :: self
    rows = merge(self%targets, self%active, self%active < 0)
  end function

  ! Pairs are (2, m), counted from one; messages count from zero. Scales are one number or (m),
  ! and zero if they are absent.
  integer function set_exclusions(self, pairs, scales) result(status)
    class(shiftless_plan), intent(inout) :: self
    integer, intent(in) :: pairs(:, :)
    real(c_double), intent(in), contiguous, target, optional :: scales(..)
    real(c_double), allocatable :: factors(:)
    real(c_double), pointer :: given(:)
    integer(c_int64_t) :: m
    logical :: fits
    m = size(pairs, 2, c_int64_t)
    fits = size(pairs, 1, c_int64_t) == 2
    if (present(scales)) fits = fits .and. (rank(scales) == 0 .or. &
                                            (rank(scales) == 1 .and. size(scales, kind=c_int64_t) == m))
    if (.not. fits) then
      status = refuse_on_all(self, 'pairs must be (2, m), and scales one number or (m)')
      return
    end if
    allocate (factors(m), source=0.0_c_double)
    if (present(scales) .and. m > 0) then
      call c_f_pointer(c_loc(scales), given, [size(scales, kind=c_int64_t)])
      factors = reshape(given, [m], pad=given)
    end if
    status = shiftless_set_exclusions(self%handle, m, int(pairs, c_int64_t) - 1, factors)
  end function

  ! Charges and potential are (n) or (n, vectors); dipoles and gradient have the dimension first,
  ! and the Hessian and the shares of the virial have it twice.
  integer function evaluate(self, charges, potential, gradient, dipoles, virial, hessian, &
                            virial_shares) result(status)
    class(shiftless_plan), intent(inout) :: self
    real(c_double), intent(in), contiguous, target, optional :: charges(..), dipoles(..)
    real(c_double), intent(inout), contiguous, target, optional :: potential(..), gradient(..), &
      hessian(..), virial_shares(..)
    logical, intent(in), optional :: virial
    type(arrays) :: seen
    type(c_ptr) :: q, p, u, g, h, w
    logical :: with_virial
    with_virial = .false.
    if (present(virial)) with_virial = virial
    if (self%is_complex) seen%status = c_refuse('this kernel needs evaluate_waves'//c_null_char)
    q = address(seen, 'charges', [self%sources], charges)
    p = address(seen, 'dipoles', [self%dimension, self%sources], dipoles)
    u = address(seen, 'potential', [rows(self)], potential)
    g = address(seen, 'gradient', [self%dimension, rows(self)], gradient)
    h = address(seen, 'hessian', [self%dimension, self%dimension, rows(self)], hessian)
    w = address(seen, 'virial_shares', [self%dimension, self%dimension, rows(self)], virial_shares)
    if (present(virial_shares) .and. (present(dipoles) .or. present(hessian))) &
      seen%status = c_refuse('virial_shares takes neither dipoles nor hessian'//c_null_char)
    status = shared(self, seen%status)
    if (status /= shiftless_success) return
    if (present(virial_shares)) then
      status = shiftless_evaluate_with_virial_shares(self%handle, seen%vectors, q, u, g, w)
    else if (with_virial) then
      status = shiftless_evaluate_with_hessian_and_virial(self%handle, seen%vectors, q, p, u, g, h)
    else
      status = shiftless_evaluate_with_hessian(self%handle, seen%vectors, q, p, u, g, h)
    end if
  end function

  ! The same for Helmholtz.
  integer function evaluate_waves(self, charges, potential, gradient, dipoles) result(status)
    class(shiftless_plan), intent(inout) :: self
    complex(c_double_complex), intent(in), contiguous, target, optional :: charges(..), dipoles(..)
    complex(c_double_complex), intent(inout), contiguous, target, optional :: potential(..), &
      gradient(..)
    type(arrays) :: seen
    type(c_ptr) :: q, p, u, g
    if (.not. self%is_complex) seen%status = c_refuse('waves need the Helmholtz kernel'//c_null_char)
    q = address(seen, 'charges', [self%sources], charges)
    p = address(seen, 'dipoles', [self%dimension, self%sources], dipoles)
    u = address(seen, 'potential', [rows(self)], potential)
    g = address(seen, 'gradient', [self%dimension, rows(self)], gradient)
    status = shared(self, seen%status)
    if (status == shiftless_success) &
      status = shiftless_evaluate_with_hessian(self%handle, seen%vectors, q, p, u, g, c_null_ptr)
  end function

  ! For Stokes. The pressure is (n), and the others are (3, n); vectors add a last axis to all.
  integer function evaluate_flow(self, forces, velocity, pressure, stresslets, normals) &
    result(status)
    class(shiftless_plan), intent(inout) :: self
    real(c_double), intent(in), contiguous, target, optional :: forces(..), stresslets(..), &
      normals(..)
    real(c_double), intent(inout), contiguous, target, optional :: velocity(..), pressure(..)
    type(arrays) :: seen
    type(c_ptr) :: f, g, n, u, p
    f = address(seen, 'forces', [self%dimension, self%sources], forces)
    g = address(seen, 'stresslets', [self%dimension, self%sources], stresslets)
    n = address(seen, 'normals', [self%dimension, self%sources], normals)
    u = address(seen, 'velocity', [self%dimension, rows(self)], velocity)
    p = address(seen, 'pressure', [rows(self)], pressure)
    status = shared(self, seen%status)
    if (status == shiftless_success) &
      status = shiftless_evaluate_flow(self%handle, seen%vectors, f, g, n, u, p)
  end function

  integer function refuse_on_all(self, message) result(status)
    class(shiftless_plan), intent(in) :: self
    character(*), intent(in) :: message
    status = shared(self, c_refuse(message//c_null_char))
  end function

  ! The other ranks are in the call that this one has refused to make.
  integer function shared(self, own) result(status)
    class(shiftless_plan), intent(in) :: self
    integer(c_int), intent(in) :: own
    status = own
    if (own /= shiftless_success) status = c_share_refusal(self%handle)
  end function

  ! Null if the array is absent. The first array of a call sets the number of vectors.
  type(c_ptr) function address(seen, name, extents, array)
    type(arrays), intent(inout) :: seen
    character(*), intent(in) :: name
    integer(c_int64_t), intent(in) :: extents(:)
    type(*), intent(in), contiguous, target, optional :: array(..)
    real(c_double), target, save :: no_entries
    integer :: i
    logical :: fits
    address = c_null_ptr
    if (.not. present(array)) return
    if (seen%is_first .and. rank(array) == size(extents) + 1) &
      seen%vectors = size(array, rank(array), c_int)
    seen%is_first = .false.
    fits = rank(array) >= size(extents) .and. &
           size(array, kind=c_int64_t) == product(extents)*seen%vectors
    do i = 1, size(extents)
      if (fits) fits = size(array, i, c_int64_t) == extents(i)
    end do
    if (.not. fits) seen%status = c_refuse(name//' does not have the shape that set_points and '// &
                                          'the sources call for'//c_null_char)
    address = c_loc(no_entries)
    if (size(array, kind=c_int64_t) > 0) address = c_loc(array)
  end function

  ! Vectors are counted from one.
  integer function energy(self, value, vector) result(status)
    class(shiftless_plan), intent(in) :: self
    real(c_double), intent(inout) :: value
    integer, intent(in), optional :: vector
    status = shiftless_energy(self%handle, from_zero(vector), value)
  end function

  ! After evaluate(..., virial=.true.). The tensor is (dimension, dimension).
  integer function virial(self, tensor, vector) result(status)
    class(shiftless_plan), intent(in) :: self
    real(c_double), intent(inout), contiguous :: tensor(:, :)
    integer, intent(in), optional :: vector
    if (all(shape(tensor) == self%dimension)) then
      status = shiftless_virial(self%handle, from_zero(vector), tensor)
    else
      status = c_refuse('tensor must have a row and a column for each dimension'//c_null_char)
    end if
  end function

  integer(c_int) function from_zero(vector)
    integer, intent(in), optional :: vector
    from_zero = 0
    if (present(vector)) from_zero = int(vector - 1, c_int)
  end function
end module
