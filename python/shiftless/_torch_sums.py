"""The energy's first derivatives, and their change along a direction. No graph is kept here.

Charges q are (atoms, channels), positions x (atoms, 3), and cells h (structures, 3, 3).
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import torch
from torch import Tensor
from torch.utils.dlpack import from_dlpack

from ._arrays import Array
from ._batch import Batch
from ._options import Precision


class Settings(NamedTuple):
    tol: float
    kernel: str
    parameter: tuple[tuple[str, float], ...]
    precision: Precision


class LoadedBatch:
    """It keeps its plans from call to call, and its points from a forward pass to the backward."""

    def __init__(self, settings: Settings) -> None:
        tol, kernel, parameter, precision = settings
        self.settings = settings
        self.batch = Batch(tol, kernel=kernel, precision=precision, **dict(parameter))
        self.lock = threading.Lock()
        self.points: object = None
        # After a second derivative, the next forward pass finds the Hessian too, which saves a sum.
        self.expects_hessian = False


shared_batch = lru_cache(maxsize=8)(LoadedBatch)


class Sums(NamedTuple):
    potential: Tensor
    gradient: Tensor
    hessian: Tensor | None
    energy: Tensor
    virial: Tensor | None


class Slopes(NamedTuple):
    """Each channel's energy, and its derivatives by the charges, the positions and the cell."""

    energy: Tensor
    by_charges: Tensor
    by_positions: Tensor
    by_cell: Tensor | None


class Known(NamedTuple):
    """What a forward pass leaves for the backward."""

    slopes: Slopes
    sums: Sums


class System:
    """One set of positions and cells: all of its methods get the same."""

    def __init__(self, loaded: LoadedBatch, index: Tensor, periodic: Array) -> None:
        self.loaded, self.index, self.periodic = loaded, index, periodic
        self._sizes = torch.bincount(index, minlength=len(periodic)).cpu().numpy()
        self._points = object()

    def total(self, values: Tensor) -> Tensor:
        """Over each structure's atoms."""
        return values.new_zeros(len(self._sizes), *values.shape[1:]).index_add_(
            0, self.index, values
        )

    def norm(self, values: Tensor) -> Tensor:
        """For each structure and channel."""
        squares = self.total(values.detach().square())
        return (squares if squares.ndim == 2 else squares.sum(2)).sqrt()

    def periodic_rows(self, h: Tensor) -> Tensor:
        return torch.where(torch.as_tensor(self.periodic, device=h.device)[:, :, None], h, 0)

    def duals(self, h: Tensor) -> Tensor:
        """Rows whose products with the periodic vectors are one or zero, and zero for the open."""
        return torch.linalg.pinv(self.periodic_rows(h), rtol=1e-14).mT  # type: ignore[no-any-return]

    def sum(
        self,
        q: Tensor,
        x: Tensor,
        h: Tensor,
        dipoles: Tensor | None = None,
        *,
        hessian: bool = False,
        virial: bool = False,
    ) -> Sums:
        shared = self.loaded
        with shared.lock:
            batch = shared.batch
            if shared.points is not self._points:
                shared.points = None
                cell = h.detach().cpu()
                batch.set_points(x.detach(), self._sizes, cell=cell, periodic=self.periodic)
                shared.points = self._points
            p = None if dipoles is None else dipoles.detach()
            results = batch.evaluate(q.detach(), p, hessian=hessian, virial=virial)
            energy = torch.as_tensor(batch.energies(), device=x.device)
            virials = torch.as_tensor(batch.virials(), device=x.device) if virial else None
        potential, gradient, *rest = map(from_dlpack, results)
        return Sums(potential, gradient, rest[0] if rest else None, energy, virials)

    def by_cell(self, x: Tensor, h: Tensor, virial: Tensor, by_positions: Tensor) -> Tensor:
        """A strain moves the atoms and the cell, and the virial is minus the sum of both shares."""
        of_atoms = self.total(x[:, None, :, None] * by_positions[:, :, None, :])
        return self.duals(h)[:, None] @ (-virial.mT - of_atoms)

    def slopes(self, q: Tensor, x: Tensor, h: Tensor, with_cell: bool) -> Known:
        with_hessian, self.loaded.expects_hessian = self.loaded.expects_hessian, False
        sums = self.sum(q, x, h, hessian=with_hessian and not with_cell, virial=with_cell)
        by_positions = q[:, :, None] * sums.gradient
        by_cell = None if sums.virial is None else self.by_cell(x, h, sums.virial, by_positions)
        return Known(Slopes(sums.energy, sums.potential, by_positions, by_cell), sums)


def balance(first: Tensor, second: Tensor) -> Tensor:
    """The factor that makes the second norm as large as the first, or else one."""
    return torch.where((first > 0) & (second > 0), first / second, 1)


