#include "bindings/lammps/unsupported.hpp"

#include <atom.h>
#include <domain.h>
#include <force.h>
#include <library.h>
#include <neighbor.h>
#include <pair.h>
#include <update.h>

#include <string_view>

#include "support/errors.hpp"

namespace shiftless::lammps {
namespace {

using detail::refuse;

/// Styles for a long-range solver say so. The others can only be told by their names.
bool has_coulomb(LAMMPS_NS::Force& force) {
  const LAMMPS_NS::Pair* pair = force.pair;
  if (pair == nullptr) return false;
  if (pair->ewaldflag != 0 || pair->pppmflag != 0 || pair->msmflag != 0) return true;
  for (const char* part : {"coul", "dipole", "tip4p", "^amoeba", "^hippo", "^comb", "^eff/", "^eim",
                           "^reax", "^smtbq", "^vashishta"}) {
    if (force.pair_match(part, 0, 1) != nullptr) return true;
  }
  return false;
}

}  // namespace

void refuse_other_build(LAMMPS_NS::LAMMPS& lammps) {
  // The call goes to the MPI that LAMMPS has loaded. It is the only one that has no handles.
  std::vector<char> mpi(1 << 16);
  int length = 0;
  MPI_Get_library_version(mpi.data(), &length);
  const std::string_view name(mpi.data());
#ifdef OPEN_MPI
  constexpr bool for_open_mpi = true;
#else
  constexpr bool for_open_mpi = false;
#endif
  const auto has = [&](const char* part) { return name.find(part) != std::string_view::npos; };
  if (has("STUBS") || has("Open MPI") != for_open_mpi)
    refuse("the plugin was built with another MPI than LAMMPS, which has ", name.substr(0, 40));

  const auto lies_at = [&](const char* name, const void* address) {
    return lammps_extract_global(&lammps, name) == address;
  };
  if (lammps_extract_setting(&lammps, "tagint") != sizeof(LAMMPS_NS::tagint) ||
      !lies_at("map_style", &lammps.atom->map_style) || !lies_at("xy", &lammps.domain->xy) ||
      !lies_at("special_coul", lammps.force->special_coul) ||
      !lies_at("ntimestep", &lammps.update->ntimestep))
    refuse("the plugin was built with the headers or the integer sizes of another LAMMPS");
}

void refuse_unsupported(LAMMPS_NS::LAMMPS& lammps, const LAMMPS_NS::KSpace& kspace) {
  if (lammps.domain->dimension != 3) refuse("the dimension must be 3");
  if (lammps.atom->q_flag == 0) refuse("the atom style has no charges");
  if (lammps.atom->molecular == LAMMPS_NS::Atom::TEMPLATE)
    refuse("atom_style template is not supported");
  if (has_coulomb(*lammps.force)) {
    refuse("pair_style ", lammps.force->pair_style,
           " has electrostatics, which would count twice: take one without, such as lj/cut");
  }
  const LAMMPS_NS::Neighbor& lists = *lammps.neighbor;
  if (lists.nex_type + lists.nex_group + lists.nex_mol > 0 || lists.includegroup != 0)
    refuse("neigh_modify exclude and include do not reach the Coulomb sum: use special_bonds");
  if (std::string_view(lammps.update->integrate_style).substr(0, 12) == "verlet/split")
    refuse("run_style verlet/split is not supported");
  if (kspace.slabflag == 2) refuse("kspace_modify slab nozforce is not supported");
  if (kspace.slabflag != 0 && lammps.domain->zperiodic != 0)
    refuse("kspace_modify slab is set, but z is periodic: use boundary p p f");
  if (kspace.wireflag != 0 && (lammps.domain->xperiodic != 0 || lammps.domain->yperiodic != 0))
    refuse("kspace_modify wire is set, but x or y is periodic: use boundary f f p");
  if (kspace.accuracy_absolute >= 0)
    refuse("kspace_modify force is not supported: the tolerance is relative to the forces");
}

}  // namespace shiftless::lammps
