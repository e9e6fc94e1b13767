"""The long-range part of a training step in PyTorch, against torch-pme at its best setting.

A step finds energies and forces from charges, and then the gradient of a loss on them. Run it
with the Python of scripts/pytorch.
"""

from __future__ import annotations

import argparse
import itertools
import json
import re
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import torch
import torchpme
import vesin
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

import shiftless.torch

ATOMS_PER_CUBIC_ANGSTROM = 0.1
FORCE_ERROR = 1e-4


@dataclass
class Sample:
    positions: Tensor
    charges: Tensor
    cells: Tensor
    sizes: list[int]

    @property
    def batch(self) -> Tensor:
        return torch.repeat_interleave(torch.tensor(self.sizes))

    def first(self, count: int) -> Sample:
        atoms = sum(self.sizes[:count])
        return Sample(
            self.positions[:atoms], self.charges[:atoms], self.cells[:count], self.sizes[:count]
        )


Energies = Callable[[Sample], Tensor]


def melts(sizes: list[int], seed: int) -> Sample:
    """Neutral cubes of ions, on shaken sites of a lattice so that no two are close."""
    random = np.random.default_rng(seed)
    positions, charges, cells = [], [], []
    for size in sizes:
        side, sites = (size / ATOMS_PER_CUBIC_ANGSTROM) ** (1 / 3), int(np.ceil(size ** (1 / 3)))
        taken = np.transpose(np.unravel_index(random.permutation(sites**3)[:size], [sites] * 3))
        positions.append((taken + random.uniform(0.25, 0.75, (size, 3))) * side / sites)
        signs = (-1.0) ** np.arange(size)
        charges.append(signs - signs.mean())
        cells.append(side * np.eye(3))
    parts = (np.concatenate(positions), np.concatenate(charges), np.stack(cells))
    x, q, h = (torch.tensor(part, dtype=torch.float32) for part in parts)
    return Sample(x, q, h, sizes)


def by_shiftless(tol: float, sample: Sample) -> Tensor:
    energies: Tensor = shiftless.torch.energy(
        sample.positions, sample.charges, sample.cells, sample.batch, tol=tol
    )
    return energies


def neighbours(cutoff: float, positions: Tensor, cell: Tensor) -> tuple[Tensor, Tensor]:
    lists = vesin.NeighborList(cutoff=cutoff, full_list=False)
    found = lists.compute(positions.detach().double(), cell.detach().double(), True, "PS")
    pairs, shifts = torch.as_tensor(found[0]).long(), torch.as_tensor(found[1]).to(cell.dtype)
    apart = positions.index_select(0, pairs[:, 1]) - positions.index_select(0, pairs[:, 0])
    return pairs, (apart + shifts @ cell).norm(dim=1)


def one_by_one(calculator: torchpme.Calculator, cutoff: float, sample: Sample) -> Tensor:
    parts = sample.positions.split(sample.sizes), sample.charges[:, None].split(sample.sizes)
    return torch.stack(
        [
            (q * calculator(q, cell, x, *neighbours(cutoff, x, cell))).sum()
            for x, q, cell in zip(*parts, sample.cells)
        ]
    )


def padded(calculator: torchpme.EwaldCalculator, cutoff: float, sample: Sample) -> Tensor:
    """torch-pme's own way with a batch."""
    x, q = sample.positions.split(sample.sizes), sample.charges[:, None].split(sample.sizes)
    pairs, distances = zip(*map(partial(neighbours, cutoff), x, sample.cells))
    pad = partial(pad_sequence, batch_first=True)
    potentials = torch.vmap(calculator.forward)(
        charges := pad(list(q)),
        sample.cells,
        pad(list(x)),
        pad(list(pairs)),
        pad(list(distances), padding_value=1),
        torch.ones(len(x), 3, dtype=torch.bool),
        pad([torch.ones(len(rows), dtype=torch.bool) for rows in x]),
        pad([torch.ones(len(rows), dtype=torch.bool) for rows in pairs]),
        torchpme.lib.compute_batched_kvectors(calculator.lr_wavelength, sample.cells),
    )
    return (charges * potentials).sum((1, 2))  # type: ignore[no-any-return]


