"""The command's files, as NumPy, ASE and meshio write and read them."""

import csv
import gzip
import io
import json
import os
import shlex
import signal
import subprocess
import time
from pathlib import Path

import ase.build
import ase.io
import meshio
import numpy as np
import pytest

COMMAND = os.environ["SHIFTLESS_COMMAND"]
MADELUNG = 1.7475645946331822


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pair.csv").write_text("id,element,x,y,z,q\n7,Na,0,0,0,1\n9,Cl,0,0,2,-1\n")


def run(arguments, status=0, before=""):
    done = subprocess.run(
        f"{before} {COMMAND} {arguments}", shell=True, capture_output=True, text=True, timeout=60
    )
    assert done.returncode == status, done.stderr
    return done


def table(arguments):
    return np.genfromtxt(io.StringIO(run(f"eval {arguments}").stdout), delimiter=",", names=True)


@pytest.mark.parametrize(
    ("units", "coulomb"),
    [("eV", 14.3996455), ("kcal/mol", 332.063713), ("kJ/mol", 138.935458), ("gravity:3", -3)],
)
def test_forces_in_units(units, coulomb):
    rows = table(f"pair.csv --forces --units {units}")
    assert rows["fz"] == pytest.approx([coulomb / 4, -coulomb / 4], rel=1e-8)
    assert rows["energy"].sum() == pytest.approx(-coulomb / 2, rel=1e-8)


def test_a_trajectory_of_ase_comes_back_with_energies_and_forces():
    frames = [ase.build.bulk("NaCl", "rocksalt", a=a).repeat(n) for a, n in ((5, 1), (6, 2))]
    for atoms in frames:
        atoms.set_initial_charges([1, -1] * (len(atoms) // 2))
        atoms.set_masses()
    text = io.StringIO()
    ase.io.write(text, frames, format="extxyz")
    Path("run.xyz.gz").write_bytes(gzip.compress(text.getvalue().encode()))
    assert "choose with --frame" in run("eval run.xyz.gz", 2).stderr
    done = run("eval run.xyz.gz --frame all --forces --units eV --check 2 --report r -o out.xyz")
    assert "XYZ: positions from 'x', 'y', 'z'; charges from 'initial_charges'" in done.stderr
    exact = [-14.3996455 * MADELUNG * pairs / spacing for pairs, spacing in ((1, 2.5), (8, 3))]
    assert json.loads(Path("r").read_text())["energies"] == pytest.approx(exact)
    for atoms, given, energy in zip(ase.io.read("out.xyz", ":"), frames, exact, strict=True):
        assert atoms.get_potential_energy() == pytest.approx(energy)
        assert atoms.get_potential_energies().sum() == pytest.approx(energy)
        assert np.abs(atoms.get_forces()).max() < 1e-5
        assert (str(atoms.symbols), atoms.pbc.all()) == (str(given.symbols), True)
        assert np.allclose(atoms.cell, given.cell)
    assert list(table("run.xyz.gz --frame all")["frame"]) == [0] * 2 + [1] * 16
    assert len(table("run.xyz.gz --frame -1")) == 16


def test_a_data_file_of_lammps():
    atoms = ase.build.bulk("NaCl", "rocksalt", a=2)
    atoms.set_initial_charges([1, -1])
    ase.io.write("salt.data", atoms, format="lammps-data", atom_style="full")
    assert table("salt.data")["potential"] == pytest.approx([-MADELUNG, MADELUNG])


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("count", [1, 2, 3, 5000])
def test_npz_and_vtu_hold_what_npy_does(dimension, count):
    run(f"generate cube {count} --dim {dimension} -o in.npy")
    for name in ("out.npy", "out.npz", "out.vtu"):
        run(f"eval in.npy --dim {dimension} --tol 1e-2 --hessian --forces -o {name}")
    arrays, mesh = np.load("out.npz"), meshio.read("out.vtu")
    names = ["potential", "gradient", "hessian", "forces", "energies"]
    columns = np.hstack([arrays[name].reshape(count, -1) for name in names])
    assert np.array_equal(columns, np.load("out.npy"))
    assert np.array_equal(arrays["positions"], np.load("in.npy")[:, :dimension])
    assert np.array_equal(mesh.points[:, :dimension], arrays["positions"])
    assert np.array_equal(mesh.point_data["potential"], arrays["potential"])
    tensors = mesh.point_data["hessian"].reshape(count, 3, 3)
    assert np.array_equal(tensors[:, :dimension, :dimension], arrays["hessian"])
    assert np.array_equal(mesh.cells_dict["vertex"].ravel(), np.arange(count))


def test_labels_stay_text():
    names = ["=1+2", "@x", "007", "1E5", 'say "a", b', "Cα"]  # noqa: RUF001
    with open("named.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [["name", *"xyzq"], *([n, i, 0, 0, 1] for i, n in enumerate(names))]
        )
    rows = csv.DictReader(io.StringIO(run("eval named.csv --keep name").stdout))
    assert [row["name"] for row in rows] == ["'" + name for name in names[:4]] + names[4:]
    run("eval named.csv --keep name -o out.npz")
    assert list(np.load("out.npz")["name"]) == names
    assert "only CSV, .npz and .xyz" in run("eval named.csv --keep name -o out.vtu", 2).stderr
    run("eval --keep id pair.csv -o out.npy")
    assert list(np.load("out.npy")[:, 0]) == [7, 9]


def test_the_further_kernels():
    Path("one.txt").write_text("x y z q q_im h fx fy fz\n0 0 0 0 8 8 8 0 8\n")
    Path("probe.txt").write_text("0 0 2\n")
    at_probe = "one.txt --targets probe.txt --kernel"
    assert table(f"{at_probe} helmholtz:{np.pi / 4}")["potential_re"] == pytest.approx(-4)
    assert table(f"{at_probe} stokes")["uz"] == pytest.approx(1 / np.pi)
    spline = table(f"{at_probe} spline:h --charge-column q_im")
    assert spline["potential"] == pytest.approx(2.8 - 1 / 3 + 9.6 / 256 - 6.4 / 1024)
    assert list(table("pair.csv --hessian")["hzz"]) == [-0.25, 0.25]


@pytest.mark.parametrize(
    "flags",
    ["stokes --columns 1,2,3,4,5,6", "helmholtz:3 --columns 1,2,3,4,5", "spline:h --hessian"],
)
def test_the_check_knows_the_further_kernels(flags):
    rows = np.random.default_rng(1).random((3000, 6)) * [1, 1, 1, 1, 0.1, 1]
    np.savetxt("in.txt", rows, header="x y z m h w")
    done = run(f"eval in.txt --tol 1e-3 --leaf-size 40 --check 300 --threads 2 --kernel {flags}")
    assert "check    passed" in done.stderr
    assert "with 2 threads" in done.stderr or "Serial" in done.stderr


def test_equal_masses_attract():
    run("generate plummer 100 --equal-masses -o stars.csv")
    assert set(np.loadtxt("stars.csv", delimiter=",", skiprows=1)[:, 3]) == {0.01}
    assert (table("stars.csv --units gravity:1")["potential"] < 0).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("- -o pair.csv < pair.csv", "would be overwritten"),
        ("pair.csv --units furlong", "--units is 'furlong'"),
        ("pair.csv --frame last", "--frame is 'last'"),
        ("pair.csv --frame 1", "no frame 1"),
        ("pair.csv --columns 3,4,5", "the positions of x y z q"),
        ("pair.csv --columns 3,4,5,2", "does not have a number"),
        ("pair.csv --keep mol", "no column called mol"),
        ("pair.csv --keep id,id", "two columns called id"),
        ("pair.csv --forces --targets pair.csv", "targets to be the sources"),
        ("pair.csv --kernel stokes", "no column called fx"),
    ],
)
def test_bad_flags(arguments, message):
    assert message in run(f"eval {arguments}", 2).stderr


