"""The library's kernels, and the keyword that each takes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Given, as_real


class Kernel(NamedTuple):
    number: int
    keyword: str
    is_complex: bool
    # Whether each source may have its own value of the parameter.
    softened: bool


KERNELS = {name: Kernel(*facts) for name, facts in _native.kernels().items()}


def parameter_of(name: str, keywords: Mapping[str, ArrayLike | None]) -> Given:
    """Zero for a kernel that has none."""
    for keyword in keywords.keys() - {kernel.keyword for kernel in KERNELS.values()}:
        raise TypeError(f"shiftless: unexpected keyword argument {keyword!r}")
    if name not in list(KERNELS):
        raise ValueError(f"shiftless: kernel is {name!r}, but must be one of {', '.join(KERNELS)}")
    kernel = KERNELS[name]
    for keyword, value in keywords.items():
        if value is not None and keyword != kernel.keyword:
            raise ValueError(f"shiftless: the kernel {name} takes no {keyword}")
    value = keywords.get(kernel.keyword) if kernel.keyword else 0
    if value is None:
        raise ValueError(f"shiftless: the kernel {name} needs {kernel.keyword}")
    if np.iscomplexobj(value):
        raise ValueError(f"shiftless: {kernel.keyword} must be real")
    if kernel.softened:
        return as_real(kernel.keyword, value, {0: "one number", 1: "(n,)"})
    return np.array(float(value))  # type: ignore[arg-type]
