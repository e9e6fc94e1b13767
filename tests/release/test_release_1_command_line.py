"""The command line of release 1, and its files. Never edit this file.

SHIFTLESS_COMMAND says how to start it.
"""

import json
import os
import shlex
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def in_a_folder_with_a_pair(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pair.csv").write_text("x,y,z,q\n0,0,0,1\n0,0,2,-1\n")


def run(arguments, given=""):
    command = shlex.split(f"{os.environ['SHIFTLESS_COMMAND']} {arguments}")
    return subprocess.run(command, input=given, capture_output=True, text=True, check=True).stdout


def numbers(csv):
    return np.loadtxt(csv.splitlines(), delimiter=",", skiprows=1, ndmin=2)


@pytest.mark.parametrize(
    ("flags", "potential"),
    [
        ("", -0.5),
        ("--kernel coulomb --tol 1e-3", -0.5),
        ("--kernel yukawa:0.5", -np.exp(-1) / 2),
        ("--kernel softened:1.5", -0.4),
        ("--cell 9,9,4 --periodic z --tol 1e-3", -np.log(2)),
        ("--cell 9,9,4 --periodic none", -0.5),
        ("--charge-column q", -0.5),
    ],
)
def test_flags_of_eval(flags, potential):
    assert numbers(run(f"eval pair.csv {flags}"))[0, 0] == pytest.approx(potential, rel=2e-3)


def test_targets_and_the_plane():
    at_probe = run("eval pair.csv --targets -", "0 0 4\n")
    assert at_probe == "potential,gx,gy,gz\n-0.25,0,0,0.1875\n"
    in_plane = run("eval - --dim 2 --kernel log", "0 0 3\n1 0 0\n")
    assert in_plane == "potential,gx,gy\n0,0,0\n0,-3,0\n"


@pytest.mark.parametrize(
    "text",
    [
        "0 0 0 1\n0 0 2 -1\n",
        "ATOM 1 NA ION 1 0 0 0 1 1.5\nATOM 2 CL ION 2 0 0 2 -1 1.5\n",
        "2\nProperties=species:S:1:pos:R:3:charge:R:1\nNa 0 0 0 1\nCl 0 0 2 -1\n",
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS ff ff ff\n0 9\n0 9\n0 9\n"
        "ITEM: ATOMS id x y z q\n1 0 0 0 1\n2 0 0 2 -1\n",
    ],
)
def test_input_formats(text):
    assert list(numbers(run("eval -", text))[:, 0]) == [-0.5, 0.5]


def test_output_formats():
    exact = [[-0.5, 0, 0, -0.25], [0.5, 0, 0, -0.25]]
    for flag in ("-o out.csv", "--output out.npy", "-o out.vtk"):
        assert run(f"eval pair.csv {flag}") == ""
    assert numbers(Path("out.csv").read_text()).tolist() == exact
    assert np.load("out.npy").tolist() == exact
    potentials = b"SCALARS potential double 1\nLOOKUP_TABLE default\n" + struct.pack(
        ">2d", -0.5, 0.5
    )
    assert potentials in Path("out.vtk").read_bytes()


@pytest.mark.parametrize("shape", ["cube", "sphere", "plummer", "line", "lattice", "clusters"])
def test_generate(shape):
    run(f"generate {shape} 1e1 --seed 7 --output a.npy")
    particles = np.load("a.npy")
    assert (particles.shape, sorted(particles[:, 3])) == ((10, 4), [-1] * 5 + [1] * 5)
    assert np.array_equal(numbers(run(f"generate {shape} 10 --seed 7")), particles)
    in_plane = run(f"generate {shape} 3 --dim 2 --equal-signs")
    assert in_plane.startswith("x,y,q\n")
    assert list(numbers(in_plane)[:, 2]) == [1, 1, 1]


def test_a_file_that_generate_wrote_in_release_1():
    header = "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 4), }".ljust(117) + "\n"
    values = struct.pack("<8d", 0, 0, 0, 1, 0, 0, 2, -1)
    Path("old.npy").write_bytes(b"\x93NUMPY\1\0\x76\0" + header.encode() + values)
    assert run("eval old.npy") == run("eval pair.csv")


def test_expert_flags_the_check_and_the_report():
    run("generate cube 1000 -o cube.npy")
    run("eval cube.npy --tol 1e-2 --order 7 --span 2 --leaf-size 40 --check 20 --report r.json")
    report = json.loads(Path("r.json").read_text())
    given = {"sources": 1000, "targets": 1000, "dimension": 3, "kernel": "coulomb"}
    given |= {"periods": [0, 0, 0], "tolerance": 1e-2, "ranks": 1, "direct": False}
    given |= {"order": 7, "span": 2, "leaf_size": 40, "tightenings": 0}
    assert {key: report[key] for key in given} == given
    assert set(report) >= {"back_end", "energy", "near_field_in_float"}
    for key in ("plan_s", "set_points_s", "evaluate_s", "threads", "depth", "boxes"):
        assert report[key] > 0
    assert min(report["far_pairs"], report["near_pairs"], report["phases"]["near_s"]) > 0
    check = report["check"]
    assert (check["targets"], check["passed"]) == (20, True)
    assert 0 < max(check["potential_error"], check["gradient_error"]) < 1e-2


def test_help_and_version():
    assert "generate" in run("--help")
    assert "--tol" in run("eval --help")
    assert run("--version")[0].isdigit()
