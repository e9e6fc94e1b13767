"""Runs LAMMPS on SPC/E water, for the benchmark and for the tests of the plugin."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

EXAMPLES = Path(__file__).resolve().parent.parent / "examples" / "lammps"
RIGID = "fix rigid all shake 1e-8 100 0 b 1 a 1"

# Open MPI needs these to share cores, and to run in a container.
_MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


def fresh_water(side: int) -> str:
    return f"variable side index {side}\ninclude spce.in"


def stored_water(path: Path) -> str:
    styles = "units real\natom_style full\nbond_style harmonic\nangle_style harmonic"
    return f"{styles}\nread_data {path}"


def with_lennard_jones(pair_style: str, kspace_style: str) -> str:
    return f"""
        pair_style {pair_style}
        pair_coeff * * 0 0 {"" if "coul" in pair_style else 0}
        pair_coeff 1 1 0.1553 3.166
        pair_modify shift yes
        kspace_style {kspace_style}"""


def relative_error(values: NDArray[np.float64], exact: NDArray[np.float64]) -> float:
    return float(np.linalg.norm(values - exact) / np.linalg.norm(exact))


class Refusal(RuntimeError):
    """LAMMPS has stopped with an error."""


@dataclass
class Run:
    output: str
    warnings: str
    #: The columns of atoms.dump, if the input has written it.
    atoms: NDArray[np.float64]

    def thermo(self) -> dict[str, NDArray[np.float64]]:
        """The columns of the last run, by their headings."""
        heading, rows = re.findall(r"^ *(Step.*)\n((?:[ \d][-+.e\d ]*\n)+)", self.output, re.M)[-1]
        return dict(zip(heading.split(), np.loadtxt(rows.splitlines(), ndmin=2).T))

    def seconds(self, section: str = "Loop") -> float:
        """Of the last run: in all, or in a section such as Pair on the average rank."""
        of_loop, of_section = r"Loop time of (\S+)", rf"{section} *\| *\S+ *\| *(\S+)"
        return float(re.findall(of_loop if section == "Loop" else of_section, self.output)[-1])


@dataclass
class Lammps:
    program: Path
    plugins: Path
    #: For more than two ranks, such as "srun -n {ranks}".
    launcher: str = ""

    def run(self, *parts: str, ranks: int = 1, threads: int = 1) -> Run:
        launcher = shutil.which("mpiexec", path=f"{self.program.parent}:{os.environ['PATH']}")
        command = [str(launcher), "-n", str(ranks)] if ranks > 1 else []
        if self.launcher and ranks > 2:
            command = shlex.split(self.launcher.format(ranks=ranks))
        settings = {"LAMMPS_PLUGIN_PATH": str(self.plugins), "OMP_NUM_THREADS": str(threads)}
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
            Path(folder, "run.in").write_text("\n".join(parts) + "\n")
            result = subprocess.run(
                [*command, str(self.program), "-in", "run.in", "-log", "none"],
                cwd=folder,
                env=os.environ | _MPI_SETTINGS | settings,
                capture_output=True,
                text=True,
                stdin=subprocess.DEVNULL,
            )
            if result.returncode != 0:
                raise Refusal(result.stdout[-2000:] + result.stderr[-2000:])
            dump = Path(folder, "atoms.dump")
            atoms = np.loadtxt(dump, skiprows=9) if dump.exists() else np.empty(0)
            return Run(result.stdout, result.stderr, atoms)

    def equilibrate(self, side: int, steps: int, path: Path) -> str:
        """Returns the input that reads the liquid back."""
        self.run(
            fresh_water(side),
            with_lennard_jones("lj/cut/coul/long 8", "pppm 1e-4"),
            "velocity all create 300 1\nfix move all nve",
            "fix bath all langevin 300 300 50 1 zero yes",
            RIGID,
            f"timestep 0.5\nrun 100\ntimestep 2\nrun {steps}\nwrite_data {path} nocoeff",
            ranks=2,
        )
        return stored_water(path) + "\nbond_coeff 1 450 1\nangle_coeff 1 55 109.47"

    def snapshot(self, *parts: str, ranks: int = 1, threads: int = 1) -> Run:
        """Energy and pressure, and each atom's force and energy, without moving anything."""
        return self.run(
            *parts,
            """
            if $(extract_setting(molecule_flag)) then "bond_style none" "angle_style none"
            compute energies all pe/atom
            compute virial all pressure NULL virial
            thermo_style custom step pe vol c_virial[*]
            thermo_modify format float %.15g norm no
            dump atoms all custom 1 atoms.dump fx fy fz c_energies
            dump_modify atoms sort id format float %.15g
            run 0""",
            ranks=ranks,
            threads=threads,
        )
