"""Plots benchmark results: `python perf/plot.py FILE.json ... -o PICTURE`.

The files must be of one benchmark; those of `portability` are set side by side.
"""

from __future__ import annotations

import argparse
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

Row = dict[str, Any]


def grouped(files: list[Row], key: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for file in files:
        for row in file["results"]:
            groups[row[key]].append(row | {"hardware": file.get("hardware")})
    return groups


def worse_error(row: Row) -> float:
    return float(max(row["potential_error"], row["gradient_error"]))


def portability(figure: Figure, files: list[Row]) -> None:
    groups = grouped(files, "tolerance")
    figure.set_size_inches(4.5 * len(groups), 4)
    for index, (tolerance, rows) in enumerate(groups.items()):
        axes = figure.add_subplot(1, len(groups), index + 1)
        phases = [phase for phase, seconds in rows[0]["phases"].items() if seconds > 0]
        height = 0.8 / len(rows)
        for place, row in enumerate(rows):
            hardware = row["hardware"]
            device = hardware.get("device", f"{hardware['threads']} threads")
            axes.barh(
                [i + place * height for i in range(len(phases))],
                [row["phases"][phase] for phase in phases],
                height,
                label=f"{hardware['back_end']}, {device}",
            )
        axes.set_yticks(range(len(phases)), [phase.removesuffix("_s") for phase in phases])
        axes.set(title=f"tolerance {tolerance:.0e}", xlabel="seconds")
        axes.invert_yaxis()
    figure.axes[0].legend()


def against_error(figure: Figure, files: list[Row]) -> None:
    axes = figure.add_subplot(xlabel="relative L2 error, the worse of potential and gradient")
    for program, rows in grouped(files, "program").items():
        axes.loglog(list(map(worse_error, rows)), [r["total_s"] for r in rows], "o-", label=program)
    axes.set(ylabel="seconds for a million charges in a cube")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.invert_xaxis()
    axes.legend()


def scaling(figure: Figure, files: list[Row]) -> None:
    axes = figure.add_subplot(xlabel="particles", ylabel="microseconds for each")
    for tolerance, rows in grouped(files, "tolerance").items():
        times = [1e6 * row["total_s"] / row["n"] for row in rows]
        axes.semilogx([row["n"] for row in rows], times, "o-", label=f"tolerance {tolerance:.0e}")
    axes.set_ylim(bottom=0)
    axes.legend()


def ranks(figure: Figure, files: list[Row]) -> None:
    figure.set_size_inches(9, 3.8)
    strong = figure.add_subplot(121, xlabel="ranks", ylabel="speed-up", title="strong scaling")
    weak = figure.add_subplot(122, xlabel="ranks", ylabel="efficiency", title="weak scaling")
    for shape, rows in grouped(files, "shape").items():
        for axes, scaling, power in ((strong, "strong", 0), (weak, "weak", 1)):
            own = [row for row in rows if row["scaling"] == scaling]
            rates = [row["n"] / row["total_s"] / row["ranks"] ** power for row in own]
            relative = [rate / rates[0] for rate in rates]
            axes.plot([row["ranks"] for row in own], relative, "o-", label=shape)
    for axes in (strong, weak):
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
    strong.set_yscale("log", base=2)
    strong.yaxis.set_major_formatter("{x:g}")
    weak.set_ylim(bottom=0)
    weak.legend()


def span(figure: Figure, files: list[Row]) -> None:
    axes = figure.add_subplot(xlabel="levels that share a frame", ylabel="relative L2 error")
    for order, rows in grouped(files, "order").items():
        errors = list(map(worse_error, rows))
        axes.semilogy([row["span"] for row in rows], errors, "o-", label=f"order {order}")
    axes.set_ylim(top=1, bottom=1e-11)
    axes.legend()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("-o", "--output", required=True, type=Path)
    arguments = parser.parse_args()
    files = [json.loads(path.read_text()) for path in arguments.files]
    plots = {
        "portability": portability,
        "fmm3d": against_error,
        "scaling": scaling,
        "span": span,
        "ranks": ranks,
    }
    names = {file["benchmark"] for file in files}
    if len(names) != 1 or not names <= plots.keys():
        parser.error(f"the files must all come from one of {', '.join(plots)}")
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    plots[names.pop()](figure, files)
    figure.savefig(arguments.output, dpi=100)


if __name__ == "__main__":
    main()
