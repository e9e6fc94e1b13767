"""The radial tide in a Plummer sphere: it squeezes in the core, and stretches further out."""

import numpy as np
from numpy.typing import NDArray

import shiftless

random = np.random.default_rng(1)


def directions(count: int) -> NDArray[np.float64]:
    vectors = random.normal(size=(count, 3))
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


count = 100_000
radii = (((np.arange(count) + 0.5) / count) ** (-2 / 3) - 1) ** -0.5
stars = radii[:, np.newaxis] * directions(count)
# Each star is a ball that holds about 100 others.
softening = (100 / count * (1 + radii**2) ** 2.5) ** (1 / 3)

shells = np.array([0.3, 1.0, 2.0])
outward = directions(1000)
probes = np.concatenate([radius * outward for radius in shells])
masses = np.full(count, 1 / count)
_, _, hessian = shiftless.evaluate(
    stars, masses, probes, 1e-4, kernel="spline", softening=softening, hessian=True
)

# With G = 1 the acceleration is the gradient, and so the tide is the Hessian.
for radius, tensors in zip(shells, np.split(hessian, len(shells))):
    tide = np.einsum("na,nab,nb->n", outward, tensors, outward).mean()
    exact = (2 * radius**2 - 1) / (1 + radius**2) ** 2.5
    print(f"r = {radius}: tide {tide:+.4f}, in the smooth sphere {exact:+.4f}")
    assert abs(tide / exact - 1) < 0.05
