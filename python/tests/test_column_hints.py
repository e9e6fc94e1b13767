"""Whatever a file says of its columns is followed, or the file is refused."""

from pathlib import Path

import h5py
import numpy as np
import pytest

import shiftless

POINTS = np.array([[0.5, 1.25, -2], [3, 0.75, 1.5], [-1.5, 2, 0.25], [2.25, -1, 4], [1, 1.5, 3]])
CHARGES = np.array([1.5, -0.5, 0.25, -1, 0.75])
SPECIES = ["O", "H", "H", "O", "Cl"]
COLUMNS = {"x": POINTS[:, 0], "y": POINTS[:, 1], "z": POINTS[:, 2], "q": CHARGES}
COLUMNS |= {"i": range(5), "n": range(1, 6), "e": SPECIES, "Z": [8, 1, 1, 8, 17], "1": [1] * 5}
COLUMNS |= {"M": [15.999, 1.008, 1.008, 15.999, 35.45], "P": [-0.8, 0.4, 0.4, -0.8, -1]}


def rows(letters, separator=" "):
    columns = zip(*(COLUMNS[letter] for letter in letters))
    return "".join(separator.join(map(str, row)) + "\n" for row in columns)


@pytest.fixture
def read(tmp_path):
    def read(text, name="in.txt", **options):
        Path(tmp_path, name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return shiftless.read(tmp_path / name, **options)

    return read


def check(particles):
    assert (particles.positions == POINTS).all()
    assert (particles.charges == CHARGES).all()


@pytest.mark.parametrize(
    "text",
    [
        "# 1:mass 2:x 3:y 4:z\n" + rows("qxyz"),
        "# (1) z (2) y (3) x (4) charge\n" + rows("zyxq"),
        "# col0=q, col1=pos_x, col2=pos_y, col3=pos_z\n" + rows("qxyz", ","),
        "# 1 ID\n# 2 MASS in suns\n# 3 X\n# 4 Y\n# 5 Z\n" + rows("nqxyz"),
        "# [1] x [2] y [3] z [4] weight\n" + rows("xyzq"),
        "# total mass 1\n# pos_x(m) pos_y(m) pos_z(m) weight\n" + rows("xyzq"),
        "# 5 charges in a 2 x 3 x 4 box\n" + rows("xyzq"),
        " x y z q\n" + rows("ixyzq"),
        "     q     x     y     z\n" + rows("eqxyz", "  "),
        "Z,x,y,z,q\n" + rows("Zxyzq", ","),
        "X Y Z z mass\n" + rows("xyzMq"),
    ],
)
def test_tables(read, text):
    check(read(text))


@pytest.mark.parametrize(
    "text",
    [
        "# mass/Msun|posx/pc|posy/pc|posz/pc|\n# written on a Monday\n" + rows("qxyz"),
        "# columns are z, y, x and then the charge\n" + rows("zyxq"),
        "# format: q;rx;ry;rz (SI)\n" + rows("qxyz"),
        "5\nelement charge x y z\n" + rows("eqxyz"),
    ],
)
def test_a_remark_with_another_order_is_refused(read, text):
    with pytest.raises(ValueError, match="columns="):
        read(text, "in.xyz" if text[0] == "5" else "in.txt")


def test_the_namesake_of_z_can_be_chosen(read):
    particles = read("Z,x,y,z\n" + rows("Zxyz", ","), charge_column="Z", keep=["Z"])
    assert particles.charges.tolist() == particles.labels["Z"].astype(int).tolist() == COLUMNS["Z"]


@pytest.mark.parametrize("column", "ZMP")
def test_a_property_of_the_elements_is_no_x(read, column):
    text = "5\n\n" + rows(f"e{column}xyz")
    with pytest.raises(ValueError, match="column 2 could be x"):
        read(text, "in.xyz")
    assert (read(text, "in.xyz", columns=[3, 4, 5, 2]).positions == POINTS).all()


@pytest.mark.parametrize(("column", "name"), [("Z", "atomic numbers"), ("M", "masses")])
def test_a_property_of_the_elements_as_charges_warns(read, column, name):
    with pytest.warns(UserWarning, match=name):
        read("5\n\n" + rows(f"exyz{column}"), "in.xyz")


@pytest.mark.parametrize(
    ("lattice", "periodic"), [("0 0 0 0 0 0 0 0 0", 0), ("0 0 0", 0), ("9 0 0 0 9 0 0 0 0", 2)]
)
def test_a_vector_of_zeros_is_no_period(read, lattice, periodic):
    particles = read(f'5\nLattice="{lattice}"\n' + rows("exyzq"), "in.xyz")
    check(particles)
    assert sum(particles.periodic or ()) == periodic


def dump(tilts, names, letters):
    box = "".join(f"-9 9 {tilt}\n" for tilt in tilts)
    start = "ITEM: NUMBER OF ATOMS\n5\nITEM: BOX BOUNDS xy xz yz pp pp pp\n"
    return f"{start}{box}ITEM: ATOMS {names}\n{rows(letters)}"


def test_unwrapped_coordinates_in_a_tilted_box(read):
    for tilts, names in [((0, 1, 0), "xu yu z"), ((1, 0, 0), "x yu z"), ((0, 0, 1), "xu yu z")]:
        with pytest.raises(ValueError, match="no image"):
            read(dump(tilts, f"q {names}", "qxyz"))
    check(read(dump((1, 0, 0), "q xu yu z", "qxyz")))
    check(read(dump((1, 1, 1), "q z xu yu zu", "qMxyz")))


def data(letters, header="", masses="Masses\n\n1 1\n\n"):
    box = "".join(f"-9 9 {axis}lo {axis}hi\n" for axis in "xyz")
    return f"\n5 atoms\n{header}1 atom types\n{box}\n{masses}Atoms\n\n{rows(letters)}"


@pytest.mark.parametrize(
    ("letters", "style"),
    [("nn1qxyz", "full"), ("n1qxyz", "charge"), ("n11qxyzii1", "full"), ("n1qxyziii", "charge")],
)
def test_the_one_style_that_fits_is_inferred(read, letters, style):
    with pytest.warns(UserWarning) as warnings:
        check(read(data(letters)))
    assert f"taken to be {style}" in str(warnings[0].message)


def test_styles_that_both_fit_are_refused(read):
    with pytest.raises(ValueError, match="could be molecular or charge"):
        read(data("n11xyz"))
    with pytest.raises(ValueError, match="could be full or sphere"):
        read(data("n11Mxyz", masses=""))
    with pytest.raises(ValueError, match="no column called q"):
        read(data("n11xyz", "2 bonds\n"))


def atoms(ending):
    return "".join(
        f"ATOM  {i:5}  C   LIG A   1    {x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00{ending.format(q)}\n"
        for i, ((x, y, z), q) in enumerate(zip(POINTS, CHARGES))
    )


@pytest.mark.parametrize("record", ["USER  MOD 1.5 2.5 3.5", "FTNOTE   1", "MYPROG version 2"])
def test_records_that_programs_add_to_pdb(read, record):
    assert (read(f"{record}\n{atoms('')}", "in.pdb", charges=False).positions == POINTS).all()
    with pytest.raises(ValueError, match="no record"):
        read(atoms("").replace("ATOM", "ATMO", 1), "in.pdb", charges=False)


def test_pdbqt(read):
    ligand = f"ROOT\n{atoms('    {:+6.3f} OA')}ENDROOT\nBRANCH 1 2\nENDBRANCH 1 2\nTORSDOF 1\n"
    check(read(ligand))
    check(read(f"MODEL 1\n{ligand}ENDMDL\n" * 2, "poses.pdbqt", frame=1))
    with pytest.raises(ValueError, match="a charge and a type"):
        read(atoms(""), "in.pdbqt")


def test_mol2(read):
    start = "# a comment\n@<TRIPOS>MOLECULE\n\n5 0\nSMALL\nGASTEIGER\n\n@<TRIPOS>ATOM\n"
    molecule = start + rows("nexyze1eq").replace("\n", " BACKBONE\n") + "@<TRIPOS>BOND\n1 1 2 1\n"
    check(read(molecule))
    assert read(molecule * 3, frame=2, keep=["type"]).labels["type"].tolist() == SPECIES
    bare = start.replace("GASTEIGER", "NO_CHARGES") + rows("nexyze")
    assert (read(bare, charges=False).positions == POINTS).all()
    for text, cause in [
        (bare, "has no charges"),
        (start + rows("nexyze1e"), "expected 9 columns"),
        (start + rows("nexyze1e1q"), "expected 9 columns"),
        (molecule.replace("5 0", "6 0", 1), "claims 6 atoms"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read(text)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.gro", b"Water\n1\n 1SOL OW 1 0.1 0.2 0.3\n"),
        ("a.psf", b"PSF\n"),
        ("a.dcd", b"T\0\0\0CORD"),
    ],
)
def test_files_of_other_programs_point_to_mdanalysis(read, name, text):
    with pytest.raises(ValueError, match="MDAnalysis"):
        read(text, name)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16"])
def test_names_keep_their_letters(read, encoding):
    names = ["Zoë", "Œuf €", "Šárka"]
    text = "name,x,y,z,q\n" + "".join(f"{name},0,0,0,1\n" for name in names)
    assert read(text.encode(encoding), keep=["name"]).labels["name"].tolist() == names


def test_tracers_and_empty_pieces_of_a_snapshot(tmp_path):
    with h5py.File(tmp_path / "piece.hdf5", "w") as file:
        file["Coordinates"], file["none"] = POINTS, np.empty((0, 3))
    with h5py.File(tmp_path / "all.hdf5", "w") as file:
        counts = [0, 5, 0, 2]
        file.create_group("Header").attrs.update(NumPart_ThisFile=counts, NumPart_Total=counts)
        layout = h5py.VirtualLayout((5, 3), float)
        layout[:] = h5py.VirtualSource("piece.hdf5", "Coordinates", (5, 3))
        layout[5:5] = h5py.VirtualSource("piece.hdf5", "none", (0, 3))
        layout[5:5] = h5py.VirtualSource("piece.hdf5", "missing", (0, 3))
        file.create_virtual_dataset("PartType1/Coordinates", layout)
        file["PartType1/Masses"], file["PartType3/TracerID"] = CHARGES, [7, 8]
    check(shiftless.read(tmp_path / "all.hdf5"))