def test_a_signal_leaves_no_partial_file():
    process = subprocess.Popen(shlex.split(f"{COMMAND} generate cube 1e7 -o big.csv"))
    while process.poll() is None and not any(
        entry.name.endswith(".partial") and _size(entry) > 0 for entry in os.scandir()
    ):
        time.sleep(0.005)
    process.terminate()
    assert process.wait() == -signal.SIGTERM
    assert os.listdir() == ["pair.csv"]


def _size(entry):
    try:
        return entry.stat().st_size
    except FileNotFoundError:
        return 0


@pytest.mark.parametrize("megabytes", [150, 300, 450])
def test_too_little_memory_ends_the_command(megabytes):
    run("generate cube 1e6 -o in.npy")
    limit = f"ulimit -v {1024 * megabytes}; OMP_NUM_THREADS=2"
    assert "memory" in run("eval in.npy -o out.npy", 2, limit).stderr


def test_double_leaves_no_float():
    run("generate cube 20000 -o cube.npy")
    for precision, in_float in (("mixed", True), ("double", False)):
        run(f"eval cube.npy --tol 1e-3 --precision {precision} --report r.json -o out.npy")
        assert json.loads(Path("r.json").read_text())["near_field_in_float"] is in_float
    assert "mixed or double" in run("eval cube.npy --precision 1", status=2).stderr


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ("1E5 2E1", "S"),
        ("12 3e4", "S"),
        ("1D2 7", "S"),
        ("1.55 2", "R"),
        ("1e-05 1e5", "R"),
        ("-3 4", "I"),
    ],
)
def test_a_kept_column_keeps_its_kind(values, kind):
    first, second = values.split()
    Path("in.csv").write_text(f"tag,x,y,z,q\n{first},0,0,0,1\n{second},0,0,2,1\n")
    for name in ("out.csv", "out.xyz", "out.npz"):
        run(f"eval in.csv --keep tag -o {name}")
    assert f":tag:{kind}:1" in Path("out.xyz").read_text()
    assert np.load("out.npz")["tag"].dtype.kind == {"S": "U", "R": "f", "I": "i"}[kind]
    assert ("'" in Path("out.csv").read_text()) == (kind == "S")
