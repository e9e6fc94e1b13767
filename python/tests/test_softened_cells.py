"""Plummer's kernel against sums that share nothing with the library's split."""

import numpy as np
import pytest
from scipy import special

import shiftless

CELL = np.array([[1, 0.1, 0], [0.3, 1.2, 0], [0.1, -0.2, 0.9]])
random = np.random.default_rng(1)


def steps(most, axes):
    return np.indices([2 * most + 1] * axes).reshape(axes, -1).T - most


def closed_cell(d, epsilon, alpha=5.0):
    """The kernel is the integral of 2 exp(-t^2 (r^2 + epsilon^2)) / sqrt(pi), split at alpha."""
    r = np.sqrt(((d[:, None] + steps(3, 3) @ CELL) ** 2).sum(2) + epsilon**2)
    k = 2 * np.pi * steps(11, 3) @ np.linalg.inv(CELL).T
    k = k[k.any(1)]
    nodes, weights = special.roots_legendre(200)
    t = alpha * (nodes + 1) / 2
    decay = np.exp(-((epsilon * t) ** 2) - (k**2).sum(1)[:, None] / (4 * t**2))
    waves = np.cos(d @ k.T) @ (decay / t**3 @ weights) * np.pi * alpha
    mean = np.pi * special.expn(2, (alpha * epsilon) ** 2) / alpha**2
    return (special.erfc(alpha * r) / r).sum(1) + (waves - mean) / np.linalg.det(CELL)


def with_open_axes(d, epsilon, periodic):
    """The softening is one more offset along an open axis, so Coulomb's sum will do."""
    d = d.copy()
    d[:, 2] = np.hypot(d[:, 2], epsilon)
    return shiftless.evaluate([[0, 0, 0]], [1], d, cell=CELL, periodic=periodic, tol=1e-12)[0]


@pytest.mark.parametrize("periodic", ["xyz", "xy", "x"])
@pytest.mark.parametrize("epsilon", [1e-4, 0.01, 0.1, 0.8])
@pytest.mark.parametrize("count", [3, 3000])
def test_the_potential_with_its_constant(periodic, epsilon, count):
    x, q = random.random((count, 3)) @ CELL, random.random(count)
    x[1] = x[0]
    q[25:] = 0
    d = (x[:3, None] - x[:25]).reshape(-1, 3)
    pairs = closed_cell(d, epsilon) if periodic == "xyz" else with_open_axes(d, epsilon, periodic)
    exact = pairs.reshape(3, -1) @ q[:25] - q[:3] / epsilon
    for tol in (1e-3, 1e-9):
        plan = shiftless.Plan(tol, kernel="softened", epsilon=epsilon)
        plan.set_points(x, cell=CELL, periodic=periodic)
        found = plan.potential(q)
        assert np.abs(found[:3] - exact).max() < 2 * tol * np.sqrt(np.mean(found**2))


@pytest.mark.parametrize("periodic", ["xyz", "xy", "x"])
def test_the_virial_is_the_change_by_strain(periodic):
    x, q = random.random((20, 3)) @ CELL, random.random(20)
    plan = shiftless.Plan(1e-11, kernel="softened", epsilon=0.1)
    strain, energies = 1e-5 * random.normal(size=(3, 3)), []
    for matrix in (np.eye(3) + strain, np.eye(3) - strain, np.eye(3)):
        plan.set_points(x @ matrix, cell=CELL @ matrix, periodic=periodic)
        plan.evaluate(q, virial=True)
        energies.append(plan.energy())
    assert np.sum(plan.virial() * strain) == pytest.approx((energies[1] - energies[0]) / 2, 1e-6)
