"""The LAMMPS lines of release 2. Never edit this file."""

import os
import subprocess

import pytest

SALT = """
    units lj
    atom_style charge
    lattice sc 1
    region box prism 0 2 0 2 0 2 0 0 0
    create_box 1 box
    create_atoms 1 box
    mass 1 1
    variable sign atom 1-2*(round(x+y+z)%2)
    set group all charge v_sign
    dielectric 2
    pair_style zero 0.9
    pair_coeff * *
    kspace_style shiftless 1e-6
    compute each all pe/atom
    compute all all reduce sum c_each
    thermo_style custom step elong c_all press
    thermo_modify norm no
    run 0
    print "results $(elong) $(c_all) $(3*press*vol)"
"""


@pytest.mark.parametrize("by_path", [True, False])
def test_rock_salt_has_madelungs_energy(by_path):
    settings = os.environ | {"OMP_NUM_THREADS": "1", "OMPI_MCA_pml": "ob1"}
    load = "" if by_path else f"plugin load {settings.pop('LAMMPS_PLUGIN_PATH')}/shiftlessplugin.so"
    command = [os.environ["LMP"], "-log", "none"]
    output = subprocess.run(
        command, input=load + SALT, env=settings, capture_output=True, text=True, check=True
    ).stdout
    results = output.split("\nresults ")[-1].split()[:3]
    assert list(map(float, results)) == pytest.approx([-2 * 1.747564594633] * 3, rel=1e-5)
