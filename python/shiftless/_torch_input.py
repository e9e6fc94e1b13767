"""From a model's tensors to doubles, sorted by structure, on a device that the library reaches."""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor

from ._cell import flags_of_batch
from ._dlpack import is_own_device
from ._torch_sums import Settings, System, shared_batch


def _require_tensor(name: str, value: object, dimensions: tuple[int, ...], shape: str) -> None:
    if not isinstance(value, Tensor):
        raise TypeError(f"shiftless: {name} must be a tensor, not {type(value).__name__}")
    if value.ndim not in dimensions:
        raise ValueError(f"shiftless: {name} has the shape {tuple(value.shape)}, not {shape}")
    if value.is_complex():
        raise ValueError(f"shiftless: {name} must be real")


def _count_structures(batch: Tensor, atoms: int, given: int | None) -> int:
    _require_tensor("batch", batch, (1,), "(n,)")
    if batch.is_floating_point() or batch.dtype == torch.bool:
        raise ValueError(f"shiftless: batch must hold integers, but its type is {batch.dtype}")
    if len(batch) != atoms:
        raise ValueError(f"shiftless: batch has {len(batch)} entries, but there are {atoms} atoms")
    # Structures may be empty, but not by the million.
    limit = max(atoms, 1 << 20) if given is None else given
    for atom in ((batch < 0) | (batch.long() >= limit)).nonzero()[:1, 0].tolist():
        raise ValueError(
            f"shiftless: batch puts atom {atom} into structure {int(batch[atom])}, "
            f"which is not between 0 and {limit - 1}"
        )
    return given if given is not None else int(batch.max()) + 1 if atoms else 0


def _settings(tol: float, kernel: str, parameter: dict[str, Any], dtype: torch.dtype) -> Settings:
    for name, value in parameter.items():
        if getattr(value, "requires_grad", False) and torch.is_grad_enabled():
            raise NotImplementedError(f"shiftless: there is no derivative by {name}")
    numbers = tuple((name, float(value)) for name, value in parameter.items() if value is not None)
    return Settings(float(tol), kernel, numbers, "double" if dtype == torch.float64 else "mixed")


class Input:
    def __init__(
        self,
        positions: Tensor,
        charges: Tensor,
        cell: Tensor | None,
        batch: Tensor | None,
        periodic: Any,
        tol: float,
        kernel: str,
        parameter: dict[str, Any],
    ) -> None:
        _require_tensor("positions", positions, (2,), "(n, 3)")
        _require_tensor("charges", charges, (1, 2), "(n,) or (n, channels)")
        atoms = len(positions)
        if positions.shape[1] != 3 or len(charges) != atoms:
            raise ValueError(
                f"shiftless: positions is {tuple(positions.shape)} and charges "
                f"{tuple(charges.shape)}, but they must be (n, 3), and (n,) or (n, channels)"
            )
        if cell is not None:
            _require_tensor("cell", cell, (2, 3), "(3, 3) or (structures, 3, 3)")
        cells = len(cell) if cell is not None and cell.ndim == 3 else None
        structures = 1 if batch is None else _count_structures(batch, atoms, cells)
        if cell is not None and cell.shape not in ((3, 3), (structures, 3, 3)):
            raise ValueError(
                f"shiftless: cell has the shape {tuple(cell.shape)}, "
                f"not (3, 3) or {(structures, 3, 3)}"
            )
        self._dtype = torch.promote_types(positions.dtype, charges.dtype)
        if not self._dtype.is_floating_point:
            self._dtype = torch.get_default_dtype()
        self._device, self._channels = positions.device, charges.shape[1:]
        self._has_batch = batch is not None

        is_reached = positions.is_cpu or is_own_device(*positions.__dlpack_device__())
        device = positions.device if is_reached else torch.device("cpu")
        x, q = positions.to(device).double(), charges.to(device).double()
        index = x.new_zeros(atoms, dtype=torch.long) if batch is None else batch.to(device).long()
        self._order = None
        if bool((index[1:] < index[:-1]).any()):
            index, self._order = index.sort(stable=True)
            x, q = x[self._order], q[self._order]
        flags = flags_of_batch(periodic, structures, cell is not None)
        h = x.new_zeros(3, 3) if cell is None else cell.to(device).double()
        loaded = shared_batch(_settings(tol, kernel, parameter, self._dtype))
        self.system = System(loaded, index, flags)
        self.tensors = (q if q.ndim == 2 else q[:, None], x, h.expand(structures, 3, 3))

    def for_atoms(self, values: Tensor) -> Tensor:
        if self._order is not None:
            values = values[self._order.argsort()]
        return self._as_given(values)

    def for_structures(self, values: Tensor) -> Tensor:
        values = self._as_given(values)
        return values if self._has_batch else values[0]

    def _as_given(self, values: Tensor) -> Tensor:
        return (values if self._channels else values[:, 0]).to(self._dtype).to(self._device)
