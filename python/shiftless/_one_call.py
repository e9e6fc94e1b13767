"""Sums that need no plan afterwards."""

from __future__ import annotations

from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from ._arrays import Array, as_points
from ._cell import Periodic
from ._kernels import parameter_of
from ._options import Precision
from ._plan import Plan


@overload
def evaluate(
    sources: ArrayLike,
    charges: ArrayLike | None,
    targets: ArrayLike | None = None,
    tol: float = 1e-6,
    *,
    dipoles: ArrayLike | None = None,
    kernel: str = "coulomb",
    cell: ArrayLike | None = None,
    periodic: Periodic = None,
    hessian: Literal[False] = False,
    precision: Precision = "mixed",
    **parameter: Any,
) -> tuple[Array, Array]: ...


@overload
def evaluate(
    sources: ArrayLike,
    charges: ArrayLike | None,
    targets: ArrayLike | None = None,
    tol: float = 1e-6,
    *,
    dipoles: ArrayLike | None = None,
    kernel: str = "coulomb",
    cell: ArrayLike | None = None,
    periodic: Periodic = None,
    hessian: bool,
    precision: Precision = "mixed",
    **parameter: Any,
) -> tuple[Array, ...]: ...


def evaluate(
    sources: ArrayLike,
    charges: ArrayLike | None,
    targets: ArrayLike | None = None,
    tol: float = 1e-6,
    *,
    dipoles: ArrayLike | None = None,
    kernel: str = "coulomb",
    cell: ArrayLike | None = None,
    periodic: Periodic = None,
    hessian: bool = False,
    precision: Precision = "mixed",
    **parameter: Any,
) -> tuple[Array, ...]:
    """Returns the potential and its gradient at the targets, or at the sources. See `Plan`.

    >>> potential, gradient = evaluate([[0, 0, 0]], [8], targets=[[0, 0, 2]])
    >>> potential.tolist(), gradient.tolist()
    ([4.0], [[0.0, 0.0, -2.0]])
    """
    points = as_points("sources", sources)
    # A plan's own keywords are none of this call's.
    parameter_of(kernel, parameter)
    plan = Plan(tol, kernel=kernel, dimension=points.shape[1], precision=precision, **parameter)
    plan._arrange(points, targets, cell, periodic)
    return plan.evaluate(charges, dipoles, hessian=hessian)


def stokes(
    sources: ArrayLike,
    forces: ArrayLike | None,
    targets: ArrayLike | None = None,
    tol: float = 1e-6,
    *,
    stresslets: ArrayLike | None = None,
    normals: ArrayLike | None = None,
    precision: Precision = "mixed",
) -> tuple[Array, Array]:
    """Returns the velocity and the pressure, at unit viscosity. See `Plan.flow`.

    >>> u, p = stokes([[0, 0, 0]], [[8 * 3.141592653589793, 0, 0]], [[2, 0, 0]])
    >>> u.round(9).tolist(), p.round(9).tolist()
    ([[1.0, 0.0, 0.0]], [0.5])
    """
    plan = Plan(tol, kernel="stokes", precision=precision)
    plan._arrange(sources, targets, None, None)
    return plan.flow(forces, stresslets, normals)
