import copy
import doctest

import numpy as np
import pytest
from ase.build import bulk
from ase.calculators.calculator import Calculator, PropertyNotImplementedError
from ase.calculators.fd import calculate_numerical_forces, calculate_numerical_stress
from ase.calculators.mixing import SumCalculator
from ase.filters import FrechetCellFilter
from ase.neighborlist import neighbor_list
from ase.optimize import BFGS

import shiftless

MADELUNG = 1.747564594633182
COULOMB = 14.3996454784


def salt(a=5.64, repeat=1, rattle=0.0, tol=1e-10):
    atoms = bulk("NaCl", "rocksalt", a=a, cubic=True).repeat(repeat)
    atoms.set_initial_charges(np.where(atoms.numbers == 11, 1, -1))
    atoms.rattle(rattle, seed=1)
    atoms.calc = shiftless.ase.Shiftless(tol=tol)
    return atoms


class BornRepulsion(Calculator):
    """b / r^n between nearest neighbours."""

    implemented_properties = ("energy", "free_energy", "forces", "stress")
    b, n = 700.0, 8

    def calculate(self, atoms, properties, system_changes):
        super().calculate(atoms, properties, system_changes)
        i, r, d = neighbor_list("idD", atoms, 3.5)
        pair = self.b / r**self.n
        push = (self.n * pair / r**2)[:, None] * d
        forces = np.zeros((len(atoms), 3))
        np.add.at(forces, i, -push)
        stress = -(push.T @ d) / (2 * atoms.get_volume())
        self.results = {
            "energy": pair.sum() / 2,
            "free_energy": pair.sum() / 2,
            "forces": forces,
            "stress": stress.flat[[0, 4, 8, 5, 2, 1]],
        }


@pytest.mark.parametrize("repeat", [1, 8])
def test_rock_salt_has_madelungs_energy_and_pressure(repeat):
    atoms = salt(repeat=repeat, tol=1e-6)
    of_ion = -MADELUNG * COULOMB / 5.64
    assert atoms.get_potential_energies() == pytest.approx(of_ion, rel=1e-6)
    assert atoms.get_potential_energy() == pytest.approx(len(atoms) * of_ion, rel=1e-6)
    tension = -8 * of_ion / (3 * 5.64**3)
    assert atoms.get_stress() == pytest.approx([tension] * 3 + [0] * 3, abs=1e-5 * tension)


@pytest.mark.parametrize("pbc", [True, (True, False, True), (False, False, True), False])
def test_forces_and_stress_are_derivatives_of_the_energy(pbc):
    atoms = salt(rattle=0.3)
    atoms.set_cell(atoms.cell @ [[1, 0.1, 0], [0.2, 1.1, -0.1], [0, 0.3, 0.9]], scale_atoms=True)
    atoms.pbc = pbc
    assert atoms.get_forces() == pytest.approx(calculate_numerical_forces(atoms, 1e-4), abs=1e-6)
    assert atoms.get_stress() == pytest.approx(calculate_numerical_stress(atoms, 1e-4), abs=1e-7)


def test_each_ion_of_rock_salt_has_its_share_of_the_stress():
    atoms = salt()
    share = atoms.get_stress() / len(atoms)
    assert atoms.get_stresses() == pytest.approx(np.tile(share, (len(atoms), 1)), abs=1e-8)
    atoms.rattle(0.2)
    assert atoms.get_stresses().sum(axis=0) == pytest.approx(atoms.get_stress(), abs=1e-8)
    assert np.ptp(atoms.get_stresses()[:, 3]) > 1e-4


def test_a_copy_keeps_its_precision():
    calculator = copy.deepcopy(shiftless.ase.Shiftless(precision="double"))
    assert calculator.parameters["precision"] == "double"


def test_rock_salt_relaxes_to_borns_lattice_constant():
    atoms = salt(a=6.0, rattle=0.02)
    atoms.calc = SumCalculator([atoms.calc, BornRepulsion()])
    assert BFGS(FrechetCellFilter(atoms), logfile=None).run(fmax=1e-5, steps=200)
    n, b = BornRepulsion.n, BornRepulsion.b
    spacing = (6 * n * b / (MADELUNG * COULOMB)) ** (1 / (n - 1))
    assert atoms.cell.cellpar() == pytest.approx([2 * spacing] * 3 + [90] * 3, rel=1e-5)


def test_it_follows_the_charges_and_keeps_its_plan():
    atoms = salt()
    plan, energy = atoms.calc.plan, atoms.get_potential_energy()
    atoms.set_initial_charges(2 * atoms.get_initial_charges())
    assert atoms.get_potential_energy() == pytest.approx(4 * energy)
    assert atoms.calc.plan is plan
    atoms.calc = copy.deepcopy(atoms.calc)
    assert atoms.get_potential_energy() == pytest.approx(4 * energy)


def test_refusals_name_their_cause():
    atoms = salt()
    with pytest.raises(TypeError, match="not tolerance"):
        atoms.calc.set(tolerance=1e-3)
    with pytest.raises(ValueError, match="tolerance is -1"):
        atoms.calc.set(tol=-1)
    atoms.cell, atoms.pbc = None, False
    with pytest.raises(PropertyNotImplementedError, match="three cell vectors"):
        atoms.get_stress()
    atoms.set_initial_charges(None)
    with pytest.raises(ValueError, match="no charges"):
        atoms.get_forces()


def test_the_example_in_the_docstring():
    failed, tried = doctest.testmod(shiftless.ase)
    assert (failed, tried > 0) == (0, True)
