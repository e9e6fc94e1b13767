"""The drag on a unit sphere at unit speed, which Stokes found to be 6 pi.

GMRES finds the forces on its panels that give each the sphere's velocity.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, gmres

import shiftless

panels = 6000
z = 1 - (2 * np.arange(panels) + 1) / panels
angle = np.arange(panels) * np.pi * (3 - np.sqrt(5))
centres = np.stack([np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z], 1)

plan = shiftless.Plan(1e-5, kernel="stokes")
plan.set_points(centres)


def velocity(flat: NDArray[np.float64]) -> NDArray[np.float64]:
    forces = flat.reshape(panels, 3)
    # A panel moves itself as a disc of its area moves its centre.
    normal_part = centres * np.sum(forces * centres, axis=1, keepdims=True)
    own = np.sqrt(panels) / (16 * np.pi) * (3 * forces - normal_part)
    return np.ravel(plan.flow(forces)[0] + own)


matrix = LinearOperator((3 * panels, 3 * panels), velocity, dtype=float)
forces, _ = gmres(matrix, np.tile([1.0, 0, 0], panels), atol=1e-4 * np.sqrt(panels))
drag = forces[::3].sum()
print(f"drag {drag:.4f}, by Stokes's law {6 * np.pi:.4f}")
assert abs(drag / (6 * np.pi) - 1) < 3e-3
