"""A time step of liquid water: Shiftless against GROMACS's pairs, mesh and search.

    python3 perf/gromacs.py GMX FOLDER BENCHMARK [BENCHMARK ...]

GMX is the program `gmx`, and each BENCHMARK a build of `benchmark`. FOLDER keeps the equilibrated
water for later runs. All take turns on the same hundred steps, at equal errors of Coulomb's forces.
See docs/md.md.
"""

from __future__ import annotations

import argparse
import itertools
import json
import os
import re
import statistics
import struct
import subprocess
import sys
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from lammps_runs import relative_error
from numpy.typing import NDArray

import shiftless

# As in `benchmark steps`, but in nanometres.
MOLECULES = 32**3
SIDE = 3.2 * 29.9 ** (1 / 3)
STEPS = 100
CHARGES = np.tile([-0.8476, 0.4238, 0.4238], MOLECULES)
COULOMB_CONSTANT = 138.935458
THERMOSTAT: dict[str, Any] = {
    "tcoupl": "v-rescale",
    "tc_grps": "system",
    "tau_t": 0.05,
    "ref_t": 300,
}

TOPOLOGY = """
[ defaults ]
1 2
[ atomtypes ]
OW 15.9994 0 A 0.316557 {epsilon}
HW 1.008 0 A 0 0
[ moleculetype ]
SOL 2
[ atoms ]
1 OW 1 SOL OW 1 -0.8476
2 HW 1 SOL HW1 1 0.4238
3 HW 1 SOL HW2 1 0.4238
[ settles ]
1 1 0.1 0.1633
[ exclusions ]
1 2 3
2 1 3
3 1 2
[ system ]
SPC/E
[ molecules ]
SOL {molecules}
"""


@dataclass(frozen=True)
class Setting:
    """GROMACS's defaults."""

    rcoulomb: float = 1.0
    ewald_rtol: float = 1e-5
    fourierspacing: float = 0.12
    pme_order: int = 4


