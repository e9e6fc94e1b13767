"""What block time steps and a periodic box cost, for spline-softened gravity. Prints JSON.

All particles move a little before each step, which is set_points plus evaluate.
"""

from __future__ import annotations

import argparse
import json
import statistics
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

import shiftless

Array = NDArray[Any]
random = np.random.default_rng(1)


def plummer(count: int) -> Array:
    radii = (random.uniform(0, 0.985, count) ** (-2 / 3) - 1) ** -0.5
    directions = random.normal(size=(count, 3))
    return np.asarray(directions * (radii / np.linalg.norm(directions, axis=1))[:, None])


def clustered_box(count: int) -> Array:
    """Half of the mass is in 300 haloes, whose masses fall as one over their rank."""
    shares = 1 / np.arange(1, 301)
    shares /= 2 * shares.sum()
    # Each is 200 times as dense as the box, within ten of its scale radii.
    haloes = [
        random.random(3) + plummer(int(share * count)) * (share / 838) ** (1 / 3) / 10
        for share in shares
    ]
    rest = random.random((count - sum(map(len, haloes)), 3))
    return random.permutation(np.vstack([*haloes, rest]) % 1)


def compare(
    points: Array, softening: float, ways: dict[str, dict[str, Any]], options: argparse.Namespace
) -> dict[str, Any]:
    """In turns, each with a plan of its own. The first way is the unit."""
    plans = {
        name: shiftless.Plan(options.tol, kernel="spline", softening=softening) for name in ways
    }
    masses, step = np.full(len(points), 1 / len(points)), random.normal(size=points.shape)
    seconds: dict[str, list[float]] = {name: [] for name in ways}
    for plan in plans.values():
        plan.prepare()
    for _ in range(options.turns + 2):
        points = points + 0.02 * softening * step
        for name, way in ways.items():
            start = time.perf_counter()
            plans[name].set_active(way.get("active"))
            plans[name].set_points(points, cell=way.get("cell"))
            plans[name].evaluate(masses)
            seconds[name].append(time.perf_counter() - start)
    unit = next(iter(seconds.values()))
    return {
        name: {
            "step_s": statistics.median(own[2:]),
            "ratio": statistics.median(np.divide(own, unit)[2:]),
            "report": plans[name].report(),
        }
        for name, own in seconds.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["block_steps", "box"])
    parser.add_argument("--n", type=float, default=1e6)
    parser.add_argument("--tol", type=float, default=1e-3)
    parser.add_argument("--turns", type=int, default=7)
    options = parser.parse_args()
    count, results = int(options.n), {}
    if "block_steps" in options.cases:
        stars = plummer(count)
        inner = np.argsort(np.linalg.norm(stars, axis=1))
        ways: dict[str, dict[str, Any]] = {"all": {}}
        for percent in (1, 10):
            some = count * percent // 100
            ways[f"{percent} % at random"] = {"active": np.sort(random.permutation(count)[:some])}
            ways[f"{percent} % innermost"] = {"active": np.sort(inner[:some])}
        results["block_steps"] = compare(stars, count ** (-1 / 3), ways, options)
    if "box" in options.cases:
        # Plummer's epsilon would be a thirtieth of the mean spacing.
        ways = {"open": {}, "periodic": {"cell": [1, 1, 1]}}
        results["box"] = compare(clustered_box(count), 2.8 / 30 * count ** (-1 / 3), ways, options)
    print(json.dumps(results, indent=1))


if __name__ == "__main__":
    main()
