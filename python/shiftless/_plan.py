from __future__ import annotations

import json
import weakref
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import (
    Array,
    Given,
    arguments_of,
    as_complex,
    as_indices,
    as_points,
    as_real,
    empty_beside,
    layout_of,
    on_host,
)
from ._cell import Periodic, cell_of
from ._dlpack import OnDevice
from ._kernels import KERNELS, parameter_of
from ._options import PRECISIONS, SELF_CHECKS, Precision, SelfCheck, index_of
from ._ranks import handle_of, shared_errors
from ._worker import worker

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

T = TypeVar("T")
_Points = tuple[Array, Array, _native.Cell]


def _fail_to_start(handle: int, message: str) -> None:
    worker.call(lambda: _native.Plan.fail_to_start(handle, message))


class Plan:
    """Sums a kernel over sources, for any number of point sets and charge vectors.

    `tol` bounds the relative L2 error of the potential and that of the gradient. The kernels are
    1/r, -ln r (two dimensions), exp(-kappa r)/r, 1/sqrt(r^2 + epsilon^2), a spline with one
    `softening` or one for each source, erf(r / (sqrt(2) sigma))/r, exp(i wavenumber r)/r,
    and Stokes's for `flow`.
    With `precision="double"` nothing is rounded to float, as finite differences need.
    With an mpi4py communicator as `comm`, each rank passes its own points, and all call alike.

    Bad input raises a `ValueError` that names the argument and the first bad index, a lack of
    memory a `MemoryError`, and a tolerance that is out of reach a `RuntimeError`.

    >>> Plan(1e-4, kernel="yukawa", kappa=2)
    <shiftless.Plan: kernel='yukawa', kappa=2, tol=0.0001, no points>
    """

    def __init__(
        self,
        tol: float = 1e-6,
        *,
        kernel: str = "coulomb",
        dimension: int = 3,
        self_check: SelfCheck = "as_needed",
        precision: Precision = "mixed",
        comm: Any = None,
        **parameter: ArrayLike | None,
    ) -> None:
        self._comm = comm
        handle = handle_of(comm)

        fail = None if handle is None else partial(_fail_to_start, handle)
        with shared_errors(fail):
            given = parameter_of(kernel, parameter)
            number, keyword, self._is_complex, _ = KERNELS[kernel]
            value = float(0 if given.ndim else np.asarray(given))
            check = index_of("self_check", self_check, SELF_CHECKS)
            rounding = index_of("precision", precision, PRECISIONS)
            settings = (number, value, dimension, float(tol), check, rounding, handle)
        self._arguments = (tol, kernel, dimension, {keyword: value} if keyword else {})
        self._self_check, self._precision = self_check, precision
        self._has_lengths = self._has_target_lengths = self._has_targets = False
        # With separate targets, rmatvec makes a second plan when it is first called.
        self._swapped: _Points | None = None
        self._transposed: Plan | None = None
        key = self._key = object()
        self._dimension = dimension
        if self._is_complex:
            self.dtype = np.dtype(np.complex128)
        self._shape: tuple[int, int] | None = None
        self._active: int | None = None
        self._cell, self._moves, self._has_exclusions = cell_of(None, None, 3), 0, False
        weakref.finalize(self, worker.release, key)
        worker.call(lambda: worker.plans.update({key: _native.Plan(*settings)}))
        if given.ndim:
            self.set_softening(cast(ArrayLike, given))

    def prepare(self) -> None:
        """Declares that the plan will be used many times, and builds its operators now.

        >>> Plan(1e-2).prepare()
        """
        self._call(_native.Plan.prepare)

    def set_points(
        self,
        sources: ArrayLike,
        targets: ArrayLike | None = None,
        *,
        cell: ArrayLike | None = None,
        periodic: Periodic = None,
    ) -> None:
        """Points are (n, dimension). `cell` has the periods, or the lattice vectors in its rows.

        `periodic` picks some of them, as letters such as "xy" or as booleans. The default is all.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 1]], cell=[9, 9, 2], periodic="z")
        >>> plan.potential([1, -1]).round(4).tolist()
        [-1.3863, 1.3863]
        """
        self._arrange(sources, targets, cell, periodic, keeps_copies=True)

    def _arrange(
        self,
        sources: ArrayLike | Given,
        targets: ArrayLike | None,
        cell: ArrayLike | None,
        periodic: Periodic,
        keeps_copies: bool = False,
    ) -> None:
        with self._checks():
            x = as_points("sources", sources)
            y = None if targets is None else as_points("targets", targets)
            boundaries = cell_of(cell, periodic, self._dimension)
            swapped = None
            if keeps_copies and isinstance(x, np.ndarray) and isinstance(y, np.ndarray):
                swapped = (y.copy(), x.copy(), boundaries)
        self._set_points(x, y, boundaries, swapped)

    def _set_points(
        self, x: Given, y: Given | None, cell: _native.Cell, swapped: _Points | None = None
    ) -> None:
        def work(plan: _native.Plan) -> None:
            plan.set_points(layout_of(x, components=1), layout_of(y, components=1), cell)
            self._has_targets = y is not None
            self._shape = (len(x if y is None else y), len(x))
            self._swapped, self._transposed = swapped, None
            self._cell, self._moves = cell, self._moves + 1

        self._call(work)

    def set_softening(self, lengths: ArrayLike) -> None:
        """Gives a spline one length for each source. Call `set_points` next.

        >>> plan = Plan(kernel="spline", softening=0)
        >>> plan.set_softening([1, 2])
        >>> plan.set_points([[0, 0, 0], [0, 0, 0]])
        >>> plan.potential([1, 1]).round(6).tolist()
        [1.4, 1.4]
        """
        with self._checks():
            given = layout_of(as_real("softening", lengths, {1: "(n,)"}), components=0)
        self._call(lambda plan: plan.set_softening(given))
        self._has_lengths = True

    def set_target_softening(self, lengths: ArrayLike | None) -> None:
        """The same for separate targets, which else have none. A pair has the greater of its two.

        >>> plan = Plan(kernel="spline", softening=1)
        >>> plan.set_target_softening([0, 2])
        >>> plan.set_points([[0, 0, 0]], targets=[[0, 0, 0], [0, 0, 0]])
        >>> plan.potential([1]).round(6).tolist()
        [2.8, 1.4]
        """
        with self._checks():
            given = None if lengths is None else as_real("target softening", lengths, {1: "(m,)"})
        self._call(lambda plan: plan.set_target_softening(layout_of(given, components=0)))
        self._has_target_lengths = given is not None

    def set_active(self, indices: ArrayLike | None) -> None:
        """Makes these sources the only targets, until this is called again. `None` is all.

        Results then have a row for each index. No particle acts on itself.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2], [0, 0, 4]])
        >>> plan.set_active([2, 1])
        >>> plan.potential([4, 2, 0]).tolist()
        [2.0, 2.0]
        """
        with self._checks():
            given = None if indices is None else as_indices("active", indices, ())

        def work(plan: _native.Plan) -> None:
            plan.set_active(layout_of(given, components=0))
            self._active = None if given is None else len(given)

        self._call(work)

    def set_exclusions(self, pairs: ArrayLike, scales: ArrayLike = 0.0) -> None:
        """Scales the nearest image of each pair of sources, until this is called again.

        `pairs` is (m, 2) indices, and `scales` one factor or m. No pairs at all undo it.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2]])
        >>> plan.set_exclusions([[0, 1]], 0.5)
        >>> plan.potential([1, 1]).tolist()
        [0.25, 0.25]
        """
        with self._checks():
            indices = as_indices("pairs", pairs, (2,))
            factors = as_real("scales", scales, {0: "one number", 1: "(m,)"})
            if factors.ndim == 0:
                if isinstance(factors, OnDevice):
                    raise ValueError("shiftless: scales is one number on the GPU; pass a float")
                factors = np.broadcast_to(factors, len(indices))
            layouts = layout_of(indices, components=1), layout_of(factors, components=0)
        self._call(lambda plan: plan.set_exclusions(*layouts))
        self._has_exclusions = len(indices) > 0

    def pairs_within(self, radius: float) -> Array:
        """Each target and source that are at most this far apart, as (pairs, 2) indices, in order.

        A source that is a target has a pair with itself. In a cell the radius must be less than
        half the shortest period. On many ranks, the sources of all are counted in order.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2]], targets=[[0, 0, 9], [0, 0, 1]])
        >>> plan.pairs_within(1).tolist()
        [[1, 0], [1, 1]]
        """
        with self._checks():
            length = float(radius)
        pairs = self._call(lambda plan: plan.pairs_within(length))
        return np.frombuffer(pairs, np.int64).reshape(-1, 2)

    @overload
    def evaluate(
        self,
        charges: ArrayLike | None = None,
        dipoles: ArrayLike | None = None,
        *,
        virial: bool = False,
        hessian: Literal[False] = False,
    ) -> tuple[Array, Array]: ...

    @overload
    def evaluate(
        self,
        charges: ArrayLike | None = None,
        dipoles: ArrayLike | None = None,
        *,
        virial: bool = False,
        hessian: bool,
    ) -> tuple[Array, ...]: ...

    def evaluate(
        self,
        charges: ArrayLike | None = None,
        dipoles: ArrayLike | None = None,
        *,
        virial: bool = False,
        hessian: bool = False,
    ) -> tuple[Array, ...]:
        """Returns the potential and its gradient, and with `hessian` its second derivatives too.

        Charges are (n,) or (n, vectors). Dipoles and the gradient have one more axis, the last.
        With `virial`, the method of that name has its tensor afterwards.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2]])
        >>> potential, gradient, hessian = plan.evaluate([0, 8], hessian=True)
        >>> gradient[0].tolist(), hessian[0].diagonal().tolist()
        ([0.0, 0.0, 2.0], [-1.0, -1.0, 2.0])
        """
        return self._sum(charges, dipoles, derivatives=2 if hessian else 1, virial=virial)

    def virial_shares(self, charges: ArrayLike) -> tuple[Array, ...]:
        """Returns the potential, its gradient, and each particle's share of the virial.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2]])
        >>> potential, gradient, shares = plan.virial_shares([1, 4])
        >>> shares[:, 2, 2].round(9).tolist()
        [1.0, 1.0]
        """
        return self._sum(charges, None, derivatives=2, virial=True, tensor="virial_shares")

    def flow(
        self,
        forces: ArrayLike | None,
        stresslets: ArrayLike | None = None,
        normals: ArrayLike | None = None,
    ) -> tuple[Array, Array]:
        """For the kernel "stokes": returns the velocity and the pressure.

        Each argument is (n, 3) or (n, vectors, 3).

        >>> plan = Plan(kernel="stokes")
        >>> plan.set_points([[0, 0, 0]], targets=[[0, 1, 0]])
        >>> velocity, pressure = plan.flow([[8 * np.pi, 0, 0]])
        >>> velocity.round(9).tolist()
        [[1.0, 0.0, 0.0]]
        """
        with self._checks():
            f, g, n = (
                None
                if values is None
                else as_real(name, values, {2: "(n, 3)", 3: "(n, vectors, 3)"})
                for name, values in (
                    ("forces", forces),
                    ("stresslets", stresslets),
                    ("normals", normals),
                )
            )
            first = g if f is None else f
            if first is None:
                raise ValueError("shiftless: pass forces, stresslets or both")
            empty = partial(empty_beside, stresslets if f is None else forces, first)
            pressure = empty((self.shape[0], *first.shape[1:-1]), np.float64)
            velocity = empty((*pressure.shape, 3), np.float64)
            vectors = {"forces": f, "stresslets": g, "normals": n, "velocity": velocity}
            arrays = {name: layout_of(array, components=1) for name, array in vectors.items()}
            arrays["pressure"] = layout_of(pressure, components=0)
        self._call(lambda plan: plan.evaluate(False, **arrays))
        return velocity, pressure

    def potential(
        self, charges: ArrayLike | None = None, dipoles: ArrayLike | None = None
    ) -> Array:
        """The same without the gradient, which is faster.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2]])
        >>> plan.potential([1, 4]).tolist()
        [2.0, 0.5]
        """
        return self._sum(charges, dipoles, derivatives=0)[0]

    def energy(self, vector: int = 0) -> float:
        """Of one vector of the latest evaluation. The targets must be the sources.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2]])
        >>> _ = plan.evaluate([1, 4])
        >>> plan.energy()
        2.0
        """
        return self._call(lambda plan: plan.energy(vector))

    def virial(self, vector: int = 0) -> Array:
        """Minus that energy's derivative by strain, after `evaluate(charges, virial=True)`.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2]])
        >>> _ = plan.evaluate([1, 4], virial=True)
        >>> plan.virial().diagonal().round(9).tolist()
        [0.0, 0.0, 2.0]
        """
        tensor = np.array(self._call(lambda plan: plan.virial(vector)))
        return tensor[: self._dimension, : self._dimension].copy()

    def report(self) -> dict[str, Any]:
        """The chosen parameters, and what each phase took.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2]])
        >>> plan.report()["direct"]
        True
        """
        return dict(json.loads(self._call(_native.Plan.report)))

    # With these, SciPy's solvers take a plan as the matrix from charges to potentials.

    dtype: np.dtype[Any] = np.dtype(np.float64)

    @property
    def shape(self) -> tuple[int, int]:
        if self._shape is None:
            raise ValueError("shiftless: this needs a successful set_points first")
        return self._shape if self._active is None else (self._active, self._shape[1])

    def matvec(self, charges: ArrayLike) -> Array:
        """The same as `potential`, but a real kernel takes complex charges too.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0]], targets=[[0, 0, 2], [0, 0, 4]])
        >>> plan.matvec([8]).tolist()
        [4.0, 2.0]
        """
        if self._is_complex or not np.iscomplexobj(charges):
            return self.potential(charges)
        given = on_host("charges", as_complex("charges", charges, {1: "(n,)", 2: "(n, vectors)"}))
        real, imaginary = np.hsplit(self.potential(np.column_stack([given.real, given.imag])), 2)
        return cast(Array, real + 1j * imaginary).reshape(len(real), *given.shape[1:])

    def rmatvec(self, values: ArrayLike) -> Array:
        """Applies the conjugate transpose: from values at the targets to the sources.

        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0]], targets=[[0, 0, 2], [0, 0, 4]])
        >>> plan.rmatvec([2, 4]).tolist()
        [2.0]
        """
        if self._active is not None:
            raise ValueError("shiftless: rmatvec needs all sources to be active")
        if self._has_targets and not self._swapped:
            raise ValueError("shiftless: with separate targets, rmatvec needs points on the host")
        if self._swapped and (self._has_lengths or self._has_target_lengths):
            raise ValueError(
                "shiftless: with separate targets, rmatvec needs one softening for all"
            )
        if self._swapped and not self._transposed:
            plan = self._like(self._arguments[0])
            plan._set_points(*self._swapped)
            self._transposed = plan
        plan = self._transposed or self
        return np.conj(plan.matvec(np.conj(values))) if self._is_complex else plan.matvec(values)

    def as_linear_operator(self, near: Any = None) -> LinearOperator:
        """The matrix from charges to potentials, for SciPy's solvers.

        Each entry that the sparse matrix `near` stores, be it zero, replaces the kernel's. Such an
        operator lasts until the next `set_points`.

        >>> from scipy.sparse import identity
        >>> plan = Plan()
        >>> plan.set_points([[0, 0, 0], [0, 0, 2]])
        >>> (plan.as_linear_operator(3 * identity(2)) @ np.eye(2)).tolist()
        [[3.0, 0.5], [0.5, 3.0]]
        """
        from ._operator import linear_operator

        return linear_operator(self, near)

    def _entries(self, rows: Array, columns: Array) -> Array:
        """Of the matrix: the potential of one unit charge, at the separations of these pairs."""
        has_own_lengths = self._has_lengths or self._has_target_lengths
        if has_own_lengths or self._has_exclusions or self._active is not None or self._comm:
            raise ValueError(
                "shiftless: entries cannot be replaced in a plan with exclusions, active sources, "
                "a softening for each point, or a communicator"
            )
        targets, sources = (
            np.frombuffer(points).reshape(-1, 3)[:, : self._dimension]
            for points in self._call(_native.Plan.copy_points)
        )
        origin = np.zeros((1, self._dimension))
        plan = self._like(min(self._arguments[0], 1e-10))
        plan._set_points(origin, targets[rows] - sources[columns], self._cell)
        entries = plan.potential([1])
        if not self._has_targets:
            plan._set_points(origin, None, self._cell)
            entries[rows == columns] = plan.potential([1])[0]
        return entries

    def _like(self, tol: float) -> Plan:
        _, kernel, dimension, parameter = self._arguments
        return Plan(
            tol,
            kernel=kernel,
            dimension=dimension,
            self_check=self._self_check,
            precision=self._precision,
            comm=self._comm,
            **parameter,
        )

    def __repr__(self) -> str:
        tol, kernel, dimension, parameter = self._arguments
        parts = [f"kernel={kernel!r}"]
        for name, value in parameter.items():
            parts.append(f"{name}=array" if self._has_lengths else f"{name}={value:g}")
        parts += ["dimension=2"] * (dimension == 2) + [f"tol={float(tol):g}"]
        parts.append(
            "{1} sources, {0} targets".format(*self._shape) if self._shape else "no points"
        )
        return f"<shiftless.Plan: {', '.join(parts)}>"

    def __reduce__(self) -> str:
        raise TypeError("shiftless: a plan cannot be copied or pickled")

    def _sum(
        self,
        charges: ArrayLike | None,
        dipoles: ArrayLike | None,
        *,
        derivatives: int,
        virial: bool = False,
        tensor: str = "hessian",
    ) -> tuple[Array, ...]:
        with self._checks():
            outputs = ("potential", "gradient", tensor)[: derivatives + 1]
            arrays, results = arguments_of(
                charges, dipoles, outputs, self.shape[0], self._dimension, self.dtype
            )
        self._call(lambda plan: plan.evaluate(bool(virial), **arrays))
        return results

    def _checks(self) -> AbstractContextManager[None]:
        def fail(message: str) -> None:
            self._call(lambda plan: plan.fail(message))

        return shared_errors(None if self._comm is None else fail)

    def _call(self, work: Callable[[_native.Plan], T]) -> T:
        key = self._key
        return worker.call(lambda: work(worker.plans[key]))
