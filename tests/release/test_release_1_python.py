"""The Python package of release 1. Never edit this file."""

import numpy as np
import pytest

import shiftless

pair, probe = [[0, 0, 0], [0, 0, 1]], [[0, 0, 2]]


def near(exact):
    return pytest.approx(np.array(exact), rel=1e-3, abs=1e-9)


def test_evaluate_by_position_and_by_name():
    potential, gradient = shiftless.evaluate(pair, [4, 2], probe, 1e-3)
    assert (potential.dtype, potential, gradient) == (np.float64, near([4]), near([[0, 0, -3]]))
    potential, _ = shiftless.evaluate(
        sources=pair, charges=None, targets=probe, tol=1e-3, dipoles=[[0, 0, 0], [0, 0, 5]]
    )
    assert potential == near([5])


@pytest.mark.parametrize(
    ("dimension", "choice", "value"),
    [
        (3, {"kernel": "coulomb"}, 0.5),
        (2, {}, 0.5),
        (2, {"kernel": "log"}, -np.log(2)),
        (3, {"kernel": "yukawa", "kappa": 0.5}, np.exp(-1) / 2),
        (3, {"kernel": "softened", "epsilon": 1.5}, 0.4),
    ],
)
def test_kernels(dimension, choice, value):
    points = 2 * np.array(pair)[:, -dimension:]
    assert shiftless.evaluate(points, [1, 3], **choice)[0] == near([3 * value, value])
    plan = shiftless.Plan(tol=1e-3, dimension=dimension, **choice)
    plan.set_points(points)
    assert plan.potential([1, 3]) == near([3 * value, value])


def test_cells():
    chain, _ = shiftless.evaluate(pair, [1, -1], tol=1e-3, cell=[0, 0, 2], periodic="z")
    assert chain[1] == near(2 * np.log(2))
    plan = shiftless.Plan(1e-3)
    plan.set_points([[0, 0, 0]], cell=[1, 1, 1])
    assert plan.potential([1]) == near([-2.837297479])


@pytest.mark.parametrize("self_check", ["first_evaluation", "every_evaluation", "never"])
def test_a_plan(self_check):
    plan = shiftless.Plan(1e-3, self_check=self_check)
    plan.prepare()
    plan.set_points(sources=np.float32(pair), targets=None, cell=None, periodic=None)
    potential, gradient = plan.evaluate(charges=[[1, 4], [-1, 2]], dipoles=np.zeros((2, 2, 3)))
    assert potential == near([[-1, 2], [1, 4]])
    assert gradient[0, 1] == near([0, 0, 2])
    assert [plan.energy(), plan.energy(vector=1)] == near([-1, 8])


def test_a_plan_as_a_matrix():
    plan = shiftless.Plan()
    plan.set_points(pair, probe)
    assert (plan.shape, plan.dtype) == ((1, 2), np.float64)
    assert plan.matvec([4, 2]) == near([4])
    assert plan.as_linear_operator() @ np.eye(2) == near([[0.5, 1]])


def test_the_keys_of_the_report():
    plan = shiftless.Plan()
    plan.set_points(pair)
    plan.evaluate([1, 1])
    report = plan.report()
    times = {"plan_s", "set_points_s", "evaluate_s", "phases"}
    choices = {"direct", "order", "span", "leaf_size", "depth", "near_field_in_float"}
    counts = {"ranks", "tightenings", "boxes", "far_pairs", "near_pairs"}
    assert set(report) >= times | choices | counts
    of_points = {"sort_s", "tree_s", "lists_s"}
    of_passes = {"near_s", "aggregate_s", "interact_s", "accumulate_s", "evaluate_far_s"}
    of_rest = {"permute_s", "self_check_s", "exchange_s"}
    assert set(report["phases"]) >= of_points | of_passes | of_rest
