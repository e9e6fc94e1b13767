#include "bindings/lammps/unsupported.hpp"

#include <atom.h>
#include <compute.h>
#include <domain.h>
#include <fix.h>
#include <force.h>
#include <group.h>
#include <library.h>
#include <modify.h>
#include <neighbor.h>
#include <pair.h>
#include <update.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "bindings/lammps/pair_style.hpp"
#include "support/errors.hpp"

namespace shiftless::lammps {
namespace {

using detail::refuse;

constexpr const char* take_long_form = "take the coul/long form of the pair style";

bool has_style(LAMMPS_NS::Force& force, std::initializer_list<const char*> patterns) {
  return force.pair != nullptr &&
         std::any_of(patterns.begin(), patterns.end(), [&](const char* pattern) {
           return force.pair_match(pattern, 0, 1) != nullptr;
         });
}

[[noreturn]] void refuse_to_count_twice(LAMMPS_NS::Force& force) {
  refuse("pair_style ", force.pair_style, " has electrostatics of its own, which would count twice",
         has_style(force, {"coul", "dipole", "tip4p"}) ? ": take its /long form" : "");
}

/// CHARMM's styles have no form without Coulomb's pairs, but those may be cut off at next to
/// nothing.
bool may_be_cut_short(const LAMMPS_NS::Force& force) {
  return force.pair != nullptr && force.pair->single_enable != 0 &&
         (LAMMPS_NS::utils::strmatch(force.pair_style, "/coul/charmm") ||
          LAMMPS_NS::utils::strmatch(force.pair_style, "/coul/cut$"));
}

/// Whether two charges act on each other at a tenth of an angstrom. Collective.
bool has_coulomb_pairs(LAMMPS_NS::LAMMPS& lammps, const detail::Ranks& ranks) {
  const LAMMPS_NS::Atom& atoms = *lammps.atom;
  const auto charged = static_cast<int>(
      std::find_if(atoms.q, atoms.q + atoms.nlocal, [](double q) { return q != 0; }) - atoms.q);
  const double distance = 0.1 * lammps.force->angstrom;
  double found = charged < atoms.nlocal ? 0 : -1;
  for (int i = 0; i < atoms.ntypes * atoms.ntypes && found == 0; ++i) {
    double slope = 0;
    const double energy =
        lammps.force->pair->single(charged, charged, 1 + i / atoms.ntypes, 1 + i % atoms.ntypes,
                                   distance * distance, 1, 0, slope);
    if (energy != 0 || slope != 0) found = 1;
  }
  // Without any charge, there is no telling.
  return ranks.max(found) != 0;
}

/// Stands in for a pair style, to see whether a compute asks for its energies.
class WatchedPair final : public LAMMPS_NS::Pair {
 public:
  explicit WatchedPair(LAMMPS_NS::LAMMPS& lammps)
      : Pair(&lammps), own_(std::exchange(force->pair, this)) {
    cutsq = own_->cutsq;
    svector = own_->svector;
  }
  WatchedPair(const WatchedPair&) = delete;
  WatchedPair& operator=(const WatchedPair&) = delete;
  ~WatchedPair() override { force->pair = own_; }

  void compute(int /*energy_flags*/, int /*virial_flags*/) override {}
  void settings(int /*count*/, char** /*words*/) override {}
  void coeff(int /*count*/, char** /*words*/) override {}
  double single(int /*i*/, int /*j*/, int /*type_i*/, int /*type_j*/, double /*r2*/,
                double /*of_coulomb*/, double /*of_others*/, double& slope) override {
    was_asked = true;
    return slope = 0;
  }

  bool was_asked = false;