def settings_of_peer(is_batch: bool) -> Iterator[list[tuple[str, Energies]]]:
    """Each list runs from the coarsest waves to the finest."""
    for cutoff, ratio in itertools.product((4, 5, 6, 7, 8.5, 10), (3.9, 4.2, 4.6)):
        potential = torchpme.CoulombPotential(smearing=cutoff / ratio)
        name = f"cutoff {cutoff}, smearing {cutoff / ratio:.3f}"
        spacings = [cutoff / ratio * factor for factor in (2, 1.4, 1, 0.7, 0.5, 0.35)]
        for kind, nodes in ((torchpme.P3MCalculator, 5), (torchpme.PMECalculator, 7)):
            yield [
                (
                    f"{kind.__name__}, {name}, spacing {spacing:.3f}",
                    partial(one_by_one, kind(potential, spacing, nodes), cutoff),
                )
                for spacing in spacings
            ]
        wavelengths = [cutoff / ratio * factor for factor in (1.1, 1, 0.9, 0.8, 0.7, 0.6)]
        for way in (one_by_one, padded) if is_batch else ():
            yield [
                (
                    f"Ewald {way.__name__}, {name}, wavelength {length:.3f}",
                    partial(way, torchpme.EwaldCalculator(potential, length), cutoff),
                )
                for length in wavelengths
            ]


def forces_of(energies: Energies, sample: Sample) -> Tensor:
    x = sample.positions.clone().requires_grad_()
    total = energies(Sample(x, sample.charges, sample.cells, sample.sizes)).sum()
    return -torch.autograd.grad(total, x)[0]


def error_of(energies: Energies, sample: Sample) -> float:
    in_double = (sample.positions.double(), sample.charges.double(), sample.cells.double())
    exact = forces_of(partial(by_shiftless, 1e-9), Sample(*in_double, sample.sizes))
    return float((forces_of(energies, sample) - exact).norm() / exact.norm())


def seconds_of_step(energies: Energies, sample: Sample, with_stress: bool) -> float:
    start = time.perf_counter()
    x, q = sample.positions.clone().requires_grad_(), sample.charges.clone().requires_grad_()
    cells = sample.cells.clone().requires_grad_(with_stress)
    energy = energies(Sample(x, q, cells, sample.sizes))
    slopes = torch.autograd.grad(energy.sum(), (x, cells)[: 1 + with_stress], create_graph=True)
    loss = energy.square().mean() + sum(slope.square().mean() for slope in slopes)
    loss.backward()
    return time.perf_counter() - start


def best_of_peer(sample: Sample, with_stress: bool, only: str) -> dict[str, Energies]:
    """The fastest setting of each of its methods."""
    trial = sample.first(16)
    timed = []
    for settings in settings_of_peer(len(sample.sizes) > 1):
        last = np.inf
        for name, energies in settings:
            if not re.search(only, name):
                continue
            error = error_of(energies, trial)
            if error <= FORCE_ERROR:
                seconds = min(seconds_of_step(energies, trial, with_stress) for _ in range(2))
                timed.append((seconds, name, energies))
            # Finer waves no longer help where the pairs' error is what is left.
            if error <= FORCE_ERROR or 0.5 * last < error < min(0.99 * last, 3 * FORCE_ERROR):
                break
            last = error
    timed.sort(key=lambda entry: -entry[0])
    return dict({name.split(",")[0]: (name, energies) for _, name, energies in timed}.values())


def compare(samples: list[Sample], with_stress: bool, only: str) -> dict[str, object]:
    """Each turn has new structures, as a training run does."""
    ways = best_of_peer(samples[0], with_stress, only)
    for tol in (1e-2, 1e-3, 1e-4):
        ways[f"shiftless, tol {tol:g}"] = partial(by_shiftless, tol)
    seconds: dict[str, list[float]] = {name: [] for name in ways}
    for sample in samples:
        for name, energies in ways.items():
            seconds[name].append(seconds_of_step(energies, sample, with_stress))
    return {
        name: {
            "step_s": statistics.median(seconds[name][1:]),
            "force_error": error_of(energies, samples[0]),
        }
        for name, energies in ways.items()
    } | {"atoms": statistics.mean(sum(sample.sizes) for sample in samples[1:])}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["batch", "large"])
    parser.add_argument("--turns", type=int, default=7)
    parser.add_argument("--stress", action="store_true")
    parser.add_argument("--peer", default="", help="a pattern for the settings that are tried")
    options = parser.parse_args()
    random = np.random.default_rng(1)
    sizes = {"batch": lambda: random.integers(100, 301, 64).tolist(), "large": lambda: [30_000]}
    for case in options.cases:
        samples = [melts(sizes[case](), seed) for seed in range(options.turns + 1)]
        print(
            json.dumps({case: compare(samples, options.stress, options.peer)}, indent=1), flush=True
        )


if __name__ == "__main__":
    main()
