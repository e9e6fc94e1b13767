"""SPC/E water in LAMMPS: the plugin against coul/long with PPPM, at equal errors of the forces.

    python3 perf/water.py LMP PLUGINS speed|kspace|drift|density

`speed` tunes both, and then times them in turns. `kspace` does so with the pair style kept. See
docs/md.md.
"""

from __future__ import annotations

import argparse
import itertools
import json
import re
import statistics
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from lammps_runs import RIGID, Lammps, Run, relative_error, with_lennard_jones

SIDE = 16
LENNARD_JONES = 9.0
NPT = "fix move all npt temp 300 300 100 iso 1 1 1000\ntimestep 2"


@dataclass(frozen=True)
class Setting:
    """PPPM's, or without an order the plugin's. Without a cut-off, that is the whole sum."""

    accuracy: float
    cutoff: float = 0
    order: int = 0
    differences: str = ""
    ranks: int = 2
    threads: int = 1
    suffix: str = ""
    mesh: str = ""

    def input(self, *, coulomb_alone: bool = False) -> str:
        kspace = f"shiftless {self.accuracy}"
        if not self.cutoff:
            pairs = "zero 2" if coulomb_alone else f"lj/cut{self.suffix} {LENNARD_JONES}"
        else:
            both = f"lj/cut/coul/long{self.suffix} {LENNARD_JONES}"
            pairs = f"{'coul/long' if coulomb_alone else both} {self.cutoff}"
        if self.order:
            kspace = (
                f"pppm {self.accuracy}\nkspace_modify order {self.order} diff {self.differences}"
                f" {self.mesh}"
            )
        if coulomb_alone:
            return f"pair_style {pairs}\npair_coeff * *\nkspace_style {kspace}"
        # Without Coulomb's pairs, only oxygen needs neighbours.
        lists = "" if self.cutoff else "\nneighbor 2 multi\nneigh_modify binsize 4"
        return with_lennard_jones(pairs, kspace) + lists


class Water:
    """An equilibrated box of 12,288 atoms, and eight copies of it."""

    def __init__(self, lammps: Lammps, folder: Path) -> None:
        self.lammps = lammps
        self.small = lammps.equilibrate(SIDE, 1000, folder / "liquid.data")
        self.large = f"{self.small}\nreplicate 2 2 2 bond/periodic"
        ewald = (
            "pair_style coul/long 18\npair_coeff * *\npair_modify table 0\nkspace_style ewald 1e-9"
        )
        self.exact = lammps.snapshot(self.small, ewald, "neigh_modify one 5000", ranks=2).atoms[
            :, :3
        ]

    def error(self, setting: Setting, *, large: bool = False) -> float:
        water = self.large if large else self.small
        run = self.lammps.snapshot(water, setting.input(coulomb_alone=True), ranks=setting.ranks)
        return relative_error(run.atoms[: len(self.exact), :3], self.exact)

    def loosest(self, setting: Setting, error: float, *, large: bool = False) -> Setting | None:
        """The same with about the loosest accuracy that keeps within the error."""
        best = None
        for _ in range(3):
            found = self.error(setting, large=large)
            if found <= error and (best is None or setting.accuracy > best.accuracy):
                best = setting
            # A mesh that is far off would have to be huge.
            if 0.8 * error < found <= error or found > 4 * error:
                break
            accuracy = setting.accuracy * 0.9 * error / found
            setting = replace(setting, accuracy=float(f"{accuracy:.3g}"))
        return best

    def doubled(self, setting: Setting) -> Setting:
        """Gives the large box the small one's mesh, which LAMMPS would search for many minutes."""
        if not setting.order:
            return setting
        log = self.lammps.snapshot(self.small, setting.input(coulomb_alone=True), ranks=2).output
        (g, *nodes), *_ = re.findall(r"G vector .*= (\S+)\s+grid = (\d+) (\d+) (\d+)", log)
        return replace(setting, mesh=f"gewald {g} mesh {' '.join(str(2 * int(n)) for n in nodes)}")

    def move(self, setting: Setting, steps: int, *, large: bool = True, dynamics: str = NPT) -> Run:
        return self.lammps.run(
            f"package omp {setting.threads}" if setting.suffix == "/omp" else "",
            self.large if large else self.small,
            setting.input(),
            f"{RIGID}\n{dynamics}\nthermo_style custom step etotal density\nthermo 50",
            f"run 2\nrun {steps} pre no",
            ranks=setting.ranks,
            threads=setting.threads,
        )


def candidates_of_pppm(water: Water, error: float) -> Iterator[Setting]:
    # With "ad", LAMMPS searches for many minutes for a mesh of a tighter accuracy.
    ways = ("ik", "ad") if error > 5e-5 else ("ik",)
    for cutoff, order, differences in itertools.product((7.5, 9, 10.5), (5, 7), ways):
        start = Setting(error / 12, cutoff, order, differences, suffix="/opt")
        if setting := water.loosest(start, error):
            yield setting


def finalists(water: Water, error: float, ranks: int) -> list[Setting]:
    """One short run is too noisy to choose by, so each method keeps two settings."""
    seconds = {
        setting: water.move(setting, 20, large=False).seconds()
        for setting in candidates_of_pppm(water, error)
    }
    print(*seconds.items(), sep="\n", file=sys.stderr)
    ours = Setting(7 * error, suffix="/opt")
    starts = [*sorted(seconds, key=seconds.__getitem__)[:2], ours]
    best = [found for start in starts if (found := water.loosest(start, error, large=True))]
    if ranks > 2:
        return [replace(one, ranks=ranks) for one in best]
    # The plugin's error is the same on threads as on ranks.
    return best + [
        replace(one, ranks=1, threads=2, suffix="/omp") for one in best if not one.cutoff
    ]


