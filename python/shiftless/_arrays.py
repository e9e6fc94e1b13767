"""From anything array-like to what the library reads, with a copy only where one is needed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._dlpack import DeviceResult, OnDevice, aligned_empty, is_foreign, take

Array = NDArray[Any]
Given = Union[Array, OnDevice]


class Layout(NamedTuple):
    """By point, vector and component, and then by part or by second component."""

    address: int
    is_float: bool
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    # Keeps the memory.
    array: Given


def _require_shape(name: str, array: Given, shapes: dict[int, str]) -> Given:
    if array.ndim not in shapes:
        allowed = " or ".join(shapes.values())
        raise ValueError(f"shiftless: {name} has the shape {array.shape}, but must be {allowed}")
    return array


def _require_type(name: str, array: OnDevice, *types: str) -> OnDevice:
    if array.dtype.name not in types:
        allowed = " or ".join(types)
        raise ValueError(f"shiftless: {name} is {array.dtype}, but on a GPU must be {allowed}")
    return array


def as_real(name: str, values: Any, shapes: dict[int, str]) -> Given:
    """`shapes` describes each number of dimensions that is allowed."""
    values = take(name, values)
    if isinstance(values, OnDevice):
        return _require_shape(name, _require_type(name, values, "float32", "float64"), shapes)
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
    return _require_shape(name, array, shapes)


def as_complex(name: str, values: Any, shapes: dict[int, str]) -> Given:
    """Real values stay real."""
    values = take(name, values)
    if isinstance(values, OnDevice) and values.dtype.kind == "c":
        return _require_shape(name, values, shapes)
    if np.ma.is_masked(values) or not np.iscomplexobj(values):
        return as_real(name, values, shapes)
    array = np.asarray(values)
    as_real(name, array.real, shapes)
    return np.require(array, array.dtype if array.dtype == np.complex64 else np.complex128, "A")


def as_points(name: str, values: Any) -> Given:
    return as_real(name, values, {2: "(n, dimension)"})


def as_indices(name: str, values: Any, row: tuple[int, ...]) -> Given:
    """Any number of rows of this shape."""
    values = take(name, values)
    if isinstance(values, OnDevice):
        array: Given = _require_type(name, values, "int32", "int64")
    elif np.ma.is_masked(values):
        raise ValueError(f"shiftless: {name} has masked entries")
    else:
        try:
            array = np.asarray(values)
        except ValueError as error:
            raise ValueError(f"shiftless: {name} must be an array of integers: {error}") from error
    if array.shape in ((0,), (0, *row)):
        return np.empty((0, *row), np.int64)
    if array.ndim == 0 or array.shape[1:] != row:
        wanted = f"(m, {row[0]})" if row else "(m,)"
        raise ValueError(f"shiftless: {name} has the shape {array.shape}, but must be {wanted}")
    if array.dtype.kind not in "iu":
        raise ValueError(f"shiftless: {name} must hold integers, but its type is {array.dtype}")
    return array if isinstance(array, OnDevice) else np.require(array, np.int64, ["C", "A"])


def on_host(name: str, array: Given) -> Array:
    if isinstance(array, OnDevice):
        raise ValueError(f"shiftless: {name} is on the GPU, but must be on the host")
    return array


def empty_beside(given: object, taken: Given, shape: tuple[int, ...], dtype: DTypeLike) -> Any:
    """Room for a result, on the device of an argument."""
    if isinstance(taken, OnDevice):
        return DeviceResult.empty(shape, dtype)
    return aligned_empty(shape, dtype) if is_foreign(given) else np.empty(shape, dtype)


def layout_of(array: Given | None, *, components: int) -> Layout | None:
    if array is None:
        return None
    is_complex = array.dtype.kind == "c"
    item = array.dtype.itemsize // (2 if is_complex else 1)
    axes = [(size, stride // item) for size, stride in zip(array.shape, array.strides)]
    if array.ndim == 1 + components:
        axes.insert(1, (1, 0))
    if components == 0:
        axes.append((1, 0))
    axes.append((2, 1) if is_complex else (1, 0))
    shape, strides = zip(*axes[:4])
    address = array.address if isinstance(array, OnDevice) else array.ctypes.data
    return Layout(address, item == 4, shape, strides, array)


def arguments_of(
    charges: Any, dipoles: Any, outputs: Sequence[str], rows: int, dimension: int, dtype: DTypeLike
) -> tuple[dict[str, Layout | None], tuple[Array, ...]]:
    """An evaluation's arrays by name, and its results. Each has one more axis than the last."""
    read = as_complex if np.dtype(dtype).kind == "c" else as_real
    q = p = None
    if dipoles is not None:
        p = read("dipoles", dipoles, {2: "(n, dimension)", 3: "(n, vectors, dimension)"})
        vectors, empty = p.shape[1:-1], partial(empty_beside, dipoles, p)
    if charges is not None:
        q = read("charges", charges, {1: "(n,)", 2: "(n, vectors)"})
        vectors, empty = q.shape[1:], partial(empty_beside, charges, q)
    if q is None and p is None:
        raise ValueError("shiftless: pass charges, dipoles or both")
    arrays = {"charges": layout_of(q, components=0), "dipoles": layout_of(p, components=1)}
    results = []
    for axes, name in enumerate(outputs):
        results.append(empty((rows, *vectors, *[dimension] * axes), dtype))
        arrays[name] = layout_of(results[-1], components=axes)
    return arrays, tuple(results)
