from __future__ import annotations

import json
import weakref
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_complex, as_pairs, as_points, as_real, with_all_axes
from ._cell import Periodic, cell_of
from ._worker import worker

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

T = TypeVar("T")
Kernel = Literal["coulomb", "log", "yukawa", "softened", "spline", "helmholtz", "stokes"]
SelfCheck = Literal["first_evaluation", "every_evaluation", "never"]

# In the order of the library's own enumerations, each kernel with the parameter that it takes.
_KERNELS = {
    "coulomb": None,
    "log": None,
    "yukawa": "kappa",
    "softened": "epsilon",
    "spline": "softening",
    "helmholtz": "wavenumber",
    "stokes": None,
}
_SELF_CHECKS = ("first_evaluation", "every_evaluation", "never")


def _index_of(name: str, value: str, choices: Sequence[str]) -> int:
    if value not in choices:
        raise ValueError(f"shiftless: {name} is {value!r}, but must be one of {', '.join(choices)}")
    return choices.index(value)


class Plan:
    """Sums a kernel over sources, for any number of point sets and charge vectors.

    `tol` bounds the relative L2 error of the potential and that of the gradient. The kernels are
    1/r, -ln r (two dimensions), exp(-kappa r)/r, 1/sqrt(r^2 + epsilon^2), a spline with one
    `softening` or one for each source, exp(i wavenumber r)/r, and Stokes's for `flow`.
    """

    def __init__(
        self,
        tol: float = 1e-6,
        *,
        kernel: Kernel = "coulomb",
        dimension: int = 3,
        kappa: float | None = None,
        epsilon: float | None = None,
        softening: ArrayLike | None = None,
        wavenumber: float | None = None,
        self_check: SelfCheck = "first_evaluation",
    ) -> None:
        kind = _index_of("kernel", kernel, list(_KERNELS))
        given = {
            "kappa": kappa,
            "epsilon": epsilon,
            "softening": softening,
            "wavenumber": wavenumber,
        }
        for name, value in given.items():
            if (value is not None) != (_KERNELS[kernel] == name):
                verb = "needs" if value is None else "takes no"
                raise ValueError(f"shiftless: the kernel {kernel} {verb} {name}")
        if np.iscomplexobj(wavenumber or 0):
            raise ValueError("shiftless: wavenumber must be real")
        lengths = as_real(
            "softening", 0 if softening is None else softening, {0: "one number", 1: "(n,)"}
        )
        settings = (
            kind,
            float(kappa or epsilon or wavenumber or (0 if lengths.ndim else lengths)),
            dimension,
            float(tol),
            _index_of("self_check", self_check, _SELF_CHECKS),
        )
        key = self._key = object()
        self._dimension = dimension
        self._is_complex = kernel == "helmholtz"
        if self._is_complex:
            self.dtype = np.dtype(np.complex128)
        self._shape: tuple[int, int] | None = None
        weakref.finalize(self, worker.release, key)
        worker.call(lambda: worker.plans.update({key: _native.Plan(*settings)}))
        if lengths.ndim:
            self.set_softening(lengths)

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
        given = with_all_axes(y, components=1)
        self._call(lambda plan: plan.set_points(x[:, np.newaxis, :], given, boundaries))
        self._shape = (len(x if y is None else y), len(x))

    def set_softening(self, lengths: ArrayLike) -> None:
        """Gives a spline one length for each source. Call `set_points` next."""
        given = as_real("softening", lengths, {1: "(n,)"})[:, np.newaxis, np.newaxis]
        self._call(lambda plan: plan.set_softening(given))

    def set_exclusions(self, pairs: ArrayLike, scales: ArrayLike = 0.0) -> None:
        """Scales the nearest image of each pair of sources, until this is called again.

        `pairs` is (m, 2) indices, and `scales` one factor or m. No pairs at all undo it.
        """
        indices = as_pairs(pairs)
        factors = as_real("scales", scales, {0: "one number", 1: "(m,)"})
        if factors.ndim == 0:
            factors = np.broadcast_to(factors, len(indices))
        self._call(lambda plan: plan.set_exclusions(indices, factors[:, np.newaxis, np.newaxis]))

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
        """
        return self._sum(charges, dipoles, derivatives=2 if hessian else 1, virial=virial)

    def flow(
        self,
        forces: ArrayLike | None,
        stresslets: ArrayLike | None = None,
        normals: ArrayLike | None = None,
    ) -> tuple[Array, Array]:
        """For the kernel "stokes": returns the velocity and the pressure.

        Each argument is (n, 3) or (n, vectors, 3).
        """
        f, g, n = (
            None if values is None else as_real(name, values, {2: "(n, 3)", 3: "(n, vectors, 3)"})
            for name, values in (
                ("forces", forces),
                ("stresslets", stresslets),
                ("normals", normals),
            )
        )
        first = g if f is None else f
        if first is None:
            raise ValueError("shiftless: pass forces, stresslets or both")
        pressure = np.empty((self.shape[0], *first.shape[1:-1]))
        velocity = np.empty((*pressure.shape, 3))
        f, g, n, u = (with_all_axes(array, components=1) for array in (f, g, n, velocity))
        p = with_all_axes(pressure, components=0)
        self._call(lambda plan: plan.evaluate(f, g, p, u, False, None, True, n))
        return velocity, pressure

    def potential(
        self, charges: ArrayLike | None = None, dipoles: ArrayLike | None = None
    ) -> Array:
        """The same without the gradient, which is faster."""
        return self._sum(charges, dipoles, derivatives=0)[0]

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

    dtype: np.dtype[Any] = np.dtype(np.float64)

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
        derivatives: int,
        virial: bool = False,
    ) -> tuple[Array, ...]:
        read = as_complex if self._is_complex else as_real
        q = p = None
        if dipoles is not None:
            p = read("dipoles", dipoles, {2: "(n, dimension)", 3: "(n, vectors, dimension)"})
            vectors = p.shape[1:-1]
        if charges is not None:
            q = read("charges", charges, {1: "(n,)", 2: "(n, vectors)"})
            vectors = q.shape[1:]
        if q is None and p is None:
            raise ValueError("shiftless: pass charges, dipoles or both")
        results = tuple(
            np.empty((self.shape[0], *vectors, *[self._dimension] * axes), self.dtype)
            for axes in range(derivatives + 1)
        )
        q, p = with_all_axes(q, components=0), with_all_axes(p, components=1)
        views = [with_all_axes(array, components=axes) for axes, array in enumerate(results)]
        u, g, h = [*views, None, None][:3]
        self._call(lambda plan: plan.evaluate(q, p, u, g, bool(virial), h, False, None))
        return results

    def _call(self, work: Callable[[_native.Plan], T]) -> T:
        key = self._key
        return worker.call(lambda: work(worker.plans[key]))
