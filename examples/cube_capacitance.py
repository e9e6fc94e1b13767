"""The capacitance of a unit cube, by flat panels and GMRES. Draws cube_capacitance.png.

In units of 4 pi epsilon_0 the known value is 0.66068.
"""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import gmres

import shiftless

Array = NDArray[np.float64]


def potential_of_square(offsets: Array, width: float) -> Array:
    """Of a unit charge on it. The offsets from its middle are along its sides and its normal."""
    z, total = abs(offsets[:, 2]), np.zeros(len(offsets))
    for along_x, along_y in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
        x, y = offsets[:, 0] + along_x * width / 2, offsets[:, 1] + along_y * width / 2
        of_sides = x * np.arcsinh(y / np.hypot(x, z)) + y * np.arcsinh(x / np.hypot(y, z))
        angle = np.arctan2(x * y, z * np.sqrt(x**2 + y**2 + z**2))
        total += along_x * along_y * (of_sides - z * angle)
    return total / width**2


def charges_at_unit_potential(side: int) -> Array:
    across = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side
    faces = [(axis, height) for axis in range(3) for height in (0, 1)]
    middles = np.vstack([np.insert(across, axis, height, axis=1) for axis, height in faces])
    axes = np.repeat([[(axis + 1) % 3, (axis + 2) % 3, axis] for axis, _ in faces], side**2, axis=0)

    plan = shiftless.Plan(1e-6)
    plan.prepare()
    plan.set_points(middles)
    # From nearby, a panel does not look like a point.
    targets, sources = plan.pairs_within(6.1 / side).T
    offsets = np.take_along_axis(middles[targets] - middles[sources], axes[sources], axis=1)
    near = coo_matrix((potential_of_square(offsets, 1 / side), (targets, sources)))
    charges, failure = gmres(plan.as_linear_operator(near), np.ones(len(middles)), atol=0)
    assert not failure
    return np.asarray(charges)


coarse, fine = charges_at_unit_potential(32), charges_at_unit_potential(64)
plt.imshow(64**2 * fine[: 64**2].reshape(64, 64), extent=(0, 1, 0, 1), norm="log")
plt.colorbar(label="density of charge on a face")
plt.savefig("cube_capacitance.png", dpi=60, bbox_inches="tight")
# The edges leave an error that falls as the panels' width to the power 4 / 3.
capacitance = fine.sum() + (fine.sum() - coarse.sum()) / (2 ** (4 / 3) - 1)
print(f"{len(fine)} panels give {fine.sum():.5f}, and the limit is {capacitance:.5f}")
assert abs(capacitance - 0.66068) < 5e-5
