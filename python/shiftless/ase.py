"""A calculator for the Atomic Simulation Environment, which must be installed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ase import Atoms
from ase.calculators.calculator import Calculator, PropertyNotImplementedError, all_changes
from ase.units import Bohr, Hartree

from ._options import Precision
from ._plan import Plan

__all__ = ["Shiftless"]

_COULOMB_CONSTANT = Hartree * Bohr
_VOIGT = [0, 4, 8, 5, 2, 1]


class Shiftless(Calculator):
    """The Coulomb energy of the atoms' initial charges, in their cell and with their `pbc`.

    >>> from ase.build import bulk
    >>> salt = bulk("NaCl", "rocksalt", a=5.64)
    >>> salt.set_initial_charges([1, -1])
    >>> salt.calc = Shiftless(tol=1e-8)
    >>> round(salt.get_potential_energy(), 3)
    -8.924
    """

    implemented_properties = [  # noqa: RUF012
        "energy",
        "free_energy",
        "energies",
        "forces",
        "stress",
        "stresses",
    ]
    discard_results_on_any_change = True

    def __init__(self, tol: float = 1e-6, precision: Precision = "mixed") -> None:
        self._wants_stress = False
        super().__init__(tol=tol, precision=precision)

    def set(self, **parameters: Any) -> dict[str, Any]:
        if unknown := sorted(parameters.keys() - {"tol", "precision"}):
            raise TypeError(
                f"shiftless: the only parameters are tol and precision, not {', '.join(unknown)}"
            )
        if parameters:
            self.plan = Plan(**{**self.parameters, **parameters})
        return dict(super().set(**parameters))

    def calculate(
        self,
        atoms: Atoms | None = None,
        properties: Sequence[str] = ("energy",),
        system_changes: Sequence[str] = all_changes,
    ) -> None:
        super().calculate(atoms, properties, system_changes)
        self.results = {}
        atoms = self.atoms
        if atoms is None or not atoms.has("initial_charges"):
            raise ValueError("shiftless: the atoms have no charges; call set_initial_charges")
        has_volume = atoms.cell.rank == 3
        if {"stress", "stresses"} & set(properties) and not has_volume:
            raise PropertyNotImplementedError("shiftless: a stress needs three cell vectors")
        # Who has asked once will ask in each step, but only after the forces.
        self._wants_stress |= "stress" in properties
        with_stress = self._wants_stress and has_volume

        charges = atoms.get_initial_charges()
        self.plan.set_points(atoms.positions, cell=atoms.cell.array, periodic=atoms.pbc)
        potential, gradient, *shares = (
            self.plan.virial_shares(charges)
            if "stresses" in properties
            else self.plan.evaluate(charges, virial=with_stress)
        )
        energy = _COULOMB_CONSTANT * self.plan.energy()
        self.results = {
            "energy": energy,
            "free_energy": energy,
            "energies": _COULOMB_CONSTANT / 2 * charges * potential,
            "forces": -_COULOMB_CONSTANT * charges[:, None] * gradient,
        }
        if with_stress or shares:
            unit = -_COULOMB_CONSTANT / atoms.cell.volume
            self.results["stress"] = unit * self.plan.virial().ravel()[_VOIGT]
            if shares:
                self.results["stresses"] = unit * shares[0].reshape(-1, 9)[:, _VOIGT]

    def __reduce__(self) -> tuple[type[Shiftless], tuple[float, Precision]]:
        """A copy gets a plan of its own."""
        return type(self), (self.parameters["tol"], self.parameters["precision"])
