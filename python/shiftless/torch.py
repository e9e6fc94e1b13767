"""Long-range potentials and energies for PyTorch, differentiable twice. See docs/pytorch.md."""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor

from ._torch_autograd import Energy, Potential
from ._torch_input import Input

__all__ = ["energy", "potential"]


@torch.compiler.disable  # type: ignore[untyped-decorator]
def potential(
    positions: Tensor,
    charges: Tensor,
    cell: Tensor | None = None,
    batch: Tensor | None = None,
    periodic: Any = None,
    tol: float = 1e-6,
    kernel: str = "coulomb",
    **parameter: float,
) -> Tensor:
    """Each atom's potential from the others of its structure, in the shape of `charges`.

    `positions` is (n, 3), and `charges` (n,) or (n, channels). `batch` has each atom's structure.
    `cell` has lattice vectors in its rows: (3, 3), or (structures, 3, 3). `periodic` is letters
    such as "xy", 3 booleans, or (structures, 3); the default is all, if there is a cell. The kernel
    is "coulomb", "gaussian" with `sigma`, or "yukawa" with `kappa`. Bad input raises a `ValueError`
    that names the structure.

    >>> potential(torch.tensor([[0.0, 0, 0], [0, 0, 2]]), torch.tensor([1.0, 4]))
    tensor([2.0000, 0.5000])
    """
    given = Input(positions, charges, cell, batch, periodic, tol, kernel, parameter)
    return given.for_atoms(Potential.apply(*given.tensors, given.system))


@torch.compiler.disable  # type: ignore[untyped-decorator]
def energy(
    positions: Tensor,
    charges: Tensor,
    cell: Tensor | None = None,
    batch: Tensor | None = None,
    periodic: Any = None,
    tol: float = 1e-6,
    kernel: str = "coulomb",
    **parameter: float,
) -> Tensor:
    """Half the sum of charge times potential, with the arguments of `potential`.

    It has an axis of structures if there is a `batch`, and one of channels if the charges have one.
    Its derivatives cost a third of those that go through `potential`.

    >>> energy(torch.tensor([[0.0, 0, 0], [0, 0, 2]]), torch.tensor([1.0, 4]))
    tensor(2.)
    """
    given = Input(positions, charges, cell, batch, periodic, tol, kernel, parameter)
    return given.for_structures(Energy.apply(*given.tensors, given.system))
