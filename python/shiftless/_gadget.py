"""Gadget's snapshots in HDF5, which AREPO, GIZMO and SWIFT write too."""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Array
from ._particles import Particles

_OF_ALL_PIECES = ("NumFilesPerSnapshot", "NumPart_Total", "NumPart_Total_HighWord", "BoxSize")
_OF_A_BAD_FILE = (
    AttributeError,
    LookupError,
    OSError,
    OverflowError,
    RuntimeError,
    TypeError,
    ValueError,
)


def is_hdf5(path: str | os.PathLike[str]) -> bool:
    # A pipe can be read only once.
    if os.fspath(path) == "-" or (os.path.exists(path) and not os.path.isfile(path)):
        return False
    with open(path, "rb") as file:
        return file.read(4) == b"\x89HDF"


def _pieces_of(path: str, header: Any) -> Iterator[str]:
    count = int(np.ravel(header.get("NumFilesPerSnapshot", 1))[0])
    if count <= 1:
        yield path
        return
    name = re.fullmatch(r"(.*)\.\d+(\.\w+)", path, re.DOTALL)
    if not name:
        raise ValueError(f"it is one of {count} files, but its name has no number, as in a.0.hdf5")
    for number in range(count):
        yield f"{name[1]}.{number}{name[2]}"


def _require_stored(dataset: Any) -> None:
    """HDF5 reads what is missing as zeros."""
    if dataset.size == 0:
        return
    if not dataset.is_virtual:
        if dataset.chunks:
            chunks = math.prod(
                -(-size // step) for size, step in zip(dataset.shape, dataset.chunks)
            )
            is_whole = dataset.id.get_num_chunks() == chunks
        else:
            is_whole = dataset.id.get_storage_size() > 0
        if not is_whole:
            raise ValueError(f"{dataset.name} was not written in full")
        return
    own = dataset.file.filename
    for source in dataset.virtual_sources():
        # A file that has no particle of this type has no dataset for it either.
        if source.vspace.get_select_npoints() == 0:
            continue
        path = own if source.file_name == "." else Path(own).parent / source.file_name
        with type(dataset.file)(path, "r") as file:
            _require_stored(file[source.dset_name])


def _array(group: Any, name: str, shape: tuple[int, ...], memory_left: int) -> Array:
    dataset = group[name]
    if dataset.shape != shape or dataset.dtype.kind not in "fiu":
        raise ValueError(f"{dataset.name} must be numbers of the shape {shape}")
    if 8 * dataset.size > memory_left:
        raise ValueError(f"{dataset.name} is more than this machine's memory allows")
    _require_stored(dataset)
    values = np.asarray(dataset)
    if not np.isfinite(values).all():
        raise ValueError(f"{dataset.name} is not all finite")
    return values


def _tracers_in(file: Any) -> dict[int, int]:
    """AREPO's follow other particles, and have neither a place nor a mass. By type, their count."""
    counts = enumerate(map(int, file["Header"].attrs["NumPart_ThisFile"]))
    groups = {kind: (count, file[f"PartType{kind}"]) for kind, count in counts if count > 0}
    return {
        kind: count
        for kind, (count, group) in groups.items()
        if "TracerID" in group and "Coordinates" not in group
    }


def _columns_of(file: Any, keep: Sequence[str]) -> Iterator[dict[str, Array]]:
    """Of each type of particle."""
    header = file["Header"].attrs
    room = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 4
    for kind, count in enumerate(map(int, header["NumPart_ThisFile"])):
        if count == 0 or kind in _tracers_in(file):
            continue
        group = file[f"PartType{kind}"]
        columns = {"positions": _array(group, "Coordinates", (count, 3), room)}
        common = float(header.get("MassTable", np.zeros(kind + 1))[kind])
        if not 0 <= common < math.inf:
            raise ValueError(f"MassTable has {common} for PartType{kind}")
        stored = [name for name in ("Masses", "DynamicalMasses") if name in group]
        if not common > 0 and not stored:
            raise ValueError(f"PartType{kind} has no Masses, and no entry in MassTable")
        columns["masses"] = (
            np.full(count, common) if common > 0 else _array(group, stored[0], (count,), room)
        )
        for name in keep:
            columns[f"/{name}"] = (
                np.full(count, kind)
                if name == "type"
                else _array(group, "ParticleIDs" if name == "id" else name, (count,), room)
            )
        yield columns


def read_snapshot(path: str, keep: Sequence[str]) -> Particles:
    try:
        import h5py
    except ImportError as error:
        raise ImportError("shiftless: reading HDF5 needs h5py: pip install h5py") from error

    groups: list[dict[str, Array]] = []
    count = 0
    try:
        with h5py.File(path, "r") as file:
            attributes = file["Header"].attrs
            header = {name: attributes[name] for name in _OF_ALL_PIECES if name in attributes}
        for piece in _pieces_of(path, header):
            with h5py.File(piece, "r") as file:
                groups += _columns_of(file, keep)
                count += sum(_tracers_in(file).values())
        count += sum(len(group["masses"]) for group in groups)
        claimed = sum(map(int, header.get("NumPart_Total", [count])))
        claimed += sum(int(high) << 32 for high in header.get("NumPart_Total_HighWord", []))
        if count != claimed:
            raise ValueError(f"the header claims {claimed} particles, but there are {count}")
        box = np.broadcast_to(np.asarray(header.get("BoxSize", 0), float), 3)
        if not np.isfinite(box).all():
            raise ValueError("BoxSize is not finite")
    except _OF_A_BAD_FILE as error:
        raise ValueError(f"shiftless: {path}: no whole Gadget snapshot: {error}") from error

    def joined(name: str) -> Array:
        return np.concatenate([group[name] for group in groups]) if groups else np.empty(0)

    particles = Particles(
        joined("positions").astype(float).reshape(-1, 3),
        joined("masses").astype(float),
        "Gadget HDF5: positions from Coordinates; masses from Masses or MassTable",
        labels={name: joined(f"/{name}").astype(str) for name in keep},
    )
    if (box > 0).all():
        particles.cell, particles.periodic = np.diag(box), (False, False, False)
        warnings.warn("shiftless: the file does not say which axes are periodic", stacklevel=3)
    return particles
