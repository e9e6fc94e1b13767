// What the pair style leaves to the plugin.
#pragma once

#include <force.h>
#include <lammps.h>

#include <array>
#include <string>

namespace shiftless::lammps {

/// Whether it sums erfc(g r) / r, so that erf(g r) / r is left. Else all of 1 / r is.
bool has_ewald_pairs(const LAMMPS_NS::Force& force);

/// Null if the style has no such setting.
template <class T>
const T* setting_of(const LAMMPS_NS::Force& force, const char* name);

/// The g at which the pairs beyond the style's cut-off leave about half of the tolerance.
double choose_ewald_parameter(const LAMMPS_NS::Force& force, double tolerance);

/// The factors of the Coulomb pairs that are up to three bonds apart. Refuses a hybrid style whose
/// parts disagree on them.
std::array<double, 4> special_factors(LAMMPS_NS::Force& force);

/// A sentence for the log.
std::string advise_on_speed(const LAMMPS_NS::Force& force);

}  // namespace shiftless::lammps
