import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse import identity
from scipy.sparse.linalg import aslinearoperator, gmres

import shiftless

rng = np.random.default_rng(1)
points = rng.random((8000, 3))
charges = rng.normal(size=8000)


def error(values, exact):
    return np.linalg.norm(values - exact) / np.linalg.norm(exact)


def distances(targets, sources):
    r = np.linalg.norm(targets[:, None] - sources, axis=-1)
    return np.where(r == 0, np.inf, r)


def test_a_tree_meets_the_tolerance():
    plan = shiftless.Plan(1e-4)
    plan.prepare()
    plan.set_points(points)
    potential, gradient = plan.evaluate(charges)
    r = distances(points[:200], points)
    assert plan.report()["far_pairs"] > 0
    assert error(potential[:200], (charges / r).sum(1)) < 1e-4
    pulls = (charges / r**3)[..., None] * (points - points[:200, None])
    assert error(gradient[:200], pulls.sum(1)) < 1e-4
    assert plan.energy() == pytest.approx(charges @ potential / 2)


@pytest.mark.parametrize(
    ("dimension", "choice", "formula"),
    [
        (2, {}, lambda r: 1 / r),
        (2, {"kernel": "log"}, lambda r: -np.log(r)),
        (3, {"kernel": "yukawa", "kappa": 2}, lambda r: np.exp(-2 * r) / r),
        (3, {"kernel": "softened", "epsilon": 0.1}, lambda r: 1 / np.hypot(r, 0.1)),
    ],
)
def test_kernels(dimension, choice, formula):
    sources, targets = points[:300, :dimension], points[300:350, :dimension]
    potential, gradient = shiftless.evaluate(sources, charges[:300], targets, **choice)
    assert error(potential, formula(distances(targets, sources)) @ charges[:300]) < 1e-6
    assert gradient.shape == (50, dimension)


def test_dipoles_and_several_vectors():
    dipoles = rng.normal(size=(100, 4, 3))
    potential, gradient = shiftless.evaluate(points[:100], None, dipoles=dipoles)
    d = points[:100, None] - points[:100]
    exact = np.einsum("ija,jva,ij->iv", d, dipoles, distances(points[:100], points[:100]) ** -3)
    assert error(potential, exact) < 1e-6
    assert gradient.shape == (100, 4, 3)


def test_periodic_cells():
    chain = shiftless.evaluate([[0, 0, 0], [0, 0, 1]], [1, -1], cell=[0, 0, 2], periodic="z")[0]
    assert chain[1] == pytest.approx(2 * np.log(2), rel=1e-6)
    caesium_chloride = shiftless.evaluate([[0, 0, 0], [1, 1, 1]], [1, -1], cell=[2, 2, 2])[0]
    assert caesium_chloride[1] * 3**0.5 == pytest.approx(1.762674773070988, rel=1e-6)


def test_tilted_cells():
    salt = [[0, 0, 0], [1, 0, 0]], [1, -1]
    potential = shiftless.evaluate(*salt, cell=1 - np.eye(3))[0]
    assert potential[1] == pytest.approx(1.7475645946331822, rel=1e-6)
    # As ASE has them: open axes need no vector.
    vectors = [[0, 0, 0], [1, 1, 0], [1, -1, 0]]
    potential = shiftless.evaluate(*salt, cell=vectors, periodic=np.array([False, True, True]))[0]
    assert potential[1] == pytest.approx(1.6155426267128247, rel=1e-6)
    potential = shiftless.evaluate([[0, 0], [1, 0]], [1, -1], cell=[[1, 1], [1, -1]])[0]
    assert potential[1] == pytest.approx(1.6155426267128247, rel=1e-6)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda x: x.astype(np.float32),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(int),
        lambda x: x[::-1].copy()[::-1],
        lambda x: np.frombuffer(b"\0" + x.tobytes(), offset=1).reshape(x.shape),
    ],
)
def test_any_array_like(form):
    x, q = np.round(points[:50] * 1000), np.round(charges[:50] * 10)
    assert np.array_equal(shiftless.evaluate(form(x), form(q))[1], shiftless.evaluate(x, q)[1])


def test_strided_floats_are_not_copied():
    table = rng.random((500_000, 4), dtype=np.float32)
    tracemalloc.start()
    shiftless.evaluate(table[:, :3], table[:, 3], [[2, 2, 2]])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < table.nbytes / 20


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"charges": [1, np.nan]}, r"charges\(1\) is NaN"),
        ({"charges": [1, 2, 3]}, "charges has 3 rows"),
        ({"charges": [1j, 2]}, "real numbers"),
        ({"charges": None}, "charges, dipoles or both"),
        ({"charges": np.ma.array([1, 2], mask=[0, 1])}, "masked"),
        ({"sources": [1, 2, 3]}, r"shape \(3,\)"),
        ({"sources": np.ones((2, 4))}, "dimension is 4"),
        ({"tol": 1e-15}, "tolerance is"),
        ({"kernel": "yukawa"}, "needs kappa"),
        ({"epsilon": 1}, "takes no epsilon"),
        ({"kernel": "log"}, "in 3 dimensions"),
        ({"periodic": "z"}, "needs a cell"),
        ({"cell": [3, 3, 3], "periodic": [True, False]}, "or 3 booleans"),
        ({"cell": np.ones((3, 3))}, "are parallel"),
        ({"cell": np.eye(2)}, r"shape \(2, 2\)"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        shiftless.evaluate(**{"sources": np.eye(3)[:2], "charges": [1, 2], **change})


def test_as_a_linear_operator():
    plan = shiftless.Plan(1e-9, kernel="softened", epsilon=0.05)
    plan.set_points(points[:40], points[:40])
    matrix = 1 / np.hypot(np.linalg.norm(points[:40, None] - points[:40], axis=-1), 0.05)
    assert error(plan.as_linear_operator() @ np.eye(40), matrix) < 1e-9
    solution, _ = gmres(aslinearoperator(plan), matrix @ charges[:40], atol=0, restart=40)
    assert error(solution, charges[:40]) < 1e-2


def test_gmres_converges_on_a_tree():
    """Panels on a sphere at potential one, whose capacitance is one."""
    n = 6000
    z, angle = 1 - (2 * np.arange(n) + 1) / n, np.arange(n) * np.pi * (3 - 5**0.5)
    centers = np.c_[np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z]
    iterations = {}
    for self_check in ("never", "first_evaluation"):
        plan = shiftless.Plan(1e-4, self_check=self_check)
        plan.prepare()
        plan.set_points(centers)
        matrix = plan.as_linear_operator() + aslinearoperator(identity(n) * n**0.5)
        residuals = []
        charges, status = gmres(
            matrix, 1 + z, atol=0, callback=residuals.append, callback_type="pr_norm"
        )
        assert status == 0
        assert charges.sum() == pytest.approx(1, abs=2e-3)
        assert plan.report()["far_pairs"] > 0
        assert 0 < plan.report()["estimated_error"] < 1e-4
        iterations[self_check] = len(residuals)
    assert iterations["first_evaluation"] <= iterations["never"]


def test_from_many_threads():
    def potential(scale):
        return shiftless.evaluate(points[:500], scale * charges[:500])[0] / scale

    with ThreadPoolExecutor(4) as pool:
        assert all(np.array_equal(u, potential(1)) for u in pool.map(potential, [1, 2, 4, 8] * 3))


def test_exits_cleanly_with_plans_alive():
    program = (
        "import shiftless; p = shiftless.Plan(); p.set_points([[0, 0, 0], [0, 0, 2]]);"
        "p.cycle = p; print(p.potential([1, 1])[0])"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "0.5\n", "")
