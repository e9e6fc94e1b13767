"""The readers of the command line."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Sequence
from typing import Any, Literal, overload

import numpy as np

from . import _native
from ._gadget import is_hdf5, read_snapshot
from ._particles import Particles

_ARGUMENT_OF_FLAG = {
    "--charge-column": "charge_column=",
    "--columns": "columns=",
    "--dim 2": "dimension=2",
    "--frame": "frame=",
}


def _particles_of(frame: dict[str, Any], dimension: int, keep: Sequence[str]) -> Particles:
    for warning in frame["warnings"]:
        warnings.warn(f"shiftless: {warning}", stacklevel=3)
    particles = Particles(
        np.frombuffer(frame["coordinates"]).reshape(-1, dimension),
        np.frombuffer(frame["charges"]),
        frame["source"],
    )
    for name, texts in zip(keep, frame["labels"]):
        particles.labels[name] = np.array(texts, str)
    if "cell" in frame:
        vectors = np.array(frame["cell"])
        particles.periodic = tuple(frame["periodic"][:dimension])
        if vectors[:dimension, dimension:][list(particles.periodic)].any():
            raise ValueError("shiftless: a periodic vector of the cell leaves the plane")
        particles.cell = vectors[:dimension, :dimension]
    return particles


@overload
def read(
    path: str | os.PathLike[str],
    frame: int | None = None,
    *,
    dimension: int = 3,
    charges: bool = True,
    charge_column: str = "",
    columns: Sequence[int] = (),
    keep: Sequence[str] = (),
) -> Particles: ...


@overload
def read(
    path: str | os.PathLike[str],
    frame: Literal["all"],
    *,
    dimension: int = 3,
    charges: bool = True,
    charge_column: str = "",
    columns: Sequence[int] = (),
    keep: Sequence[str] = (),
) -> list[Particles]: ...


def read(
    path: str | os.PathLike[str],
    frame: int | Literal["all"] | None = None,
    *,
    dimension: int = 3,
    charges: bool = True,
    charge_column: str = "",
    columns: Sequence[int] = (),
    keep: Sequence[str] = (),
) -> Particles | list[Particles]:
    """Reads any file that the command takes, or a Gadget snapshot in HDF5.

    The arguments are the command's flags, so `columns` count from 1. Targets need
    `charges=False`. What is broken or ambiguous raises ValueError.

    >>> from pathlib import Path
    >>> _ = Path("ions.csv").write_text("name,x,y,z,q\\nNa,0,0,0,1\\nCl,0,0,2,-1\\n")
    >>> ions = read("ions.csv", keep=["name"])
    >>> ions.charges.tolist(), ions.labels["name"].tolist()
    ([1.0, -1.0], ['Na', 'Cl'])
    """
    if dimension not in (2, 3):
        raise ValueError(f"shiftless: dimension is {dimension!r}, but must be 2 or 3")
    if frame not in (None, "all") and not isinstance(frame, (int, np.integer)):
        raise ValueError(f"shiftless: frame is {frame!r}, but must be a whole number, or 'all'")
    if len(columns) > 0 and charge_column:
        raise ValueError("shiftless: pass columns or charge_column, not both")
    keep = [keep] if isinstance(keep, str) else list(keep)
    frames = []
    if is_hdf5(path):
        if frame not in (None, "all", 0, -1) or dimension != 3 or charge_column or len(columns):
            raise ValueError("shiftless: a snapshot has one frame, in space, and no columns")
        frames.append(read_snapshot(os.fspath(path), keep))
    else:
        try:
            file = _native.Frames(
                os.fsencode(path), dimension, charges, charge_column, list(columns), keep
            )
            for index in range(len(file)) if frame == "all" else [frame]:
                frames.append(_particles_of(file.read(index), dimension, keep))
        except _native.FileError as error:
            flags = "|".join(_ARGUMENT_OF_FLAG)
            message = re.sub(flags, lambda flag: _ARGUMENT_OF_FLAG[flag[0]], str(error))
            raise ValueError(f"shiftless: {message}") from None
    for particles in frames:
        particles.charges = particles.charges if charges else None
    return frames if frame == "all" else frames[0]
