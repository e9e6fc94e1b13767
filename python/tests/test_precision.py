import numpy as np
import pytest
from ase import Atoms

import shiftless
from shiftless.ase import Shiftless

RANDOM = np.random.default_rng(0)
POINTS = np.indices((12,) * 3).reshape(3, -1).T + RANDOM.uniform(-0.3, 0.3, (1728, 3))
CHARGES = RANDOM.permutation(np.arange(1728) % 2 * 2.0 - 1)


def by_one_call(points, precision):
    return shiftless.evaluate(points, CHARGES, cell=[12] * 3, tol=1e-5, precision=precision)[1]


def by_ase(points, precision):
    atoms = Atoms(positions=points, charges=CHARGES, cell=[12] * 3, pbc=True)
    atoms.calc = Shiftless(precision=precision)
    atoms.calc.set(tol=1e-5)
    return atoms.get_forces()


@pytest.mark.parametrize("forces", [by_one_call, by_ase])
def test_tiny_steps_give_the_slopes_of_larger_ones(forces):
    def slopes(step, precision):
        shift = np.zeros_like(POINTS)
        shift[900, 0] = step
        return (forces(POINTS + shift, precision) - forces(POINTS - shift, precision)) / step

    exact = slopes(1e-5, "double")
    assert np.linalg.norm(slopes(1e-8, "double") - exact) < 1e-4 * np.linalg.norm(exact)
    assert np.linalg.norm(slopes(1e-8, "mixed") - exact) > 1e-2 * np.linalg.norm(exact)


def test_another_word_is_refused():
    with pytest.raises(ValueError, match="precision is 'single'"):
        shiftless.Plan(precision="single")
    with pytest.raises(ValueError, match="precision is 'single'"):
        shiftless.stokes([[0, 0, 0]], [[1, 0, 0]], precision="single")
