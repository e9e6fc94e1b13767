#include "bindings/lammps/charge_sites.hpp"

#include <angle.h>
#include <atom.h>
#include <bond.h>
#include <domain.h>
#include <error.h>
#include <pair.h>

#include <cmath>

#include "bindings/lammps/pair_style.hpp"
#include "support/errors.hpp"

namespace shiftless::lammps {

void ChargeSites::set_model(const LAMMPS_NS::LAMMPS& lammps) {
  const LAMMPS_NS::Force& force = *lammps.force;
  water_.reset();
  if (!has_ewald_pairs(force) || force.pair->tip4pflag == 0) return;
  const auto* offset = setting_of<double>(force, "qdist");
  const auto type = [&](const char* name) {
    const int* found = setting_of<int>(force, name);
    if (found == nullptr || offset == nullptr)
      detail::refuse("pair_style ", force.pair_style, " does not tell its water's geometry");
    return *found;
  };
  const int bond = type("typeB");
  const int angle = type("typeA");
  if (force.bond == nullptr || force.bond->setflag == nullptr || bond < 1 ||
      bond > lammps.atom->nbondtypes || force.bond->setflag[bond] == 0 || force.angle == nullptr ||
      force.angle->setflag == nullptr || angle < 1 || angle > lammps.atom->nangletypes ||
      force.angle->setflag[angle] == 0)
    detail::refuse("four-site water needs the coefficients of its bond and its angle");
  const double to_middle =
      force.bond->equilibrium_distance(bond) * std::cos(force.angle->equilibrium_angle(angle) / 2);
  water_ = {type("typeO"), type("typeH"), *offset / to_middle / 2};
}

detail::ArrayRef ChargeSites::place(LAMMPS_NS::LAMMPS& lammps) {
  LAMMPS_NS::Atom& atoms = *lammps.atom;
  if (!water_)
    return detail::ArrayRef::by_rows(atoms.nlocal > 0 ? atoms.x[0] : nullptr, atoms.nlocal, 3);
  hydrogens_.assign(atoms.nlocal, {-1, -1});
  positions_.assign(3 * hydrogens_.size(), 0);
  for (int i = 0; i < atoms.nlocal; ++i) {
    // As the pair styles have it, the hydrogens have the next two IDs.
    for (int k = 0; k < 2 && atoms.type[i] == water_->oxygen_type; ++k) {
      const int found = atoms.map(atoms.tag[i] + 1 + k);
      if (found < 0 || atoms.type[found] != water_->hydrogen_type)
        lammps.error->one(FLERR, detail::text("shiftless: the oxygen with ID ", atoms.tag[i],
                                              " is not followed by two hydrogens nearby"));
      hydrogens_[i][k] = lammps.domain->closest_image(i, found);
    }
    double* const site = &positions_[3 * static_cast<std::size_t>(i)];
    for_each_atom(i, [&](int atom, double weight) {
      for (int axis = 0; axis < 3; ++axis) site[axis] += weight * atoms.x[atom][axis];
    });
  }
  return detail::ArrayRef::by_rows(positions_.data(), atoms.nlocal, 3);
}

}  // namespace shiftless::lammps
