"""A periodic cell, from the arguments `cell` and `periodic`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import as_real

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
    given = np.zeros(dimension) if cell is None else as_real("cell", cell, shapes)
    if given.ndim == 1 and len(given) != dimension:
        raise ValueError(f"shiftless: cell has {len(given)} lengths, not {dimension}")
    if given.ndim == 2 and given.shape != (dimension, dimension):
        raise ValueError(f"shiftless: cell has the shape {given.shape}, not {(dimension,) * 2}")
    make = _native.Cell.orthorhombic if given.ndim == 1 else _native.Cell.triclinic
    return make(np.pad(given, (0, 3 - dimension)).tolist(), flags)
