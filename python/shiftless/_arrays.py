"""From anything array-like to what the library reads, with a copy only where one is needed."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.floating[Any]]


def as_real(name: str, values: ArrayLike, shapes: dict[int, str]) -> Array:
    """`shapes` describes each number of dimensions that is allowed."""
    if np.ma.is_masked(values):
        raise ValueError(f"shiftless: {name} has masked entries")
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fiubO":
            raise TypeError(f"its type is {array.dtype}")
        if array.dtype not in (np.float32, np.float64) or not array.flags.aligned:
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"shiftless: {name} must be an array of real numbers: {error}") from error
    if array.ndim not in shapes:
        allowed = " or ".join(shapes.values())
        raise ValueError(f"shiftless: {name} has the shape {array.shape}, but must be {allowed}")
    return array


def as_points(name: str, values: ArrayLike) -> Array:
    return as_real(name, values, {2: "(n, dimension)"})


def with_all_axes(array: Array | None, *, has_components: bool) -> Array | None:
    """A view by point, vector and component."""
    if array is None:
        return None
    if not has_components:
        array = array[..., np.newaxis]
    return array if array.ndim == 3 else array[:, np.newaxis, :]