def _change_in_fixed_cell(
    system: System, point: tuple[Tensor, ...], known: Known, a: Tensor, v: Tensor
) -> Slopes:
    """A charge that moves by v leaves the field of a dipole, and feels the Hessian."""
    (q, x, h), slopes, gradient = point, known.slopes, known.sums.gradient
    v = v[:, None]
    dipoles = q[:, :, None] * v
    virial = None
    if slopes.by_cell is None:
        system.loaded.expects_hessian = True
        hessian = known.sums.hessian
        if hessian is None:
            hessian = system.sum(q, x, h, hessian=True).hessian
        potential_change, gradient_change, *_ = system.sum(a, x, h, dipoles)
    else:
        # The virial is quadratic, so the difference of two has the mixed term.
        size = system.norm(q)
        per_length = balance(system.norm(slopes.by_charges), size)
        step = balance(size, system.norm(a) + per_length * system.norm(dipoles))
        of_atoms = step[system.index]
        dipoles = dipoles * of_atoms[:, :, None]
        charges = torch.cat([q + of_atoms * a, q - of_atoms * a], 1)
        both = system.sum(
            charges, x, h, torch.cat([dipoles, -dipoles], 1), hessian=True, virial=True
        )
        assert both.hessian is not None and both.virial is not None
        hessian = torch.add(*both.hessian.chunk(2, 1)) / 2
        potential_change = torch.sub(*both.potential.chunk(2, 1)) / (2 * of_atoms)
        gradient_change = torch.sub(*both.gradient.chunk(2, 1)) / (2 * of_atoms[:, :, None])
        virial = torch.sub(*both.virial.chunk(2, 1)) / (2 * step[:, :, None, None])
    assert hessian is not None
    along = (v * gradient).sum(2)
    gradient_change = gradient_change + (hessian * v[:, :, None]).sum(3)
    by_positions = a[:, :, None] * gradient + q[:, :, None] * gradient_change
    return Slopes(
        system.total(a * slopes.by_charges + q * along),
        potential_change + along,
        by_positions,
        None if virial is None else system.by_cell(x, h, virial, by_positions),
    )


def _change_by_strain(
    system: System,
    point: tuple[Tensor, ...],
    strain: Tensor,
    load: Callable[[Settings], LoadedBatch],
) -> Slopes:
    """By central differences of sums that are tighter by the length of the step.

    A strain changes all distances by the same small share, so the step suits any structure.
    """
    q, x, h = point
    settings = system.loaded.settings
    tol = settings.tol
    # The factors cover the third and fifth derivatives of 1 / r^2.
    length, weights = (tol / 10) ** (1 / 2), {1: 1 / 2}
    if tol < 1e-5:
        length, weights = (max(tol, 1e-10) / 100) ** (1 / 4), {1: 2 / 3, 2: -1 / 12}
    tighter = load(settings._replace(tol=max(tol * length, 1e-12), precision="double"))
    rate = strain.flatten(1).norm(dim=1) / length
    step = strain / torch.where(rate > 0, rate, 1)[:, None, None]
    of_atoms, of_cell = strained(system, x, step), system.periodic_rows(h) @ step
    change: list[Tensor | float] = [0.0] * 4
    for steps, weight in [*weights.items(), *((-n, -weight) for n, weight in weights.items())]:
        moved = System(tighter, system.index, system.periodic)
        slopes, _ = moved.slopes(q, x + steps * of_atoms, h + steps * of_cell, True)
        change = [old + weight * new for old, new in zip(change, slopes)]  # type: ignore[operator]
    at_atoms = rate[system.index, None]
    rates = (rate[:, None], at_atoms, at_atoms[:, None], rate[:, None, None, None])
    return Slopes(*(factor * part for factor, part in zip(rates, change)))


def strained(system: System, x: Tensor, strain: Tensor) -> Tensor:
    return (x[:, :, None] * strain[system.index]).sum(1)


def change_of_slopes(
    system: System,
    point: tuple[Tensor, ...],
    known: Known,
    direction: tuple[Tensor, ...],
) -> Slopes:
    """The point and the direction are each of charges, positions and cell."""
    a, v, of_cell = direction
    load: Callable[[Settings], LoadedBatch] = shared_batch
    if system.loaded.settings.precision == "double":
        # A plan's last bits depend on what it has summed before, and gradgradcheck compares those.
        load = LoadedBatch
        system = System(load(system.loaded.settings), system.index, system.periodic)
    if not of_cell.any():
        return _change_in_fixed_cell(system, point, known, a, v)
    strain = system.duals(point[2]).mT @ system.periodic_rows(of_cell)
    rest = _change_in_fixed_cell(system, point, known, a, v - strained(system, point[1], strain))
    return Slopes(*map(torch.add, rest, _change_by_strain(system, point, strain, load)))  # type: ignore[arg-type]
