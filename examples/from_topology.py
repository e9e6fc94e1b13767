"""The Coulomb energy of each frame of a GROMACS, CHARMM or AMBER run, which MDAnalysis reads.

    python examples/from_topology.py TOPOLOGY COORDINATES

The topology must have charges, as .tpr, .psf and .prmtop do. Pairs that are one or two bonds apart
are left out; the force field's factor for those that are three apart is not applied.
"""

import sys

import MDAnalysis
import numpy as np

import shiftless

KCAL_PER_MOL = 332.0637

universe = MDAnalysis.Universe(*sys.argv[1:])
bonded = [universe.bonds.indices, universe.angles.indices[:, [0, 2]]]
plan = shiftless.Plan(tol=1e-5)
plan.set_exclusions(np.unique(np.sort(np.concatenate(bonded), axis=1), axis=0))
for frame in universe.trajectory:
    plan.set_points(universe.atoms.positions, cell=frame.triclinic_dimensions)
    plan.potential(universe.atoms.charges)
    print(frame.frame, KCAL_PER_MOL * plan.energy())
