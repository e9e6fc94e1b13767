"""A plane wave meets a unit sphere on which the pressure is zero. Mie's series has the answer."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.special import eval_legendre, spherical_jn, spherical_yn

import shiftless

k, panels = 2.0, 6000
z = 1 - (2 * np.arange(panels) + 1) / panels
angle = np.arange(panels) * np.pi * (3 - np.sqrt(5))
centres = np.stack([np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z], 1)

plan = shiftless.Plan(1e-5, kernel="helmholtz", wavenumber=k)
plan.set_points(centres)


def pressure(strengths: NDArray[np.complex128]) -> NDArray[np.complex128]:
    # A panel acts on itself as a disc of its area does on its centre.
    return np.asarray(plan.potential(strengths) + (np.sqrt(panels) + 1j * k) * strengths)


matrix = LinearOperator((panels, panels), pressure, dtype=complex)
strengths, _ = gmres(matrix, -np.exp(1j * k * z), atol=1e-4 * np.sqrt(panels))

radius, theta = 3.0, np.linspace(0, np.pi, 19)
plan.set_points(centres, radius * np.stack([np.sin(theta), 0 * theta, np.cos(theta)], 1))
scattered = plan.potential(strengths)

n = np.arange(25)[:, np.newaxis]
at_sphere, at_probes = (spherical_jn(n, x) + 1j * spherical_yn(n, x) for x in (k, k * radius))
terms = -(2 * n + 1) * 1j**n * at_sphere.real / at_sphere * at_probes
exact = np.sum(terms * eval_legendre(n, np.cos(theta)), axis=0)
error = np.linalg.norm(scattered - exact) / np.linalg.norm(exact)
print(f"the scattered wave is within {error:.1e} of Mie's series")
assert error < 1e-2
