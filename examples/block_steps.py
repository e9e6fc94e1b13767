"""A Plummer cluster on block time steps, with G = 1. Draws block_steps.png.

Each star takes a step of a power of two that suits its acceleration, and only the stars whose step
ends get new forces.
"""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import shiftless

count, longest_step, levels, duration = 10_000, 1 / 4, 5, 5
random = np.random.default_rng(1)


def directions() -> NDArray[np.float64]:
    vectors = random.normal(size=(count, 3))
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


# In equilibrium, the squared share of the escape speed follows a beta distribution.
radii = (random.uniform(0, 0.99, count) ** (-2 / 3) - 1) ** -0.5
speeds = np.sqrt(2 * random.beta(1.5, 4.5, count)) * (1 + radii**2) ** -0.25
stars, velocities = radii[:, None] * directions(), speeds[:, None] * directions()
masses, softening = np.full(count, 1 / count), 0.1 * np.sqrt(1 + radii**2)

plan = shiftless.Plan(1e-3, kernel="spline", softening=softening)
plan.prepare()
plan.set_points(stars)
_, pull = plan.evaluate(masses)
ticks, tick = 2**levels, longest_step / 2**levels
ends, lengths = np.zeros(count, int), np.zeros(count, int)
active = np.arange(count)
energies, half_mass_radii, forces = [], [], 0
for now in range(round(duration / tick) + 1):
    if now % ticks == 0:
        energies.append(np.sum(masses @ velocities**2) / 2 - plan.energy())
        half_mass_radii.append(np.median(np.linalg.norm(stars - stars.mean(axis=0), axis=1)))
    # A step may only start at a multiple of its length.
    wanted = 0.1 * np.sqrt(softening[active] / np.linalg.norm(pull, axis=1)) / tick
    lengths[active] = np.minimum(2 ** np.log2(wanted.clip(1)).astype(int), np.gcd(now, ticks))
    ends[active] = now + lengths[active]
    velocities[active] += pull * lengths[active, None] * tick / 2

    stars += velocities * tick
    active = np.flatnonzero(ends == now + 1)
    plan.set_active(active if len(active) < count else None)
    plan.set_points(stars)
    _, pull = plan.evaluate(masses)
    velocities[active] += pull * lengths[active, None] * tick / 2
    forces += len(active)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
dots = left.scatter(stars[:, 0], stars[:, 1], 1, np.log2(lengths * tick))
left.set(xlim=(-6, 6), ylim=(-6, 6), aspect="equal")
figure.colorbar(dots, label="log2 of the time step")
right.plot(longest_step * np.arange(len(energies)), np.array(energies) / energies[0] - 1)
right.set(xlabel="time", ylabel="relative change of the energy")
figure.savefig("block_steps.png", dpi=80)

drift, radius = np.ptp(energies) / abs(energies[0]), np.mean(half_mass_radii)
print(f"the energy stayed within {drift:.1e}; {forces * tick / duration / count:.0%} were active")
print(f"half of the mass was within {radius:.3f}; Plummer's law says 1.293")
assert drift < 5e-4
assert abs(radius / 1.293 - 1) < 0.03
