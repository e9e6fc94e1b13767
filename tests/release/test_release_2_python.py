"""What release 2 added to the Python package. Never edit this file."""

import numpy as np
import pytest
from ase.build import bulk

import shiftless
from shiftless.ase import Shiftless

source, probe, along_z = [[0, 0, 0]], [[0, 0, 2]], [[0, 0, 8]]
SPLINE = 2.8 - 1 / 3 + 9.6 / 256 - 6.4 / 1024
MADELUNG = 1.747564594633


def close(exact):
    return pytest.approx(np.array(exact), rel=1e-5, abs=1e-9)


def test_hessians():
    *_, hessian = shiftless.evaluate(source, [8], probe, hessian=True)
    assert hessian[0] == close(np.diag([-1, -1, 2]))
    plan = shiftless.Plan()
    plan.set_points(source, probe)
    assert plan.evaluate([8], None, hessian=True)[2] == close(hessian)


@pytest.mark.parametrize(
    ("choice", "value"),
    [
        ({"kernel": "spline", "softening": 8}, SPLINE),
        ({"kernel": "spline", "softening": [8], "kappa": None, "wavenumber": None}, SPLINE),
        ({"kernel": "helmholtz", "wavenumber": np.pi / 4, "epsilon": None}, 4j),
    ],
)
def test_further_kernels(choice, value):
    assert shiftless.evaluate(source, [8], probe, **choice)[0] == close([value])
    plan = shiftless.Plan(1e-6, **choice)
    plan.set_points(source, probe)
    assert (plan.matvec([8]), plan.dtype) == (close([value]), np.result_type(value))


def test_softening_later_and_the_adjoint():
    plan = shiftless.Plan(kernel="spline", softening=0)
    plan.set_softening(lengths=[8])
    plan.set_points(source, probe)
    assert plan.potential([8]) == close([SPLINE])
    plan = shiftless.Plan(kernel="helmholtz", wavenumber=np.pi / 4)
    plan.set_points(source, probe)
    assert plan.rmatvec(values=[8]) == close([-4j])
    assert "helmholtz" in repr(plan)


def test_flows():
    velocity, pressure = shiftless.stokes(sources=source, forces=along_z, targets=probe, tol=1e-6)
    assert (velocity * np.pi, pressure * np.pi) == (close([[0, 0, 1]]), close([0.5]))
    velocity, _ = shiftless.stokes(source, None, probe, stresslets=along_z, normals=along_z)
    assert velocity * np.pi == close([[0, 0, -12]])
    plan = shiftless.Plan(kernel="stokes")
    plan.set_points(source, probe)
    assert plan.flow(forces=along_z, stresslets=along_z, normals=along_z)[1] * np.pi == close(
        [-7.5]
    )


def test_a_molecule_in_a_cell_of_vectors():
    plan = shiftless.Plan()
    plan.set_exclusions(pairs=[[0, 1]], scales=0.25)
    plan.set_points(
        [[0, 0, 0], [0, 0, 1]],
        cell=[[0, 0, 2], [1, 0, 0], [0, 1, 0]],
        periodic=[True, False, False],
    )
    plan.evaluate([1, -1], virial=True)
    assert [plan.energy(), plan.virial(vector=0)[2, 2]] == close([0.75 - 2 * np.log(2)] * 2)
    assert plan.report()["estimated_error"] < 1e-6


def test_reading(tmp_path):
    path = tmp_path / "salt.xyz"
    path.write_text('2\nLattice="0 1 1 1 0 1 1 1 0"\nNa 0 0 0 1\nCl 1 0 0 -1\n' * 2)
    salt = shiftless.read(path, frame=-1, dimension=3, charges=True, keep=["species"])
    assert isinstance(salt, shiftless.Particles)
    assert (list(salt.labels["species"]), "XYZ" in salt.source) == (["Na", "Cl"], True)
    potential, _ = shiftless.evaluate(
        salt.positions, salt.charges, cell=salt.cell, periodic=salt.periodic
    )
    assert potential[1] == close(MADELUNG)
    assert len(shiftless.read(path, "all")) == 2
    path.write_text("w,x,y,z\n5,0,0,2\n")
    for choice in ({"charge_column": "w"}, {"columns": [2, 3, 4, 1]}):
        assert list(shiftless.read(path, **choice).charges) == [5]
    assert shiftless.__version__[0].isdigit()


def test_ase():
    salt = bulk("NaCl", "rocksalt", a=2)
    salt.set_initial_charges([1, -1])
    salt.calc = Shiftless(tol=1e-7)
    energy = -14.3996454 * MADELUNG
    assert [salt.get_potential_energy(), salt.get_potential_energies().sum()] == close([energy] * 2)
    assert salt.get_stress()[:3] == close([-energy / 6] * 3)
    assert np.abs(salt.get_forces()).max() < 1e-5
