"""Potentials and forces among N particles, in O(N) and to a stated tolerance."""

from importlib import import_module
from types import ModuleType

from ._one_call import evaluate, stokes
from ._plan import Plan

__all__ = ["Plan", "evaluate", "stokes"]


def __getattr__(name: str) -> ModuleType:
    # ASE is optional, and slow to import.
    if name == "ase":
        return import_module(".ase", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