def read_frames(path: Path) -> NDArray[np.float64]:
    """Of a .trr file in single precision, whose frames have the box and one vector of each atom."""
    data = path.read_bytes()
    (version_length,) = struct.unpack_from(">i", data, 8)
    header = 12 + (version_length + 3) // 4 * 4 + 15 * 4 + 9 * 4
    frames = np.frombuffer(data, ">f4").reshape(-1, header // 4 + 9 * MOLECULES)
    return frames[:, header // 4 :].reshape(len(frames), -1, 3).astype(np.float64)


class Gromacs:
    def __init__(self, program: Path, folder: Path, threads: int) -> None:
        self.program, self.folder, self.threads = program, folder, threads
        self.frames = folder / "frames.f32"
        if not self.frames.exists():
            self.equilibrate()
        first = np.fromfile(self.frames, np.float32, 9 * MOLECULES).reshape(-1, 3) / 10
        plan = shiftless.Plan(tol=1e-9)
        atoms = np.arange(3 * MOLECULES)
        plan.set_exclusions(np.column_stack([atoms, atoms // 3 * 3 + (atoms + 1) % 3]))
        plan.set_points(first.astype(np.float64), cell=[SIDE] * 3)
        self.exact = -COULOMB_CONSTANT * CHARGES[:, None] * plan.evaluate(CHARGES)[1]

    def call(self, arguments: str) -> None:
        done = subprocess.run(
            [self.program, "-nobackup", *arguments.split()],
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode != 0:
            raise RuntimeError(done.stderr)

    def run(self, setting: Setting, start: str, *, epsilon: float = 0.650194, **more: Any) -> str:
        """Returns the log."""
        parameters = {"dt": 0.002, "coulombtype": "pme", "continuation": "yes"} | more
        (self.folder / "run.mdp").write_text(
            "".join(f"{key} = {value}\n" for key, value in (asdict(setting) | parameters).items())
        )
        (self.folder / "topol.top").write_text(
            TOPOLOGY.format(epsilon=epsilon, molecules=MOLECULES)
        )
        self.call(f"grompp -f run.mdp -c {start} -o run.tpr -maxwarn 2")
        self.call(f"mdrun -deffnm run -ntmpi 1 -ntomp {self.threads} -nb cpu -notunepme -c end.g96")
        return (self.folder / "run.log").read_text()

    def equilibrate(self) -> None:
        """Two picoseconds melt the pattern of the 216 molecules that the box is tiled with."""
        self.call(f"solvate -cs spc216 -box 10.1 -maxsol {MOLECULES} -o tiled.gro")
        self.call(f"editconf -f tiled.gro -scale {SIDE / 10.1} -box {SIDE} -o scaled.g96")
        self.run(Setting(), "scaled.g96", integrator="steep", nsteps=30, continuation="no")
        start: dict[str, Any] = {"continuation": "no", "gen_vel": "yes", "gen_seed": 1}
        self.run(Setting(), "end.g96", nsteps=1000, **THERMOSTAT | start)
        (self.folder / "end.g96").rename(self.folder / "liquid.g96")
        self.run(Setting(), "liquid.g96", nsteps=STEPS, nstxout=1)
        (10 * read_frames(self.folder / "run.trr")).astype(np.float32).tofile(self.frames)

    def error(self, setting: Setting) -> float:
        self.run(setting, "liquid.g96", epsilon=0, nsteps=0, nstfout=1)
        return relative_error(read_frames(self.folder / "run.trr")[0], self.exact)

    def seconds(self, setting: Setting, steps: int = STEPS) -> float:
        """Of one step. The pairs include Lennard-Jones."""
        # With a thermostat it is free to choose how often it searches.
        log = self.run(setting, "liquid.g96", nsteps=steps, **THERMOSTAT)
        rows = re.findall(r"^ (?:Neighbor search|Force|PME mesh) +\d+ +\d+ +\d+ +(\S+)", log, re.M)
        return sum(map(float, rows)) / (steps + 1)

    def tuned(self, error: float) -> Setting:
        """The fastest of those with about the coarsest mesh that keeps within the error."""
        seconds = {}
        for cutoff, order in itertools.product((1.0, 1.15, 1.3), (5, 6, 8)):
            # The cut-off then leaves about half of the error.
            setting = Setting(cutoff, error / 10, 0.11 * cutoff, order)
            while setting.fourierspacing > 0.06 and (found := self.error(setting)) > error:
                finer = min((error / found) ** (1 / order), 0.96)
                setting = replace(setting, fourierspacing=setting.fourierspacing * finer)
            if setting.fourierspacing > 0.06:
                seconds[setting] = min(self.seconds(setting, 19) for _ in range(2))
        print(*seconds.items(), sep="\n", file=sys.stderr)
        return min(seconds, key=seconds.__getitem__)


def steps_of(benchmark: Path, gromacs: Gromacs, tolerance: float) -> dict[str, Any]:
    done = subprocess.run(
        [benchmark, "steps", f"tol={tolerance}", f"frames={gromacs.frames}"],
        env=os.environ | {"OMP_NUM_THREADS": str(gromacs.threads)},
        capture_output=True,
        check=True,
    )
    results: dict[str, Any] = json.loads(done.stdout)["results"]
    return results


def loosest(benchmark: Path, gromacs: Gromacs, error: float) -> float:
    tolerance = 8 * error
    while steps_of(benchmark, gromacs, tolerance)["force_error"] > error:
        tolerance = float(f"{tolerance / 1.4:.2g}")
    return tolerance


def in_turns(
    gromacs: Gromacs, setting: Setting, benchmarks: list[Path], turns: int
) -> dict[str, Any]:
    error = gromacs.error(setting)
    tolerances = {one: loosest(one, gromacs, error) for one in benchmarks}
    theirs = []
    ours: dict[Path, list[dict[str, Any]]] = {one: [] for one in benchmarks}
    for _ in range(turns):
        theirs.append(gromacs.seconds(setting))
        for one, runs in ours.items():
            runs.append(steps_of(one, gromacs, tolerances[one]))
    step = statistics.median(theirs)
    return {"gromacs": asdict(setting) | {"force_error": error, "step_s": step}} | {
        str(one): {
            "tolerance": tolerances[one],
            "force_error": runs[0]["force_error"],
            "step_s": statistics.median(run["mean_step_s"] for run in runs),
        }
        for one, runs in ours.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gmx", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("benchmarks", type=Path, nargs="+")
    parser.add_argument(
        "--errors", type=float, nargs="*", default=[1e-5], help="besides that of its defaults"
    )
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--threads", type=int, default=2)
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    gromacs = Gromacs(given.gmx.resolve(), given.folder.resolve(), given.threads)
    for setting in itertools.chain([Setting()], map(gromacs.tuned, given.errors)):
        print(json.dumps(in_turns(gromacs, setting, given.benchmarks, given.turns)), flush=True)


if __name__ == "__main__":
    main()
