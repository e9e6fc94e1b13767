"""What release 2 added to the command line, and its files. Never edit this file."""

import json
from pathlib import Path

import ase.io
import meshio
import numpy as np
import pytest
from test_release_1_command_line import numbers, run


@pytest.fixture(autouse=True)
def in_a_folder_with_two_ions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ions.csv").write_text(
        "species,x,y,z,q,h,fx,fy,fz,q_im\nNa,0,0,0,8,8,0,0,8,8\nCl,0,0,2,-1,0,0,0,0,0\n"
    )


def last_row(flags):
    header, *_, row = run(f"eval ions.csv {flags}").splitlines()
    return dict(zip(header.split(","), map(float, row.split(","))))


@pytest.mark.parametrize(
    ("flags", "exact"),
    [
        ("--hessian", {"hxx": -1, "hxy": 0, "hzz": 2}),
        ("--forces", {"fx": 0, "fz": -2, "energy": -2}),
        ("--units eV", {"potential": 4 * 14.399645}),
        ("--units kcal/mol", {"potential": 4 * 332.06371}),
        ("--units kJ/mol", {"potential": 4 * 138.93546}),
        ("--units gravity:2", {"potential": -8}),
        ("--kernel spline:8", {"potential": 2.4979167}),
        ("--kernel spline:h", {"potential": 2.4979167}),
        (
            "--kernel helmholtz:0.785398163",
            {"potential_re": -4, "potential_im": 4, "gz_re": 2 - np.pi},
        ),
        ("--kernel stokes", {"pressure": 0.5 / np.pi, "ux": 0, "uz": 1 / np.pi}),
        ("--columns 2,3,4,6 --threads 1 --mpi off", {"potential": 4}),
        ("--keep h", {"h": 0, "potential": 4}),
        ("--cell 0,0,400,1,0,0,0,1,0 --periodic x", {"gz": -2}),
    ],
)
def test_further_flags(flags, exact):
    row = last_row(flags)
    assert {name: row[name] for name in exact} == pytest.approx(exact, rel=1e-5, abs=1e-9)


def test_further_output_formats():
    for ending in ("npz", "xyz", "extxyz", "vtu"):
        run(f"eval ions.csv --forces --hessian -o out.{ending}")
    atoms = ase.io.read("out.extxyz")
    of_atoms = atoms.arrays | {
        "forces": atoms.get_forces(),
        "energies": atoms.get_potential_energies(),
    }
    for arrays in (np.load("out.npz"), of_atoms, meshio.read("out.vtu").point_data):
        names = ("potential", "gradient", "hessian", "forces", "energies")
        assert [np.ravel(arrays[name])[-1] for name in names] == [4, -2, 2, -2, -2]
    assert (
        np.load("out.npz")["positions"].tolist()
        == atoms.positions.tolist()
        == [[0, 0, 0], [0, 0, 2]]
    )
    assert atoms.get_potential_energy() == -4
    assert Path("out.xyz").read_text() == Path("out.extxyz").read_text()


def test_frames_and_their_report():
    Path("two.xyz").write_text("2\n\nNa 0 0 0 1\nCl 0 0 2 -1\n2\n\nNa 0 0 0 1\nCl 0 0 4 -1\n")
    assert numbers(run("eval two.xyz --frame -1"))[0, 0] == -0.25
    both = run("eval two.xyz --frame all --units gravity:1 --report r.json")
    assert both.startswith("frame,potential,")
    assert numbers(both)[:, 0].tolist() == [0, 0, 1, 1]
    report = json.loads(Path("r.json").read_text())
    assert (report["energies"], report["estimated_error"]) == ([0.5, 0.25], 0)
    assert (report["cell"], "gravity" in report["units"]) == ([[0, 0, 0]] * 3, True)


def test_a_data_file_of_lammps_and_equal_masses():
    data = "ions\n\n2 atoms\n1 atom types\n0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n\n"
    data += "Atoms # charge\n\n1 1 1 0 0 0\n2 1 -1 0 0 2\n"
    assert numbers(run("eval - --periodic none", data))[:, 0].tolist() == [-0.5, 0.5]
    assert numbers(run("generate plummer 4 --equal-masses"))[:, 3].tolist() == [0.25] * 4