def in_turns(water: Water, settings: list[Setting], turns: int) -> dict[str, Any]:
    """The fastest of each method, by its median."""
    # One period of the self-check.
    steps = 51
    coulomb: dict[Setting, list[float]] = {setting: [] for setting in settings}
    whole: dict[Setting, list[float]] = {setting: [] for setting in settings}
    for _ in range(turns):
        runs = {setting: water.move(setting, steps) for setting in settings}
        # What the plugin's runs spend on pairs is Lennard-Jones, and counts for neither.
        of_oxygen = max(run.seconds("Pair") for setting, run in runs.items() if not setting.cutoff)
        for setting, run in runs.items():
            of_pairs = run.seconds("Pair") - of_oxygen if setting.cutoff else 0
            coulomb[setting].append((run.seconds("Kspace") + of_pairs) / steps)
            whole[setting].append(run.seconds() / steps)
    print(*coulomb.items(), sep="\n", file=sys.stderr)

    def fastest(of_method: list[Setting]) -> dict[str, Any]:
        best = min(of_method, key=lambda setting: statistics.median(coulomb[setting]))
        return asdict(best) | {
            "force_error": water.error(best, large=True),
            "electrostatics": statistics.median(coulomb[best]),
            "step": statistics.median(whole[best]),
        }

    return {
        "pppm": fastest([setting for setting in settings if setting.cutoff]),
        "shiftless": fastest([setting for setting in settings if not setting.cutoff]),
    }


def beside_one_pair_style(water: Water, error: float) -> list[Setting]:
    """PPPM's settings for the large box and the plugin's, all at the same cut-off."""
    starts = [Setting(error / 9, 10, *way) for way in itertools.product((5, 7), ("ik", "ad"))]
    found = (water.loosest(start, error) for start in (*starts, Setting(error, 10)))
    return [replace(water.doubled(setting), suffix="/opt") for setting in found if setting]


def kspace_in_turns(water: Water, settings: list[Setting], turns: int) -> dict[str, Any]:
    """Seconds a step in LAMMPS's section Kspace. After the first turn, PPPM keeps two settings."""
    steps = 51
    seconds: dict[Setting, list[float]] = {setting: [] for setting in settings}
    for _ in range(turns):
        for setting, times in seconds.items():
            times.append(water.move(setting, steps).seconds("Kspace") / steps)
        print(*seconds.items(), sep="\n", file=sys.stderr)
        in_order = sorted(seconds, key=lambda setting: statistics.median(seconds[setting]))
        of_pppm = [setting for setting in in_order if setting.order]
        for setting in of_pppm[2:]:
            del seconds[setting]

    def describe(best: Setting) -> dict[str, Any]:
        found = water.error(replace(best, ranks=2, suffix=""), large=True)
        return asdict(best) | {"force_error": found, "kspace": statistics.median(seconds[best])}

    return {"pppm": describe(of_pppm[0]), "shiftless": describe(settings[-1])}


def long_runs(water: Water, error: float, steps: int, dynamics: str) -> dict[str, Any]:
    results = {}
    starts = {
        "pppm": Setting(error / 12, 10.5, 5, "ik", suffix="/opt"),
        "shiftless": Setting(7 * error, suffix="/opt"),
    }
    for name, start in starts.items():
        setting = water.loosest(start, error)
        assert setting is not None
        columns = water.move(setting, steps, large=False, dynamics=dynamics).thermo()
        nanoseconds = 2e-6 * columns["Step"]
        slope, covariance = np.polyfit(nanoseconds, columns["TotEng"] / (3 * SIDE**3), 1, cov=True)
        blocks = [block.mean() for block in np.array_split(columns["Density"], 6)[1:]]
        results[name] = {
            "force_error": water.error(setting),
            "drift_per_atom_and_ns": [slope[0], np.sqrt(covariance[0, 0])],
            "density": [np.mean(blocks), np.std(blocks, ddof=1) / np.sqrt(len(blocks))],
        }
    return results


def run(water: Water, error: float, given: argparse.Namespace) -> Iterator[dict[str, Any]]:
    if given.benchmark == "speed":
        for ranks in given.ranks:
            yield in_turns(water, finalists(water, error, ranks), given.turns)
    elif given.benchmark == "kspace":
        settings = beside_one_pair_style(water, error)
        for ranks in given.ranks:
            yield kspace_in_turns(
                water, [replace(one, ranks=ranks) for one in settings], given.turns
            )
    else:
        dynamics = NPT if given.benchmark == "density" else "fix move all nve\ntimestep 2"
        yield long_runs(water, error, given.steps, dynamics)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lmp", type=Path)
    parser.add_argument("plugins", type=Path)
    parser.add_argument("benchmark", choices=["speed", "kspace", "drift", "density"])
    parser.add_argument("--errors", type=float, nargs="+", default=[1e-4, 1e-5])
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--steps", type=int, default=1500)
    parser.add_argument("--ranks", type=int, nargs="+", default=[2], help="of the timed runs")
    parser.add_argument("--launcher", default="", help="for those, such as 'srun -n {ranks}'")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        water = Water(
            Lammps(given.lmp.resolve(), given.plugins.resolve(), given.launcher), Path(folder)
        )
        for error in given.errors:
            for result in run(water, error, given):
                print(json.dumps({"error": error} | result), flush=True)


if __name__ == "__main__":
    main()
