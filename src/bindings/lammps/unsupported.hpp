// What the plugin cannot do, and would otherwise get wrong in silence.
#pragma once

#include <kspace.h>
#include <lammps.h>

#include "support/ranks.hpp"

namespace shiftless::lammps {

/// Throws unless the plugin was compiled for this LAMMPS and its MPI.
void refuse_other_build(LAMMPS_NS::LAMMPS& lammps);

/// Throws for settings of a run.
void refuse_unsupported(LAMMPS_NS::LAMMPS& lammps, const LAMMPS_NS::KSpace& kspace);

/// For the whole sum, once the pairs are set up: throws for what only calling them shows.
/// Collective.
void refuse_by_trial(LAMMPS_NS::LAMMPS& lammps, const detail::Ranks& ranks);

}  // namespace shiftless::lammps
