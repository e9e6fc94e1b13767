from __future__ import annotations

from dataclasses import dataclass, field

from ._arrays import Array


@dataclass(repr=False, eq=False)
class Particles:
    """One frame of a file. `cell` and `periodic` are as `evaluate` takes them.

    `labels` has the columns that were kept, as text. `source` names the format, and the columns
    that were used.

    >>> import numpy as np
    >>> Particles(np.zeros((2, 3)), np.ones(2), "by hand")
    <shiftless.Particles: 2, from by hand>
    """

    positions: Array
    charges: Array | None
    source: str
    cell: Array | None = None
    periodic: tuple[bool, ...] | None = None
    labels: dict[str, Array] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<shiftless.Particles: {len(self.positions)}, from {self.source}>"
