from __future__ import annotations

import math
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, arguments_of, as_indices, as_points, as_real, layout_of, on_host
from ._cell import flags_of_batch
from ._kernels import KERNELS, parameter_of
from ._options import PRECISIONS, Precision, index_of
from ._worker import worker


class Batch:
    """Sums many independent structures at once, each to the tolerance.

    The kernel is "coulomb", "yukawa" or "gaussian". A `ValueError` names the structure at fault.

    >>> batch = Batch(1e-8, kernel="gaussian", sigma=1)
    """

    def __init__(
        self,
        tol: float = 1e-6,
        *,
        kernel: str = "coulomb",
        precision: Precision = "mixed",
        **parameter: float | None,
    ) -> None:
        given = parameter_of(kernel, parameter)
        value = float(0 if given.ndim else np.asarray(given))
        rounding = index_of("precision", precision, PRECISIONS)
        settings = (KERNELS[kernel].number, value, float(tol), rounding)
        key = self._key = object()
        self._rows = self._structures = 0
        self._vectors: tuple[int, ...] = ()
        weakref.finalize(self, worker.release, key)
        worker.call(lambda: worker.plans.update({key: _native.Batch(*settings)}))

    def set_points(
        self,
        points: ArrayLike,
        sizes: ArrayLike,
        *,
        cell: ArrayLike | None = None,
        periodic: Any = None,
    ) -> None:
        """Points are (n, 3), one structure after the other. `sizes` counts those of each.

        `cell` has lattice vectors in its rows: (3, 3) for all, or (structures, 3, 3). `periodic`
        is as for a plan, or (structures, 3) booleans. A structure that has none is open.

        >>> Batch().set_points(np.eye(3), [1, 2], cell=4 * np.eye(3), periodic="xy")
        """
        x = as_points("points", points)
        counts = on_host("sizes", as_indices("sizes", sizes, ()))
        shape = (len(counts), 3, 3)
        shapes = {2: "(3, 3)", 3: "(structures, 3, 3)"}
        cells = np.zeros(shape) if cell is None else on_host("cell", as_real("cell", cell, shapes))
        if cells.shape not in (shape, shape[1:]):
            raise ValueError(f"shiftless: cell has the shape {cells.shape}, not (3, 3) or {shape}")
        cells = np.ascontiguousarray(np.broadcast_to(cells, shape), np.float64)
        flags = flags_of_batch(periodic, len(counts), cell is not None)
        self._call(lambda batch: batch.set_points(layout_of(x, components=1), counts, cells, flags))
        self._rows, self._structures = len(x), len(counts)

    def evaluate(
        self,
        charges: ArrayLike | None = None,
        dipoles: ArrayLike | None = None,
        *,
        virial: bool = False,
        hessian: bool = False,
    ) -> tuple[Array, ...]:
        """Returns the potential, its gradient and perhaps its Hessian, as a plan does.

        >>> batch = Batch()
        >>> batch.set_points([[0, 0, 0], [0, 0, 2], [0, 0, 1]], [2, 1])
        >>> batch.evaluate([1, 4, 8])[0].tolist()
        [2.0, 0.5, 0.0]
        """
        outputs = ("potential", "gradient", "hessian")[: 3 if hessian else 2]
        arrays, results = arguments_of(charges, dipoles, outputs, self._rows, 3, np.float64)
        self._call(lambda batch: batch.evaluate(bool(virial), **arrays))
        self._vectors = results[0].shape[1:]
        return results

    def energies(self) -> Array:
        """Of the latest evaluation: (structures,), or (structures, vectors).

        >>> batch = Batch()
        >>> batch.set_points([[0, 0, 0], [0, 0, 2], [0, 0, 1]], [2, 1])
        >>> _ = batch.evaluate([1, 4, 8])
        >>> batch.energies().tolist()
        [2.0, 0.0]
        """
        return self._totals(_native.Batch.energies, ())

    def virials(self) -> Array:
        """The same with two more axes, after `evaluate(charges, virial=True)`.

        >>> batch = Batch()
        >>> batch.set_points([[0, 0, 0], [0, 0, 2], [0, 0, 1]], [2, 1])
        >>> _ = batch.evaluate([1, 4, 8], virial=True)
        >>> batch.virials()[:, 2, 2].tolist()
        [2.0, 0.0]
        """
        return self._totals(_native.Batch.virials, (3, 3))

    def __reduce__(self) -> str:
        raise TypeError("shiftless: a batch cannot be copied or pickled")

    def _totals(self, fill: Callable[[_native.Batch, Array], None], each: tuple[int, ...]) -> Array:
        totals = np.empty((self._structures, math.prod(self._vectors), *each))
        self._call(lambda batch: fill(batch, totals))
        return totals.reshape(self._structures, *self._vectors, *each)

    def _call(self, work: Callable[[_native.Batch], None]) -> None:
        key = self._key
        worker.call(lambda: work(worker.plans[key]))
