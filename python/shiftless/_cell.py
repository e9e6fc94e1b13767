"""A periodic cell, from the arguments `cell` and `periodic`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_real, on_host

Periodic = Union[str, Iterable[bool], None]


def _flags_of(periodic: Iterable[Any], dimension: int) -> list[bool]:
    axes = "xyz"[:dimension]
    items = list(periodic) if isinstance(periodic, Iterable) else [None]
    if all(isinstance(item, str) for item in items) and set(items) <= set(axes):
        return [axis in items for axis in "xyz"]
    if len(items) == dimension and all(np.ndim(item) == 0 and item in (0, 1) for item in items):
        return [*map(bool, items), False][:3]
    raise ValueError(
        f"shiftless: periodic is {periodic!r}, but must be some of {axes!r}, "
        f"or {dimension} booleans"
    )


def cell_of(cell: ArrayLike | None, periodic: Periodic, dimension: int) -> _native.Cell:
    if periodic is None:
        periodic = [cell is not None] * dimension
    flags = _flags_of(periodic, dimension)
    if cell is None and any(flags):
        raise ValueError("shiftless: periodic needs a cell")
    shapes = {1: "(dimension,)", 2: "(dimension, dimension)"}
    given = np.zeros(dimension) if cell is None else on_host("cell", as_real("cell", cell, shapes))
    if given.ndim == 1 and len(given) != dimension:
        raise ValueError(f"shiftless: cell has {len(given)} lengths, not {dimension}")
    if given.ndim == 2 and given.shape != (dimension, dimension):
        raise ValueError(f"shiftless: cell has the shape {given.shape}, not {(dimension,) * 2}")
    make = _native.Cell.orthorhombic if given.ndim == 1 else _native.Cell.triclinic
    return make(np.pad(given, (0, 3 - dimension)).tolist(), flags)


def flags_of_batch(periodic: Any, structures: int, has_cell: bool) -> Array:
    """Three for each structure."""
    given = [has_cell] * 3 if periodic is None else periodic
    rows = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(rows, Sequence) and np.ndim(np.array(rows, object)) == 2:
        flags = np.array(rows)
        if flags.shape != (structures, 3) or not np.isin(flags, (0, 1)).all():
            raise ValueError(f"shiftless: periodic must be {structures} rows of 3 booleans")
    else:
        flags = np.tile(_flags_of(rows, 3), (structures, 1))
    if flags.any() and not has_cell:
        raise ValueError("shiftless: periodic needs a cell")
    return np.ascontiguousarray(flags, bool)
