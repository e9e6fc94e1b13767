"""Benchmarks that need several processes. `python perf/suite.py NAME` prints JSON.

All that is compared runs in turns, and each time is a median.
"""

from __future__ import annotations

import argparse
import json
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

Row = dict[str, Any]
BUILD = Path(__file__).resolve().parent.parent / "build"
MPIRUN = "mpirun --oversubscribe --bind-to none -np {ranks}"


def run(command: list[Any], threads: int, settings: Row) -> Row:
    arguments = [*map(str, command), *(f"{key}={value}" for key, value in settings.items())]
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    return dict(json.loads(subprocess.check_output(arguments, env=environment)))


def one_sum(threads: int = 2, build: Path = BUILD, **settings: Any) -> Row:
    defaults = {"rounds": 1, "checked": 0}
    return dict(run([build / "benchmark", "sum"], threads, defaults | settings)["results"])


def on_ranks(ranks: int, threads: int = 1, launcher: str = MPIRUN, **settings: Any) -> Row:
    start = shlex.split(launcher.format(ranks=ranks, threads=threads))
    return run([*start, BUILD / "distributed_benchmark"], threads, {"rounds": 1} | settings)


def in_turns(rounds: int, runs: list[Callable[[], Row]]) -> list[Row]:
    results = [[one() for one in runs] for _ in range(rounds)]
    return [
        rows[0] | {key: median(row[key] for row in rows) for key in rows[0] if key.endswith("_s")}
        for rows in zip(*results)
    ]


def scaling(rounds: int) -> list[Row]:
    sizes = [round(10 ** (5 + step / 4)) for step in range(9)]
    return in_turns(rounds, [partial(one_sum, n=n, tol=tol) for tol in (1e-3, 1e-6) for n in sizes])


def against(rounds: int, other: Path) -> list[Row]:
    """This build and another, such as that of an earlier release."""

    def of_build(build: Path, shape: str, tol: float) -> Row:
        return {"build": str(build)} | one_sum(build=build, shape=shape, tol=tol)

    runs: list[Callable[[], Row]] = [
        partial(of_build, build, shape, tol)
        for tol in (1e-3, 1e-6, 1e-9)
        for shape in ("cube", "plummer", "sphere")
        for build in (BUILD, other)
    ]
    return in_turns(rounds, runs)


def threads(rounds: int) -> list[Row]:
    """Two copies of one thread show what the machine itself loses when both cores are busy."""

    def side_by_side(copies: int, count: int, shape: str) -> Row:
        with ThreadPoolExecutor(copies) as pool:
            rows = list(pool.map(lambda _: one_sum(count, shape=shape), range(copies)))
        seconds = mean(row["total_s"] for row in rows)
        return {"copies": copies, "threads": count} | rows[0] | {"total_s": seconds}

    runs: list[Callable[[], Row]] = [
        partial(side_by_side, copies, count, shape)
        for shape in ("cube", "plummer")
        for copies, count in ((1, 1), (1, 2), (2, 1))
    ]
    return in_turns(rounds, runs)


def busy(rounds: int) -> list[Row]:
    """Beside processes that never rest, each barrier can cost a thread its time slice."""

    def beside(processes: int) -> Row:
        spin = [sys.executable, "-c", "while True: pass"]
        others = [subprocess.Popen(spin) for _ in range(processes)]
        try:
            return {"busy_processes": processes} | one_sum()
        finally:
            for other in others:
                other.kill()
                other.wait()

    return in_turns(rounds, [partial(beside, processes) for processes in (0, 2)])


# The shape, the tolerance, the points for strong scaling, and the steps of a run.
ON_RANKS = (("water", 1e-4, 1e5, 40), ("cube", 1e-6, 1e6, 3), ("plummer", 1e-6, 1e6, 3))


def two_ranks(rounds: int) -> list[Row]:
    runs: list[Callable[[], Row]] = [
        partial(on_ranks, ranks, 2 // ranks, shape=shape, tol=tol, n=n, rounds=steps)
        for shape, tol, n, steps in ON_RANKS
        for ranks in (1, 2)
    ]
    return in_turns(rounds, runs)


def over_ranks(rounds: int, counts: list[int], threads: int, launcher: str) -> list[Row]:
    """Strong scaling, and weak scaling with 1e5 points on each rank."""

    def one(scaling: str, ranks: int, **settings: Any) -> Row:
        return {"scaling": scaling} | on_ranks(ranks, threads, launcher, **settings)

    runs: list[Callable[[], Row]] = [
        partial(one, scaling, ranks, shape=shape, tol=tol, n=size, rounds=steps)
        for shape, tol, n, steps in ON_RANKS
        for ranks in counts
        for scaling, size in (("strong", n), ("weak", 1e5 * ranks))
    ]
    return in_turns(rounds, runs)


def fmm3d_sum(shape: str, eps: float) -> Row:
    import fmm3dpy

    with TemporaryDirectory() as folder:
        file = Path(folder) / "particles.npy"
        subprocess.check_call([BUILD / "shiftless", "generate", shape, "1000000", "-o", file])
        particles = np.load(file)
    x, q = np.asfortranarray(particles[:, :3].T), particles[:, 3].copy()
    start = time.perf_counter()
    fast = fmm3dpy.lfmm3d(eps=eps, sources=x, charges=q, pg=2)
    seconds = time.perf_counter() - start
    step = len(q) // 200
    exact = fmm3dpy.l3ddir(sources=x, charges=q, targets=x[:, ::step], pgt=2)

    def error(values: Any, reference: Any) -> float:
        return float(np.linalg.norm(values[..., ::step] - reference) / np.linalg.norm(reference))

    return {
        "program": "fmm3dpy",
        "shape": shape,
        "eps": eps,
        "total_s": seconds,
        "potential_error": error(fast.pot, exact.pottarg),
        "gradient_error": error(fast.grad, exact.gradtarg),
    }


def fmm3d(rounds: int) -> list[Row]:
    def ours(tol: float) -> Row:
        return {"program": "Shiftless"} | one_sum(tol=tol, checked=200)

    # FMM3D's errors are far below its eps; these are near the cheapest that meet each tolerance.
    runs: list[Callable[[], Row]] = []
    for tol, eps in ((1e-3, 0.05), (1e-6, 4e-4), (1e-9, 4e-7)):
        runs += [partial(ours, tol), partial(fmm3d_sum, "cube", eps)]
    return in_turns(rounds, runs)


def main() -> None:
    every = (scaling, threads, busy, two_ranks, fmm3d)
    suites = {suite.__name__: suite for suite in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=[*suites, "against", "ranks"])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--other", type=Path, help="the build folder that `against` compares with")
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2], help="for `ranks`")
    parser.add_argument("--threads", type=int, default=1, help="of each of those")
    parser.add_argument("--launcher", default=MPIRUN, help="such as 'srun -n {ranks} -c {threads}'")
    arguments = parser.parse_args()
    if arguments.name == "ranks":
        results = over_ranks(
            arguments.rounds, arguments.ranks, arguments.threads, arguments.launcher
        )
    elif arguments.name != "against":
        results = suites[arguments.name](arguments.rounds)
    elif arguments.other:
        results = against(arguments.rounds, arguments.other)
    else:
        parser.error("against needs --other")
    print(json.dumps({"benchmark": arguments.name, "results": results}))


if __name__ == "__main__":
    main()