 private:
  LAMMPS_NS::Pair* own_;
};

[[noreturn]] void refuse_blind(const char* kind, const char* id, const char* style) {
  refuse(kind, " ", id, " of style ", style,
         " sees only the pair style, and would miss all Coulomb pairs: ", take_long_form);
}

void refuse_beside_ewald_pairs(LAMMPS_NS::Force& force) {
  // A bit for each power of the distance that is left to a long-range solver.
  const int* powers = setting_of<int>(force, "ewald_order");
  if (powers != nullptr && (*powers & 1 << 6) != 0)
    refuse("pair_style ", force.pair_style,
           " leaves dispersion to the long-range solver, which only ewald/disp and pppm/disp sum");
  if (powers != nullptr && (*powers & (1 << 1 | 1 << 3)) == 0)
    refuse("pair_style ", force.pair_style, " has its Coulomb part off: set that to long");
  if (force.pair->spinflag != 0 || has_style(force, {"/dielectric"}))
    refuse("pair_style ", force.pair_style, " needs a long-range solver of its own package");
}

void refuse_in_whole_sum(LAMMPS_NS::LAMMPS& lammps) {
  LAMMPS_NS::Force& force = *lammps.force;
  // Such styles can only be told by their names.
  if (!may_be_cut_short(force) &&
      has_style(force, {"coul", "dipole", "tip4p", "^amoeba", "^hippo", "^comb", "^eff/", "^eim",
                        "^reax", "^smtbq", "^vashishta"}))
    refuse_to_count_twice(force);
  if (lammps.atom->molecular == LAMMPS_NS::Atom::TEMPLATE)
    refuse("the whole sum does not know the bonds of atom_style template: ", take_long_form);

  const LAMMPS_NS::Neighbor& lists = *lammps.neighbor;
  // Monte Carlo fixes hide an atom in a group of their own, and take its charge while they do.
  const auto is_for_trials = [&](int group) {
    const char* name = lammps.group->names[group];
    return name != nullptr && LAMMPS_NS::utils::strmatch(name, "^Fix.*exclusion_group");
  };
  if (lists.nex_type + lists.nex_mol > 0 || lists.includegroup != 0 ||
      !std::all_of(lists.ex1_group, lists.ex1_group + lists.nex_group, is_for_trials))
    refuse("neigh_modify exclude and include do not reach the whole sum: ", take_long_form);

  for (const char* style :
       {"^stress/mop", "^stress/c", "^stress/spherical", "^pressure/cylinder", "/tally$"}) {
    for (const LAMMPS_NS::Compute* compute : lammps.modify->get_compute_by_style(style))
      refuse_blind("compute", compute->id, compute->style);
  }
  for (const LAMMPS_NS::Fix* fix : lammps.modify->get_fix_by_style("^bond/swap"))
    refuse_blind("fix", fix->id, fix->style);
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
  if (!lammps.modify->get_fix_by_style("^electrode/").empty())
    refuse("the fixes of the ELECTRODE package work only with ewald/electrode and pppm/electrode");
  has_ewald_pairs(*lammps.force) ? refuse_beside_ewald_pairs(*lammps.force)
                                 : refuse_in_whole_sum(lammps);
  if (std::string_view(lammps.update->integrate_style).substr(0, 12) == "verlet/split")
    refuse("run_style verlet/split is not supported");
  if (kspace.slabflag == 2 && !has_ewald_pairs(*lammps.force))
    refuse("kspace_modify slab nozforce would take the near forces too: ", take_long_form);
  if (kspace.slabflag != 0 && lammps.domain->zperiodic != 0)
    refuse("kspace_modify slab is set, but z is periodic: use boundary p p f");
  if (kspace.wireflag != 0 && (lammps.domain->xperiodic != 0 || lammps.domain->yperiodic != 0))
    refuse("kspace_modify wire is set, but x or y is periodic: use boundary f f p");
  if (kspace.accuracy_absolute >= 0)
    refuse("kspace_modify force is not supported: the tolerance is relative to the forces");
}

void refuse_by_trial(LAMMPS_NS::LAMMPS& lammps, const detail::Ranks& ranks) {
  if (may_be_cut_short(*lammps.force) && has_coulomb_pairs(lammps, ranks))
    refuse_to_count_twice(*lammps.force);
  for (LAMMPS_NS::Compute* compute : lammps.modify->get_compute_by_style("^pair/local")) {
    WatchedPair pair(lammps);
    compute->compute_local();
    if (ranks.max(pair.was_asked ? 1 : 0) > 0) refuse_blind("compute", compute->id, compute->style);
  }
}

}  // namespace shiftless::lammps
