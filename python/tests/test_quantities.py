import numpy as np
import pytest

import shiftless

rng = np.random.default_rng(2)
sources, targets = rng.random((200, 3)), rng.random((40, 3)) + 0.5
d = targets[:, None] - sources
r = np.linalg.norm(d, axis=-1)


def assert_close(values, exact):
    assert values.shape == exact.shape
    assert np.linalg.norm(values - exact) < 1e-6 * np.linalg.norm(exact)


def test_hessians_of_several_vectors():
    q = rng.normal(size=(200, 2))
    hessian = shiftless.evaluate(sources, q, targets, hessian=True)[2]
    pairs = 3 * np.einsum("ija,ijb,ij->ijab", d, d, r**-5) - np.multiply.outer(r**-3, np.eye(3))
    assert_close(hessian, np.einsum("ijab,jv->ivab", pairs, q))


def test_stokeslets_and_stresslets_of_several_vectors():
    f, g, n = rng.normal(size=(3, 200, 2, 3))
    u, p = shiftless.stokes(sources, f, targets, stresslets=g, normals=n)
    fd, gd, nd = (np.einsum("ija,jva->ijv", d, each) / r[..., None] ** 2 for each in (f, g, n))
    radial = (fd - 6 * gd * nd) / r[..., None]
    exact = np.einsum("jva,ij->iva", f, 1 / r) + np.einsum("ijv,ija->iva", radial, d)
    assert_close(u, exact / (8 * np.pi))
    trace = np.einsum("jva,jva,ij->iv", g, n, r**-3)
    assert_close(p, (radial.sum(1) + 2 * trace) / (4 * np.pi))


def test_waves_and_their_adjoint():
    matrix = np.exp(3j * r) / r
    q = rng.normal(size=(200, 2)) + 1j * rng.normal(size=(200, 2))
    plan = shiftless.Plan(kernel="helmholtz", wavenumber=3)
    moving = sources.copy()
    plan.set_points(moving, targets)
    moving += 1
    assert_close(plan.potential(q), matrix @ q)
    assert_close(plan.potential(q.real[:, 0]), matrix @ q.real[:, 0])
    assert_close(plan.as_linear_operator().H @ q[:40], matrix.conj().T @ q[:40])
    assert repr(plan) == (
        "<shiftless.Plan: kernel='helmholtz', wavenumber=3, tol=1e-06, 200 sources, 40 targets>"
    )


def test_too_many_wavelengths_are_refused_with_the_limit():
    with pytest.raises(ValueError, match=r"the limit is 9$"):
        shiftless.evaluate(
            rng.random((100_000, 3)), np.ones(100_000), kernel="helmholtz", wavenumber=100
        )


@pytest.mark.parametrize("softening", [2, [0.1, 2]])
def test_a_pair_takes_the_greater_softening(softening):
    potential = shiftless.evaluate(np.zeros((2, 3)), [1, 5], kernel="spline", softening=softening)[
        0
    ]
    assert potential == pytest.approx([7, 1.4])
