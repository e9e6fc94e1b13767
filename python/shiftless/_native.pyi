from collections.abc import Sequence

from ._arrays import Array

class Runtime: ...

class Plan:
    def __init__(
        self, kind: int, parameter: float, dimension: int, tolerance: float, self_check: int
    ) -> None: ...
    def prepare(self) -> None: ...
    def set_points(
        self,
        sources: Array,
        targets: Array | None,
        lengths: Sequence[float],
        periodic: Sequence[bool],
    ) -> None: ...
    def evaluate(
        self,
        charges: Array | None,
        dipoles: Array | None,
        potential: Array | None,
        gradient: Array | None,
    ) -> None: ...
    def energy(self, vector: int) -> float: ...
    def report(self) -> str: ...
