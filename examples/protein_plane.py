"""A protein's potential on a plane through it, in vacuum.

python protein_plane.py [FILE.pqr] draws protein_plane.png. With no file it takes a model helix.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import shiftless

if len(sys.argv) > 1:
    protein = shiftless.read(sys.argv[1])
else:
    # The C=O and N-H dipoles of 30 peptide bonds, which all point along an alpha helix.
    turn, rise = np.radians(100) * np.arange(30), 1.5 * np.arange(30)
    carbons = np.stack([rise, 1.7 * np.cos(turn), 1.7 * np.sin(turn)], 1)
    atoms = np.concatenate([carbons + np.array([shift, 0, 0]) for shift in (0, 1.2, -0.7, -1.7)])
    protein = shiftless.Particles(atoms, np.repeat([0.42, -0.42, -0.2, 0.2], 30), "a model")

centre = protein.positions.mean(axis=0)
reach = np.abs(protein.positions - centre).max() + 10
x, y = np.meshgrid(*[np.linspace(-reach, reach, 300)] * 2)
plane = centre + np.stack([x.ravel(), y.ravel(), 0 * x.ravel()], 1)
potential, _ = shiftless.evaluate(protein.positions, protein.charges, plane, tol=1e-4)
volts = 14.3996 * potential.reshape(x.shape)  # From charges in e and lengths in angstrom.

limit = float(np.percentile(np.abs(volts), 97))
plt.pcolormesh(x, y, volts, cmap="RdBu", vmin=-limit, vmax=limit)
plt.colorbar(label="potential / V")
plt.gca().set(aspect="equal", xlabel="x / Å", ylabel="y / Å")
plt.savefig("protein_plane.png", dpi=80, bbox_inches="tight")

corner = np.sum(protein.charges / np.linalg.norm(protein.positions - plane[0], axis=1))
assert abs(potential[0] - corner) < 1e-3 * np.abs(potential).mean()
