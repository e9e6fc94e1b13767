"""From anything array-like to what the library reads, with a copy only where one is needed."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Pairs = NDArray[np.int64]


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


def as_complex(name: str, values: ArrayLike, shapes: dict[int, str]) -> Array:
    """Real values stay real."""
    if np.ma.is_masked(values) or not np.iscomplexobj(values):
        return as_real(name, values, shapes)
    array = np.asarray(values)
    as_real(name, array.real, shapes)
    return np.require(array, array.dtype if array.dtype == np.complex64 else np.complex128, "A")


def as_points(name: str, values: ArrayLike) -> Array:
    return as_real(name, values, {2: "(n, dimension)"})


def as_pairs(values: ArrayLike) -> Pairs:
    if np.ma.is_masked(values):
        raise ValueError("shiftless: pairs has masked entries")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"shiftless: pairs must be an array of integers: {error}") from error
    if array.shape in ((0,), (0, 2)):
        return np.empty((0, 2), np.int64)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"shiftless: pairs has the shape {array.shape}, but must be (m, 2)")
    if array.dtype.kind not in "iu":
        raise ValueError(f"shiftless: pairs must hold integers, but its type is {array.dtype}")
    return np.require(array, np.int64, ["C", "A"])


def with_all_axes(array: Array | None, *, components: int) -> Array | None:
    """A real view by point, vector and component, and then by part or by second component."""
    if array is None:
        return None
    if array.ndim == 1 + components:
        array = array[:, np.newaxis]
    if components == 0:
        array = array[:, :, np.newaxis]
    if array.dtype.kind != "c":
        return array
    real = array.real
    return as_strided(real, (*real.shape, 2), (*real.strides, real.itemsize))
