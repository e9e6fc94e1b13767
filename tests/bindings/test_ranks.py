"""Each rank runs all of these, in the same order."""

import numpy as np
import pytest
from mpi4py import MPI

import shiftless

WORLD = MPI.COMM_WORLD
IS_LAST = WORLD.rank == WORLD.size - 1
OWN = slice(WORLD.rank, None, WORLD.size)


def matrix_of(sources, targets):
    distances = np.linalg.norm(targets[:, None] - sources, axis=2)
    return np.divide(1, distances, where=distances > 0, out=np.zeros_like(distances))


def error_of(own, exact):
    return np.sqrt(WORLD.allreduce(np.sum((own - exact[OWN]) ** 2))) / np.linalg.norm(exact)


def test_each_rank_gets_the_field_of_all():
    random = np.random.default_rng(1)
    points, charges = random.random((12_000, 3)), random.normal(size=12_000)
    plan = shiftless.Plan(1e-3, comm=WORLD)
    plan.set_points(points[OWN])
    potential = plan.potential(charges[OWN])
    exact = matrix_of(points, points[:300]) @ charges
    assert error_of(potential[: len(exact[OWN])], exact) < 1e-3
    assert plan.energy() == pytest.approx(WORLD.allreduce(charges[OWN] @ potential) / 2)
    assert plan.report()["ranks"] == WORLD.size


def test_a_crystal_with_an_empty_rank_has_madelungs_constant():
    own = slice(WORLD.rank, WORLD.rank + 1)
    plan = shiftless.Plan(1e-9, comm=WORLD)
    plan.set_points(np.array([[0, 0, 0], [1, 0, 0]])[own], cell=[[0, 1, 1], [1, 0, 1], [1, 1, 0]])
    plan.evaluate(np.array([1, -1])[own])
    assert plan.energy() == pytest.approx(-1.747564594633, rel=1e-9)


def test_the_adjoint_is_distributed_too():
    random = np.random.default_rng(2)
    sources, targets, values = random.random((90, 3)), random.random((60, 3)), random.random(60)
    plan = shiftless.Plan(comm=WORLD)
    plan.set_points(sources[OWN], targets[OWN])
    assert error_of(plan.rmatvec(values[OWN]), matrix_of(sources, targets).T @ values) < 1e-6


def test_another_communicator_has_a_sum_of_its_own():
    plan = shiftless.Plan(comm=MPI.COMM_SELF)
    plan.set_points([[0, 0, 0], [0, 0, 1 + WORLD.rank]])
    assert plan.potential([1, 1]) == pytest.approx(1 / (1 + WORLD.rank))


def test_bad_input_on_one_rank_raises_on_all():
    def refused(words):
        return pytest.raises(ValueError, match=f"{words}.*on rank {WORLD.size - 1}")

    with refused("precision"):
        shiftless.Plan(comm=WORLD, precision="half" if IS_LAST else "mixed")
    with refused("tolerance"):
        shiftless.Plan(-1 if IS_LAST else 1e-3, comm=WORLD)
    plan = shiftless.Plan(comm=WORLD)
    point = [[WORLD.rank, 0, 0]]
    with refused("sources"):
        plan.set_points("here" if IS_LAST else point)
    with refused("NaN"):
        plan.set_points([[np.nan, 0, 0]] if IS_LAST else point)
    plan.set_points(point)
    with refused("pairs"):
        plan.set_exclusions([[0.5, 1]] if IS_LAST else np.empty((0, 2), int))
    with refused("charges"):
        plan.evaluate(None if IS_LAST else [1])
    exact = sum(1 / abs(WORLD.rank - other) for other in range(WORLD.size) if other != WORLD.rank)
    assert plan.potential([1]) == pytest.approx([exact])


def test_only_mpi4py_has_communicators():
    with pytest.raises(ValueError, match="comm is a str"):
        shiftless.Plan(comm="world")
