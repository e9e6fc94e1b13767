"""Another library's arrays, as far as DLPack shows them, on the host or by CUDA's runtime."""

import ctypes
from ctypes import POINTER, byref, c_int, c_int64, c_size_t, c_uint8, c_uint16, c_uint64, c_void_p

import numpy as np


class Tensor(ctypes.Structure):
    _fields_ = (
        ("data", c_void_p),
        ("device", c_int * 2),
        ("ndim", c_int),
        ("code", c_uint8),
        ("bits", c_uint8),
        ("lanes", c_uint16),
        ("shape", POINTER(c_int64)),
        ("strides", POINTER(c_int64)),
        ("offset", c_uint64),
        ("context", c_void_p),
        ("deleter", c_void_p),
    )


new_capsule = ctypes.PYFUNCTYPE(ctypes.py_object, c_void_p, ctypes.c_char_p, c_void_p)(
    ("PyCapsule_New", ctypes.pythonapi)
)
pointer_of = ctypes.PYFUNCTYPE(POINTER(Tensor), ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


class Foreign:
    """Has the layout of a NumPy array, at any address and on any device."""

    def __init__(self, like, device=(1, 0), address=None):
        self.like, self.device, self.releases = like, device, 0
        extents = c_int64 * like.ndim
        self.deleter = ctypes.CFUNCTYPE(None, c_void_p)(self.release)
        self.tensor = Tensor(
            (address or like.ctypes.data) - 16,
            device,
            like.ndim,
            {"i": 0, "f": 2, "c": 5}[like.dtype.kind],
            8 * like.itemsize,
            1,
            extents(*like.shape),
            extents(*(stride // like.itemsize for stride in like.strides)),
            16,
            None,
            ctypes.cast(self.deleter, c_void_p),
        )

    def release(self, _):
        self.releases += 1

    def __dlpack_device__(self):
        return self.device

    def __dlpack__(self, stream=None):
        return new_capsule(ctypes.addressof(self.tensor), b"dltensor", None)


def cuda(name, *arguments):
    with open("/proc/self/maps") as loaded:
        path = next(line.split()[-1] for line in loaded if "libcudart" in line)
    assert getattr(ctypes.CDLL(path), f"cuda{name}")(*arguments) == 0


def created(name, *arguments):
    handle = c_void_p()
    cuda(name, byref(handle), *arguments)
    return handle


class OnGpu(Foreign):
    """Its values are still on their way, on a stream that no other waits for by itself."""

    def __init__(self, values):
        size = c_size_t(values.nbytes)
        self.address, pinned = created("Malloc", size), created("MallocHost", size)
        ctypes.memmove(pinned, values.ctypes.data, values.nbytes)
        self.stream = created("StreamCreateWithFlags", 1)
        cuda("MemcpyAsync", self.address, pinned, size, 1, self.stream)
        super().__init__(values, (2, 0), self.address.value)

    def __dlpack__(self, stream=None):
        event = created("EventCreate")
        cuda("EventRecord", event, self.stream)
        cuda("StreamWaitEvent", c_void_p(stream), event, 0)
        return super().__dlpack__()


def download(result):
    """Returns the values, and where they were."""
    capsule = result.__dlpack__(stream=1)
    tensor = pointer_of(capsule, b"dltensor").contents
    assert tuple(tensor.device) == result.__dlpack_device__() == (2, 0)
    values = np.empty(tensor.shape[: tensor.ndim], {2: float, 5: complex}[tensor.code])
    cuda("Memcpy", c_void_p(values.ctypes.data), c_void_p(tensor.data), c_size_t(values.nbytes), 2)
    return values, tensor.data
