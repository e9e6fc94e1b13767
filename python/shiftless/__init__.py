"""Potentials and forces among N particles, in O(N) and to a stated tolerance.

>>> import shiftless
>>> potential, gradient = shiftless.evaluate([[0, 0, 0], [0, 0, 2]], [1, -1])
>>> potential.tolist()
[-0.5, 0.5]
"""

from importlib import import_module
from types import ModuleType

from . import _loading  # noqa: F401  # It must come before the native module.
from ._batch import Batch
from ._files import read
from ._native import version as __version__
from ._one_call import evaluate, stokes
from ._particles import Particles
from ._plan import Plan

__all__ = ["Batch", "Particles", "Plan", "__version__", "evaluate", "read", "stokes"]


def __getattr__(name: str) -> ModuleType:
    # ASE and PyTorch are optional, and slow to import.
    if name in ("ase", "torch"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
