"""A plan as a matrix for SciPy, with some of its entries replaced."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ._arrays import Array

if TYPE_CHECKING:
    from ._plan import Plan


def _stored_entries(near: Any, shape: tuple[int, int]) -> Any:
    if not sparse.issparse(near) or near.shape != shape:
        raise ValueError(f"shiftless: near must be a sparse matrix of the shape {shape}")
    entries = sparse.coo_matrix(near, copy=True)
    entries.sum_duplicates()
    for bad in np.flatnonzero(~np.isfinite(entries.data))[:1]:
        place = f"{entries.row[bad]}, {entries.col[bad]}"
        raise ValueError(f"shiftless: near({place}) is {entries.data[bad]}")
    return entries


def linear_operator(plan: Plan, near: Any) -> LinearOperator:
    if near is None:
        return LinearOperator(
            plan.shape, plan.matvec, plan.rmatvec, plan.matvec, plan.dtype, plan.rmatvec
        )
    new = _stored_entries(near, plan.shape)
    old = sparse.csr_matrix((plan._entries(new.row, new.col), (new.row, new.col)), plan.shape)
    new, moves = new.tocsr(), plan._moves

    def apply(of_plan: Callable[[Array], Array], old: Any, new: Any, values: Array) -> Array:
        if plan._moves != moves:
            raise ValueError("shiftless: the plan has had new points since this operator was made")
        whole, put_in = of_plan(values), new @ values
        rest = whole - old @ values
        # The plan's error is relative to its whole sum.
        if np.linalg.norm(whole) > 100 * (np.linalg.norm(rest) + np.linalg.norm(put_in)):
            warnings.warn(
                "shiftless: the replaced entries outweigh the rest of the product a hundredfold, "
                "and so may its error; tighten the tolerance by as much",
                RuntimeWarning,
                stacklevel=2,
            )
        return np.asarray(rest + put_in)

    forward = partial(apply, plan.matvec, old, new)
    adjoint = partial(apply, plan.rmatvec, old.conj().T, new.conj().T)
    dtype = np.result_type(plan.dtype, new.dtype)
    return LinearOperator(plan.shape, forward, adjoint, forward, dtype, adjoint)
