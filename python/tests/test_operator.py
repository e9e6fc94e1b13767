import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import cKDTree

import shiftless

random = np.random.default_rng(1)


def test_pairs_are_those_of_a_kd_tree():
    x, y = random.normal(size=(20_000, 3)), random.normal(size=(9000, 3))
    plan = shiftless.Plan(1e-2)
    plan.set_points(x, y)
    lists = cKDTree(x).query_ball_point(y, 0.1, return_sorted=True)
    assert plan.pairs_within(0.1).tolist() == [[i, j] for i, row in enumerate(lists) for j in row]


@pytest.mark.parametrize("has_targets", [False, True])
@pytest.mark.parametrize(
    ("kernel", "cell"),
    [
        ({}, None),
        ({}, [1, 2, 1]),
        ({"kernel": "gaussian", "sigma": 0.1}, None),
        ({"kernel": "softened", "epsilon": 0.1}, [1, 1, 1]),
        ({"kernel": "helmholtz", "wavenumber": 3}, None),
        ({"kernel": "log", "dimension": 2}, None),
    ],
)
def test_stored_entries_replace_the_kernels(kernel, cell, has_targets):
    x = random.random((40, kernel.get("dimension", 3)))
    x[1] = x[0]
    plan = shiftless.Plan(1e-10, **kernel)
    plan.set_points(x, x[:25] * 0.9 if has_targets else None, cell=cell)
    rows, columns = plan.pairs_within(0.3).T
    values = random.normal(size=len(rows)) * (np.arange(len(rows)) % 5 > 0)
    dense = plan.potential(np.eye(40))
    dense[rows, columns] = values
    operator = plan.as_linear_operator(sparse.coo_matrix((values, (rows, columns)), plan.shape))
    for shape in [(), (3,)]:
        q, u = (random.normal(size=(n, *shape, 2)) @ [1, 1j] for n in plan.shape[::-1])
        assert operator @ q == pytest.approx(dense @ q, abs=1e-7)
        assert operator @ q.real == pytest.approx(dense @ q.real, abs=1e-7)
        assert operator.H @ u == pytest.approx(dense.conj().T @ u, abs=1e-7)


def test_what_would_be_wrong_is_said():
    plan = shiftless.Plan()
    plan.set_points([[0, 0, 0], [0, 0, 1e-9], [0, 0, 1]])
    near = sparse.csr_matrix([[1, 1, 0], [1, 1, 0], [0, 0, 1.0]])
    operator = plan.as_linear_operator(near)
    with pytest.warns(RuntimeWarning, match="outweigh"):
        operator @ np.ones(3)
    plan.set_points(np.eye(3))
    with pytest.raises(ValueError, match="new points"):
        operator @ np.ones(3)
    for bad, message in [(np.eye(3), "sparse"), (near[:2], "shape"), (near * np.nan, "is nan")]:
        with pytest.raises(ValueError, match=message):
            plan.as_linear_operator(bad)
    plan.set_exclusions([[0, 1]])
    with pytest.raises(ValueError, match="exclusions"):
        plan.as_linear_operator(near)
