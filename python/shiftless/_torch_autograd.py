"""The graph: the energy and the potential, then the gradient of a weighted sum of energies, and
then that gradient's own derivative."""

from __future__ import annotations

from typing import Any, NoReturn

import torch
from torch import Tensor
from torch.autograd import Function

from ._torch_sums import Known, Slopes, System, balance, change_of_slopes

Gradients = tuple["Tensor | None", ...]


def _over_channels(values: Tensor) -> Tensor:
    """The halves are added first, so that a potential's two cancel exactly for probes of zero."""
    return (values if values.shape[1] % 2 else torch.add(*values.tensor_split(2, 1))).sum(1)


def _weigh(system: System, slopes: Slopes, weights: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The derivatives of the sum of weight times energy, over structures and channels."""
    of_atoms = weights[system.index]
    by_cell = weights.new_zeros(len(weights), 3, 3)
    if slopes.by_cell is not None:
        by_cell = _over_channels(weights[:, :, None, None] * slopes.by_cell)
    by_positions = _over_channels(of_atoms[:, :, None] * slopes.by_positions)
    return of_atoms * slopes.by_charges, by_positions, by_cell


class Energy(Function):
    @staticmethod
    def forward(context: Any, q: Tensor, x: Tensor, h: Tensor, system: System) -> Tensor:
        context.save_for_backward(q, x, h)
        context.system, context.known = system, system.slopes(q, x, h, context.needs_input_grad[2])
        return context.known.slopes.energy.clone()  # type: ignore[no-any-return]

    @staticmethod
    def backward(context: Any, weights: Tensor) -> Gradients:
        by_all = _Gradient.apply(*context.saved_tensors, weights, context.system, context.known)
        return *by_all[:3], None


class Potential(Function):
    @staticmethod
    def forward(context: Any, q: Tensor, x: Tensor, h: Tensor, system: System) -> Tensor:
        context.save_for_backward(q, x, h)
        context.system = system
        return system.sum(q, x, h).potential

    @staticmethod
    def backward(context: Any, probes: Tensor) -> Gradients:
        (q, x, h), system = context.saved_tensors, context.system
        if not any(context.needs_input_grad[1:]):
            return Potential.apply(probes, x, h, system), None, None, None
        # The probes' energy in the potential is the mixed term in that of both together.
        step = balance(system.norm(q), system.norm(probes))
        probes = step[system.index] * probes
        both = torch.cat([q + probes, q - probes], 1)
        with torch.no_grad():
            known = system.slopes(both, x, h, context.needs_input_grad[2])
        weights = torch.cat([0.5 / step, -0.5 / step], 1)
        by_both, by_positions, by_cell, _ = _Gradient.apply(both, x, h, weights, system, known)
        return torch.add(*by_both.chunk(2, 1)), by_positions, by_cell, None


class _Gradient(Function):
    """By the charges, the positions, the cell and the weights."""

    @staticmethod
    def forward(
        context: Any,
        q: Tensor,
        x: Tensor,
        h: Tensor,
        weights: Tensor,
        system: System,
        known: Known,
    ) -> tuple[Tensor, ...]:
        context.save_for_backward(q, x, h, weights)
        context.system, context.known = system, known
        return *_weigh(system, known.slopes, weights), known.slopes.energy.clone()

    @staticmethod
    def backward(context: Any, *direction: Tensor) -> Gradients:
        # Second derivatives are symmetric, so this is the gradient's change along the cotangent.
        tensors = (*context.saved_tensors, *direction)
        return *_Change.apply(context.system, context.known, *tensors), None, None


class _Change(Function):
    """All tensors are its inputs, so that no path to a third derivative gets past it."""

    @staticmethod
    def forward(
        _context: Any, system: System, known: Known, *tensors: Tensor
    ) -> tuple[Tensor, ...]:
        q, x, h, weights, a, v, of_cell, of_weights = tensors
        change = change_of_slopes(system, (q, x, h), known, (a, v, of_cell))
        parts = _weigh(system, change, weights)
        if of_weights.any():
            parts = map(torch.add, parts, _weigh(system, known.slopes, of_weights))  # type: ignore[assignment]
        return *parts, change.energy

    @staticmethod
    def backward(_context: Any, *_: Tensor) -> NoReturn:
        raise NotImplementedError("shiftless: there are no third derivatives")
