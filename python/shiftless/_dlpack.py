"""Arrays of other libraries, read where they lie, and results on a GPU for them to take."""

from __future__ import annotations

import math
from functools import cache
from typing import Any, NoReturn

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._worker import worker

# DLPack's numbers.
_CPU, _CUDA, _MANAGED = 1, 2, 13
_ON_HOST = (_CPU, 3, 11)
_DEVICES = {_CPU: "cpu", _CUDA: "cuda", 8: "metal", 10: "rocm", _MANAGED: "cuda", 14: "oneapi"}
_DEFAULT_STREAMS = (0, 1)
_KINDS = {0: "i", 1: "u", 2: "f", 5: "c", 6: "b"}


@cache
def _own_device() -> tuple[int, int, int]:
    """Its type, its number and its stream."""
    return worker.call(_native.own_device)


def is_own_device(kind: int, number: int) -> bool:
    return (_CUDA if kind == _MANAGED else kind, number) == _own_device()[:2]


def _name_of(kind: int, number: int) -> str:
    return "the CPU" if kind == _CPU else f"{_DEVICES.get(kind, f'device type {kind}')}:{number}"


class Strided:
    """Memory with a shape. Strides count bytes, as NumPy's do."""

    def __init__(
        self,
        memory: _native.Memory,
        dtype: DTypeLike,
        shape: tuple[int, ...],
        steps: tuple[int, ...] = (),
    ) -> None:
        self._memory = memory
        self.dtype = np.dtype(dtype)
        self.shape, self.ndim = shape, len(shape)
        steps = steps or tuple(math.prod(shape[axis + 1 :]) for axis in range(self.ndim))
        self.strides = tuple(step * self.dtype.itemsize for step in steps)

    @property
    def address(self) -> int:
        return self._memory.address

    def __len__(self) -> int:
        return self.shape[0]


class _OnHost(Strided):
    @property
    def __array_interface__(self) -> dict[str, Any]:
        layout = {"shape": self.shape, "strides": self.strides, "typestr": self.dtype.str}
        return {"version": 3, "data": (self.address, True), **layout}


class OnDevice(Strided):
    """An argument in the memory of the plans' GPU."""


class DeviceResult(OnDevice):
    """A finished result on the GPU. Pass it to your library's `from_dlpack`, or to a plan."""

    @classmethod
    def empty(cls, shape: tuple[int, ...], dtype: DTypeLike) -> DeviceResult:
        size = math.prod(shape) * np.dtype(dtype).itemsize
        return cls(worker.call(lambda: _native.Memory(size)), dtype, shape)

    def __dlpack_device__(self) -> tuple[int, int]:
        return _own_device()[:2]

    def __dlpack__(
        self,
        *,
        stream: Any = None,
        max_version: Any = None,
        dl_device: tuple[int, int] | None = None,
        copy: bool | None = None,
    ) -> object:
        device = self.__dlpack_device__()
        if copy or (dl_device is not None and tuple(dl_device) != device):
            raise BufferError(f"shiftless: a result is only shared, and on {_name_of(*device)}")
        if stream not in (None, *_DEFAULT_STREAMS, _own_device()[2]):
            _native.expect_results_on_any_stream()
        return _native.make_capsule(self._memory, self.shape, self.dtype.kind == "c", device)

    def __array__(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("shiftless: this result is on the GPU; take it with from_dlpack")

    def __repr__(self) -> str:
        where = _name_of(*self.__dlpack_device__())
        return f"<shiftless result: {self.dtype}, shape {self.shape}, on {where}>"


def is_foreign(values: object) -> bool:
    return hasattr(values, "__dlpack__") and not isinstance(values, np.ndarray)


def take(name: str, values: Any) -> Any:
    """An `OnDevice`, or something that NumPy reads without a copy."""
    if not is_foreign(values) or isinstance(values, OnDevice):
        return values
    kind, number = (int(part) for part in values.__dlpack_device__())
    if kind in _ON_HOST and hasattr(values, "__array__"):
        return values
    stream = {}
    if kind not in _ON_HOST:
        *own, stream["stream"] = _own_device()
        if not is_own_device(kind, number):
            raise ValueError(
                f"shiftless: {name} is on {_name_of(kind, number)}, "
                f"but this build runs on {_name_of(*own)}"
            )
    try:
        # The producer makes our stream wait for its own.
        memory, (code, bits, lanes), shape, steps = _native.take_capsule(
            values.__dlpack__(**stream)
        )
    except (BufferError, RuntimeError, TypeError) as error:
        raise ValueError(f"shiftless: {name} cannot be shared: {error}") from error
    if code not in _KINDS or lanes != 1 or bits % 8:
        raise ValueError(f"shiftless: {name} has a type of {bits} bits that NumPy lacks")
    layout = (memory, f"{_KINDS[code]}{bits // 8}", tuple(shape), tuple(steps))
    return OnDevice(*layout) if stream else np.asarray(_OnHost(*layout))


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """JAX copies an array that does not start at a multiple of 64 bytes."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.empty(size + 64, np.uint8)
    first = -room.ctypes.data % 64
    return room[first : first + size].view(dtype).reshape(shape)
