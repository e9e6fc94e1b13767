"""Potentials and forces among N particles, in O(N) and to a stated tolerance."""

from ._plan import Plan, evaluate

__all__ = ["Plan", "evaluate"]
