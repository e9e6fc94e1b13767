"""A cold ball of stars collapses and settles, with G = 1. Draws star_cluster.png."""

import matplotlib.pyplot as plt
import numpy as np

import shiftless

count, step = 4000, 0.005
random = np.random.default_rng(1)
stars = random.normal(size=(count, 3))
stars *= random.random((count, 1)) ** (1 / 3) / np.linalg.norm(stars, axis=1, keepdims=True)
velocities = 0.2 * random.normal(size=(count, 3))
masses = np.full(count, 1 / count)

plan = shiftless.Plan(1e-3, kernel="spline", softening=0.1)
plan.prepare()
figure, panels = plt.subplots(1, 4, figsize=(12, 3), sharey=True)
energies = []
for number in range(481):
    plan.set_points(stars)
    _, pull = plan.evaluate(masses)  # The gradient of the sum of m / r is the acceleration.
    velocities += pull * (step / 2 if number > 0 else 0)
    energies.append(np.sum(masses @ velocities**2) / 2 - plan.energy())
    if number % 160 == 0:
        panel = panels[number // 160]
        panel.plot(stars[:, 0], stars[:, 1], "k,")
        panel.set(
            xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), aspect="equal", title=f"t = {number * step:g}"
        )
    velocities += pull * step / 2
    stars += velocities * step

figure.savefig("star_cluster.png", dpi=80, bbox_inches="tight")
drift = np.ptp(energies) / abs(energies[0])
print(f"the energy stayed within {drift:.1e}")
assert drift < 5e-3
