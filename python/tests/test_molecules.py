import numpy as np
import pytest

import shiftless


def test_exclusions_and_virial_equal_the_pairs():
    random = np.random.default_rng(1)
    x, q = random.random((60, 3)), random.normal(size=60)
    pairs = np.arange(60, dtype=np.uint8).reshape(30, 2)
    scales = random.random(30)
    weights = 1 - np.eye(60)
    weights[pairs[:, 0], pairs[:, 1]] = weights[pairs[:, 1], pairs[:, 0]] = scales
    d = x[:, None] - x
    r = np.linalg.norm(d, axis=2) + np.eye(60)
    fields = (weights * q / r**3)[..., None] * d

    plan = shiftless.Plan(1e-10)
    plan.set_exclusions(pairs, scales)
    plan.set_points(x)
    potential, gradient = plan.evaluate(q, virial=True)
    assert potential == pytest.approx(weights / r @ q)
    assert gradient == pytest.approx(-fields.sum(axis=1))
    assert plan.virial() == pytest.approx(np.einsum("i,ija,ijb->ab", q, fields, d) / 2)
    plan.set_exclusions([])
    assert plan.potential(q) == pytest.approx((1 - np.eye(60)) / r @ q)


def test_two_dipoles_have_a_hessian_and_a_virial():
    plan = shiftless.Plan(1e-9)
    plan.set_points([[0, 0, 0], [0, 0, 2]])
    *_, hessian = plan.evaluate([0, 0], [[0, 0, 1], [0, 0, 4]], hessian=True, virial=True)
    # Head to tail, the energy is -2 p q / r^3, and the first one's potential is p / z^2.
    assert plan.virial() == pytest.approx(np.diag([0, 0, -3]), abs=1e-12)
    assert hessian[1, 2, 2] == pytest.approx(6 / 2**4)


def test_the_virial_of_the_plane_is_two_by_two():
    plan = shiftless.Plan(kernel="log", dimension=2)
    plan.set_points([[0, 0], [3, 4]])
    plan.evaluate([1, 2], virial=True)
    assert plan.virial() == pytest.approx(2 * np.outer([3, 4], [3, 4]) / 25)


@pytest.mark.parametrize(
    ("pairs", "scales", "message"),
    [
        ([[0.0, 1.0]], 0, "must hold integers"),
        ([0, 1], 0, r"must be \(m, 2\)"),
        ([[0, 1], [1, 0]], 0, r"pairs\(1\) repeats pairs\(0\)"),
        ([[0, 1]], [0, 1], "scales has 2 entries"),
    ],
)
def test_bad_pairs_are_refused(pairs, scales, message):
    with pytest.raises(ValueError, match=message):
        shiftless.Plan().set_exclusions(pairs, scales)
