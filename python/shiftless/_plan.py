from __future__ import annotations

import json
import weakref
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_pairs, as_points, as_real, with_all_axes
from ._cell import Periodic, cell_of
from ._worker import worker

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

T = TypeVar("T")
Kernel = Literal["coulomb", "log", "yukawa", "softened"]
SelfCheck = Literal["first_evaluation", "every_evaluation", "never"]

# In the order of the library's own enumerations, each kernel with the parameter that it takes.
_KERNELS = {"coulomb": None, "log": None, "yukawa": "kappa", "softened": "epsilon"}
_SELF_CHECKS = ("first_evaluation", "every_evaluation", "never")


def _index_of(name: str, value: str, choices: Sequence[str]) -> int:
    if value not in choices:
        raise ValueError(f"shiftless: {name} is {value!r}, but must be one of {', '.join(choices)}")
    return choices.index(value)


class Plan:
    """Sums a kernel over sources, for any number of point sets and charge vectors.

    `tol` bounds the relative L2 error of the potential and that of the gradient. The kernels are
    1/r, -ln r (two dimensions), exp(-kappa r)/r and 1/sqrt(r^2 + epsilon^2).
    """

    def __init__(
        self,
        tol: float = 1e-6,
        *,
        kernel: Kernel = "coulomb",
        dimension: int = 3,
        kappa: float | None = None,
        epsilon: float | None = None,
        self_check: SelfCheck = "first_evaluation",
    ) -> None:
        kind = _index_of("kernel", kernel, list(_KERNELS))
        for name, value in (("kappa", kappa), ("epsilon", epsilon)):
            if (value is not None) != (_KERNELS[kernel] == name):
                verb = "needs" if value is None else "takes no"
                raise ValueError(f"shiftless: the kernel {kernel} {verb} {name}")
        settings = (
            kind,
            float(kappa or epsilon or 0),
            dimension,
            float(tol),
            _index_of("self_check", self_check, _SELF_CHECKS),
        )
        key = self._key = object()
        self._dimension = dimension
        self._shape: tuple[int, int] | None = None
        weakref.finalize(self, worker.release, key)
        worker.call(lambda: worker.plans.update({key: _native.Plan(*settings)}))

    def prepare(self) -> None:
        """Declares that the plan will be used many times, and builds its operators now."""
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
        """
        x = as_points("sources", sources)
        y = None if targets is None else as_points("targets", targets)
        boundaries = cell_of(cell, periodic, self._dimension)
        given = with_all_axes(y, has_components=True)
        self._call(lambda plan: plan.set_points(x[:, np.newaxis, :], given, boundaries))
        self._shape = (len(x if y is None else y), len(x))

    def set_exclusions(self, pairs: ArrayLike, scales: ArrayLike = 0.0) -> None:
        """Scales the nearest image of each pair of sources, until this is called again.

        `pairs` is (m, 2) indices, and `scales` one factor or m. No pairs at all undo it.
        """
        indices = as_pairs(pairs)
        factors = as_real("scales", scales, {0: "one number", 1: "(m,)"})
        if factors.ndim == 0:
            factors = np.broadcast_to(factors, len(indices))
        self._call(lambda plan: plan.set_exclusions(indices, factors[:, np.newaxis, np.newaxis]))

    def evaluate(
        self,
        charges: ArrayLike | None = None,
        dipoles: ArrayLike | None = None,
        *,
        virial: bool = False,
    ) -> tuple[Array, Array]:
        """Returns the potential and its gradient.

        Charges are (n,) or (n, vectors). Dipoles and the gradient have one more axis, the last.
        With `virial`, the method of that name has its tensor afterwards.
        """
        potential, gradient = self._sum(charges, dipoles, with_gradient=True, virial=virial)
        assert gradient is not None
        return potential, gradient

    def potential(
        self, charges: ArrayLike | None = None, dipoles: ArrayLike | None = None
    ) -> Array:
        """The same without the gradient, which is faster."""
        return self._sum(charges, dipoles, with_gradient=False)[0]

    def energy(self, vector: int = 0) -> float:
        """Of one vector of the latest evaluation. The targets must be the sources."""
        return self._call(lambda plan: plan.energy(vector))

    def virial(self, vector: int = 0) -> Array:
        """Minus that energy's derivative by strain, after `evaluate(charges, virial=True)`."""
        tensor = np.array(self._call(lambda plan: plan.virial(vector)))
        return tensor[: self._dimension, : self._dimension].copy()

    def report(self) -> dict[str, Any]:
        """The chosen parameters, and what each phase took."""
        return dict(json.loads(self._call(_native.Plan.report)))

    # With these three, SciPy's solvers take a plan as the matrix from charges to potentials.

    dtype = np.dtype(np.float64)

    @property
    def shape(self) -> tuple[int, int]:
        if self._shape is None:
            raise ValueError("shiftless: this needs a successful set_points first")
        return self._shape

    def matvec(self, charges: ArrayLike) -> Array:
        return self.potential(charges)

    def as_linear_operator(self) -> LinearOperator:
        from scipy.sparse.linalg import LinearOperator

        return LinearOperator(self.shape, self.matvec, matmat=self.matvec, dtype=self.dtype)

    def __reduce__(self) -> str:
        raise TypeError("shiftless: a plan cannot be copied or pickled")

    def _sum(
        self,
        charges: ArrayLike | None,
        dipoles: ArrayLike | None,
        *,
        with_gradient: bool,
        virial: bool = False,
    ) -> tuple[Array, Array | None]:
        q = p = None
        if dipoles is not None:
            p = as_real("dipoles", dipoles, {2: "(n, dimension)", 3: "(n, vectors, dimension)"})
            vectors = p.shape[1:-1]
        if charges is not None:
            q = as_real("charges", charges, {1: "(n,)", 2: "(n, vectors)"})
            vectors = q.shape[1:]
        if q is None and p is None:
            raise ValueError("shiftless: pass charges, dipoles or both")
        potential = np.empty((self.shape[0], *vectors))
        gradient = np.empty((*potential.shape, self._dimension)) if with_gradient else None
        arrays = (
            with_all_axes(q, has_components=False),
            with_all_axes(p, has_components=True),
            with_all_axes(potential, has_components=False),
            with_all_axes(gradient, has_components=True),
        )
        self._call(lambda plan: plan.evaluate(*arrays, bool(virial)))
        return potential, gradient

    def _call(self, work: Callable[[_native.Plan], T]) -> T:
        key = self._key
        return worker.call(lambda: work(worker.plans[key]))


def evaluate(
    sources: ArrayLike,
    charges: ArrayLike | None,
    targets: ArrayLike | None = None,
    tol: float = 1e-6,
    *,
    dipoles: ArrayLike | None = None,
    kernel: Kernel = "coulomb",
    kappa: float | None = None,
    epsilon: float | None = None,
    cell: ArrayLike | None = None,
    periodic: Periodic = None,
) -> tuple[Array, Array]:
    """Returns the potential and its gradient at the targets, or at the sources. See `Plan`."""
    points = as_points("sources", sources)
    plan = Plan(tol, kernel=kernel, dimension=points.shape[1], kappa=kappa, epsilon=epsilon)
    plan.set_points(points, targets, cell=cell, periodic=periodic)
    return plan.evaluate(charges, dipoles)
