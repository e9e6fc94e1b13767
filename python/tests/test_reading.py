import subprocess
import sys

import h5py
import numpy as np
import pytest

import shiftless

SALT = '2\nLattice="0 1 1 1 0 1 1 1 0"\nNa 0 0 0 1\nCl 1 0 0 -1\n'


def test_a_file_gives_what_evaluate_takes(tmp_path):
    path = tmp_path / "salt.xyz"
    path.write_text(2 * SALT)
    with pytest.raises(ValueError, match="choose with frame="):
        shiftless.read(path)
    assert len(shiftless.read(path, "all")) == 2
    salt = shiftless.read(path, -1, keep=["species"])
    assert list(salt.labels["species"]) == ["Na", "Cl"]
    sums = shiftless.evaluate(salt.positions, salt.charges, cell=salt.cell, periodic=salt.periodic)
    assert sums[0][1] == pytest.approx(1.7475645946331822)


def test_targets_warnings_and_missing_files(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("name,x,y\nTotal,1,2\n")
    with pytest.warns(UserWarning, match="counts as a particle"):
        targets = shiftless.read(path, dimension=2, charges=False)
    assert (targets.positions.tolist(), targets.charges, targets.cell) == ([[1, 2]], None, None)
    with pytest.raises(FileNotFoundError):
        shiftless.read(tmp_path / "none")


def write_piece(path, first):
    with h5py.File(path, "w") as file:
        file.create_group("Header").attrs.update(
            NumPart_ThisFile=[1, 2, 0],
            NumPart_Total=[2, 4, 0],
            MassTable=[0, 0.5, 0],
            NumFilesPerSnapshot=2,
            BoxSize=10.0,
        )
        file["PartType0/Coordinates"] = np.full((1, 3), first, np.float32)
        file["PartType0/Masses"] = [3.0]
        file["PartType0/ParticleIDs"] = np.array([2**60 + first], np.uint64)
        file["PartType1/Coordinates"] = np.ones((2, 3))
        file["PartType1/ParticleIDs"] = np.array([first + 1, first + 2], np.uint64)


def test_a_gadget_snapshot_in_two_files(tmp_path):
    write_piece(tmp_path / "snap.0.hdf5", 0)
    with pytest.raises(ValueError, match=r"snap\.1\.hdf5"):
        shiftless.read(tmp_path / "snap.0.hdf5")
    write_piece(tmp_path / "snap.1.hdf5", 5)
    with pytest.warns(UserWarning, match="which axes are periodic"):
        snapshot = shiftless.read(tmp_path / "snap.1.hdf5", keep=["id", "type"])
    assert snapshot.charges.tolist() == [3, 0.5, 0.5] * 2
    assert snapshot.positions[:, 0].tolist() == [0, 1, 1, 5, 1, 1]
    assert snapshot.labels["id"][3] == str(2**60 + 5)
    assert "".join(snapshot.labels["type"]) == "011011"
    assert np.array_equal(snapshot.cell, 10 * np.eye(3))


def never_written(file):
    file.create_dataset("PartType1/Coordinates", (2, 3), float)


def half_written(file):
    file.create_dataset("PartType1/Coordinates", (2, 3), float, chunks=(1, 3))[0] = 1


def stored_elsewhere(file):
    layout = h5py.VirtualLayout((2, 3), float)
    layout[:] = h5py.VirtualSource("elsewhere.hdf5", "x", (2, 3))
    file.create_virtual_dataset("PartType1/Coordinates", layout)


@pytest.fixture
def pieces(tmp_path):
    paths = [tmp_path / f"snap.{number}.hdf5" for number in range(2)]
    for path in paths:
        write_piece(path, 0)
    return paths


@pytest.mark.filterwarnings("ignore:.*which axes are periodic")
@pytest.mark.parametrize("write", [never_written, half_written, stored_elsewhere])
def test_missing_coordinates_are_not_read_as_zeros(pieces, write):
    with h5py.File(pieces[0], "a") as file:
        del file["PartType1/Coordinates"]
        write(file)
    with pytest.raises(ValueError, match=r"not written in full|elsewhere\.hdf5"):
        shiftless.read(pieces[0])
    with h5py.File(pieces[0].parent / "elsewhere.hdf5", "w") as file:
        file["x"] = np.full((2, 3), 7.0)
    if write is stored_elsewhere:
        assert shiftless.read(pieces[0]).positions[:3, 0].tolist() == [0, 7, 7]


@pytest.mark.parametrize(
    "name", ["NumPart_ThisFile", "NumPart_Total", "MassTable", "NumFilesPerSnapshot", "BoxSize"]
)
@pytest.mark.parametrize("value", [np.inf, np.nan, "many", [], [np.inf] * 3])
def test_a_damaged_header_is_refused(pieces, name, value):
    with h5py.File(pieces[0], "a") as file:
        file["Header"].attrs[name] = value
    with pytest.raises(ValueError, match="no whole Gadget snapshot"):
        shiftless.read(pieces[0])


def test_the_package_has_the_command():
    command = [sys.executable, "-m", "shiftless"]
    done = subprocess.run([*command, "eval", "-"], input=b"0 0 0 1\n0 0 2 -4", capture_output=True)
    assert done.stdout == b"potential,gx,gy,gz\n-2,0,0,-1\n0.5,0,0,-0.25\n"
    version = subprocess.check_output([*command, "--version"], text=True)
    assert version == shiftless.__version__ + "\n"
