"""A plane wave in an expanding universe grows, and collapses to a pancake. Draws zeldovich.png.

The universe is Einstein and de Sitter's, and the time is its scale factor a. Until sheets of matter
cross at a = 1, Zel'dovich's solution is exact: each moves by a times its displacement.
"""

import matplotlib.pyplot as plt
import numpy as np

import shiftless

side = 32
lattice = (np.indices([side] * 3).reshape(3, -1).T + 0.5) / side
displacement = np.zeros_like(lattice)
displacement[:, 0] = np.sin(2 * np.pi * lattice[:, 0]) / (2 * np.pi)
masses = np.full(side**3, 1 / side**3)

# With a softening of two spacings, each plane of the lattice pulls as a smooth sheet.
plan = shiftless.Plan(1e-3, kernel="spline", softening=2 / side)
times = 0.5 * 2 ** (np.arange(-40, 41) / 20)
positions = lattice + times[0] * displacement
momenta = times[0] ** 1.5 * displacement
figure, panels = plt.subplots(1, 3, figsize=(10, 3), sharey=True, layout="constrained")
errors = {}
for before, after in zip(times, times[1:]):
    middle = np.sqrt(before * after)
    positions += 2 * (before**-0.5 - middle**-0.5) * momenta
    plan.set_points(positions, cell=[1, 1, 1])
    _, pull = plan.evaluate(masses)  # The cell's uniform background takes off the mean density.
    momenta += 3 * (after**0.5 - before**0.5) * pull / (4 * np.pi)
    positions += 2 * (middle**-0.5 - after**-0.5) * momenta

    if after in (0.5, 1, 2):
        exact, row = lattice + after * displacement, slice(None, None, side**2)
        errors[after] = np.linalg.norm(positions - exact) / np.linalg.norm(exact - lattice)
        panel = panels[len(errors) - 1]
        panel.plot(exact[row, 0], displacement[row, 0], color="grey", label="Zel'dovich")
        panel.plot(positions[row, 0], momenta[row, 0] / after**1.5, "k.", label="particles")
        panel.set(title=f"a = {after:g}", xlabel="x")

panels[0].set_ylabel("dx / da")
panels[0].legend()
figure.savefig("zeldovich.png", dpi=80)
crossed = np.mean((positions[:, 0] - 0.5) * (lattice[:, 0] - 0.5) < 0)
print(f"at a = 0.5 the wave is {errors[0.5]:.2%} off; by a = 2, {crossed:.0%} have crossed over")
assert errors[0.5] < 0.01
assert crossed > 0.3
