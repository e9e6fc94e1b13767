#include "bindings/lammps/coulomb_sum.hpp"

#include <atom.h>
#include <comm.h>
#include <compute.h>
#include <domain.h>
#include <error.h>
#include <force.h>
#include <modify.h>
#include <neighbor.h>

#include <pair.h>
#include <update.h>
#include <utility>

#include "bindings/lammps/pair_style.hpp"
#include "bindings/lammps/unsupported.hpp"
#include "host/mpi_plan.hpp"
#include "support/errors.hpp"

namespace shiftless::lammps {
namespace {

using host::ArrayRef;

Cell cell_of(const LAMMPS_NS::Domain& box) {
  const double tilts = box.triclinic != 0 ? 1 : 0;
  return Cell::triclinic({{{box.xprd, 0, 0},
                           {tilts * box.xy, box.yprd, 0},
                           {tilts * box.xz, tilts * box.yz, box.zprd}}},
                         {box.xperiodic != 0, box.yperiodic != 0, box.zperiodic != 0});
}

/// As minimisers, dynamical matrices and the like do.
bool takes_differences(LAMMPS_NS::LAMMPS& lammps) {
  constexpr int dynamics = 1;
  return lammps.update->whichflag != dynamics ||
         !lammps.modify->get_fix_by_style("^numdiff").empty() ||
         !lammps.modify->get_compute_by_style("^born/matrix").empty();
}

bool any_atom_has_dipole(const LAMMPS_NS::Atom& atoms, const detail::Ranks& ranks) {
  if (atoms.mu_flag == 0) return false;
  const auto is_polar = [](const double* mu) { return mu[0] != 0 || mu[1] != 0 || mu[2] != 0; };
  return ranks.max(std::any_of(atoms.mu, atoms.mu + atoms.nlocal, is_polar) ? 1 : 0) > 0;
}

/// Of LAMMPS's six numbers: the axis of the force, and that of the arm.
constexpr int of_force[6] = {0, 1, 2, 1, 2, 2};
constexpr int of_arm[6] = {0, 1, 2, 0, 0, 1};

}  // namespace

CoulombSum::CoulombSum(LAMMPS_NS::LAMMPS* lammps) : KSpace(lammps) {
  ewaldflag = pppmflag = group_group_enable = 1;
  scale = 1;
}

void CoulombSum::settings(int count, char** words) {
  insists_on_double_ = count == 2 && std::string(words[1]) == "double";
  if (count != 1 && !insists_on_double_)
    error->all(
        FLERR,
        "kspace_style shiftless takes one number, the tolerance, and perhaps the word double");
  wanted_.tolerance = tolerance_ = LAMMPS_NS::utils::numeric(FLERR, words[0], false, lmp);
  // Others read this as the error of a force, relative to that of two charges.
  accuracy_relative = tolerance_;
  // A bad tolerance is refused at its own line.
  guarded([&] { make_plan(); });
}

void CoulombSum::make_plan() {
  static const host::Runtime runtime;
  Options options{wanted_.tolerance};
  options.precision = wanted_.precision;
  const int kernel = host::find_kernel(is_whole() ? "coulomb" : "gaussian")->number;
  plan_ = host::mpi_plan(world, {kernel, wanted_.sigma}, options);
  planned_ = wanted_;
}

void CoulombSum::init() {
  // A fix that has scaled the sum may be gone.
  scale = 1;
  guarded([&] {
    refuse_unsupported(*lmp, *this);
    const bool has_pairs = has_ewald_pairs(*force);
    // In the whole sum, only `compute group/group` reads it, and any value will do.
    if (gewaldflag == 0)
      g_ewald = has_pairs ? choose_ewald_parameter(*force, tolerance_) : 1 / force->angstrom;
    if (!(g_ewald > 0)) detail::refuse("kspace_modify gewald must be positive");
    const bool is_differenced = takes_differences(*lmp);
    // The energy jumps by its error as a pair leaves our range, which would stall a line search.
    constexpr double smooth_enough = 1e-7;
    wanted_ = {is_differenced && !has_pairs ? std::min(tolerance_, smooth_enough) : tolerance_,
               has_pairs ? M_SQRT1_2 / g_ewald : 0,
               insists_on_double_ || is_differenced ? Precision::all_double : Precision::mixed};
    if (!has_pairs) special_factors_ = special_factors(*force);
    has_dipoles_ =
        (!has_pairs || force->pair->dipoleflag != 0) && any_atom_has_dipole(*atom, ranks_);
    sites_.set_model(*lmp);
  });
  tip4pflag = sites_.has_water() ? 1 : 0;
  dipoleflag = has_dipoles_ ? 1 : 0;
  two_charge();
  accuracy = accuracy_relative * two_charge_force;
  qsum_qsq(has_dipoles_ ? 0 : 1);
  special_pairs_.reset();
  is_first_sum_ = true;
  if (comm->me == 0) log_settings();
}

// In open space, a net charge needs no background.
void CoulombSum::qsum_qsq(int warns) {
  if (cell_of(*domain).periodic_axes() > 0) KSpace::qsum_qsq(warns);
}

void CoulombSum::log_settings() const {
  using detail::text;
  const std::string part =
      is_whole() ? "all Coulomb pairs"
                 : text("what pair_style ", force->pair_style, " leaves at G vector = ", g_ewald);
  LAMMPS_NS::utils::logmesg(
      lmp, text("Shiftless sums ", part, has_dipoles_ ? ", with the atoms' dipoles," : "", " to ",
                wanted_.tolerance, wanted_.precision == Precision::all_double ? " in double" : "",
                ", on ", host::Runtime::back_end(), " with ", host::Runtime::threads(),
                " thread(s) a rank\n  ", advise_on_speed(*force), "\n"));
  if (is_whole() && std::string_view(update->integrate_style).substr(0, 5) == "respa")
    error->warning(FLERR,
                   "shiftless: the whole sum has the near Coulomb pairs too, so kspace must be on "
                   "the level of "
                   "the pairs. For a longer step, take the coul/long form of the pair style");
}

void CoulombSum::compute(int energy_flags, int virial_flags) {
  ev_init(energy_flags, virial_flags);
  guarded([&] {
    if (std::exchange(is_first_sum_, false)) {
      if (is_whole()) check_computes();
      if (!(planned_ == wanted_)) make_plan();
      plan_->prepare();
    }
    set_points();
    sum();
    add_to_atoms();
    // LAMMPS expects these two as the totals of all ranks.
    const double unit = scale * force->qqrd2e;
    if (eflag_global != 0) energy = unit * plan_->energy(0);
    if (vflag_global == 0) return;
    const auto tensor = plan_->virial(0);
    for (int i = 0; i < 6; ++i) virial[i] = unit * tensor[of_force[i]][of_arm[i]];
  });
}

// Their options are private, so only a trial tells what they ask for.
void CoulombSum::check_computes() {
  refuse_by_trial(*lmp, ranks_);
  for (LAMMPS_NS::Compute* compute : modify->get_compute_by_style("^group/group")) {
    was_asked_ = false;
    compute->compute_scalar();
    if (!*std::exchange(was_asked_, std::nullopt))
      detail::refuse("compute ", compute->id,
                     " would miss all Coulomb pairs: add `kspace yes` for the whole "
                     "interaction, or take the coul/long form of the pair style");
    if (atom->molecule_flag != 0 && comm->me == 0)
      error->warning(FLERR,
                     "shiftless: the keyword `molecule` of compute group/group does not reach any "
                     "Coulomb pair");
  }
}

void CoulombSum::set_points() {
  plan_->set_points(sites_.place(*lmp), {}, cell_of(*domain));
  // Atoms change their order, their ranks and their bonds only as neighbours are listed.
  if (is_whole() && (!special_pairs_ || neighbor->ago == 0)) set_exclusions();
  potential_.resize(atom->nlocal);
  gradient_.resize(3 * potential_.size());
}

void CoulombSum::set_exclusions() {
  SpecialPairs now;
  detail::Greatest has_changed;
  ranks_.together([&] {
    now = list_special_pairs(*atom, special_factors_, ranks_);
    has_changed.value = special_pairs_ && *special_pairs_ == now ? 0 : 1;
    ranks_.join_later(has_changed);
  });
  if (has_changed.value > 0) plan_->set_exclusions(now.as_exclusions());
  special_pairs_ = std::move(now);
}

void CoulombSum::sum() {
  const int atoms = atom->nlocal;
  detail::Arguments arguments{ArrayRef::by_rows(atom->q, atoms),
                              {},
                              ArrayRef::by_rows(potential_.data(), atoms),
                              ArrayRef::by_rows(gradient_.data(), atoms, 3),
                              {},
                              vflag_either != 0};
  if (has_dipoles_ || vflag_atom != 0) {
    if (has_dipoles_ && vflag_atom != 0) detail::refuse("there is no per-atom stress with dipoles");
    tensors_.resize(9 * potential_.size());
    (has_dipoles_ ? arguments.hessian : arguments.virial_shares) =
        ArrayRef::by_rows(tensors_.data(), atoms, 3).with_parts(3);
  }
  if (has_dipoles_) {
    // Each row ends with the dipole's length.
    arguments.dipoles = ArrayRef::by_rows(atoms > 0 ? atom->mu[0] : nullptr, atoms, 4);
    arguments.dipoles.axes = 3;
  }
  plan_->evaluate(arguments);
}

void CoulombSum::add_to_atoms() {
  const double unit = scale * force->qqrd2e;
  constexpr int without_z_force = 2;
  const int axes = slabflag == without_z_force ? 2 : 3;
  for (std::size_t i = 0; i < potential_.size(); ++i) {
    const double* const slope = &gradient_[3 * i];
    const double charge = atom->q[i];
    double push[3] = {-charge * slope[0], -charge * slope[1], -charge * slope[2]};
    double twice_energy = charge * potential_[i];
    for (int a = 0; a < 3 && has_dipoles_; ++a) {
      const double* const dipole = atom->mu[i];
      const int b = (a + 1) % 3;
      const int c = (a + 2) % 3;
      twice_energy += dipole[a] * slope[a];
      for (int k = 0; k < 3; ++k) push[a] -= tensors_[9 * i + 3 * std::size_t(a) + k] * dipole[k];
      if (atom->torque_flag != 0)
        atom->torque[i][a] -= unit * (dipole[b] * slope[c] - dipole[c] * slope[b]);
    }
    sites_.for_each_atom(static_cast<int>(i), [&](int to, double weight) {
      for (int axis = 0; axis < axes; ++axis) atom->f[to][axis] += weight * unit * push[axis];
      if (eflag_atom != 0) eatom[to] += weight * unit * twice_energy / 2;
      for (int k = 0; k < 6 && vflag_atom != 0; ++k)
        vatom[to][k] += weight * unit * tensors_[9 * i + 3 * std::size_t(of_force[k]) + of_arm[k]];
    });
  }
}

// LAMMPS wants half of the energy, and takes off what Ewald's waves have beyond the pairs: each
// charge's own field, and the mean potential. So those are added here.
void CoulombSum::compute_group_group(int first_group, int second_group, int is_of_overlap) {
  e2group = f2group[0] = f2group[1] = f2group[2] = 0;
  if (was_asked_) {
    was_asked_ = true;
    return;
  }
  const auto charges_of = [&](int group) {
    const int all = is_of_overlap != 0 ? first_group | second_group : group;
    std::vector<double> charges(atom->q, atom->q + atom->nlocal);
    for (int i = 0; i < atom->nlocal; ++i) charges[i] *= (atom->mask[i] & all) == all ? 1 : 0;
    return charges;
  };
  const std::vector<double> first = charges_of(first_group);
  const std::vector<double> second = charges_of(second_group);
  guarded([&] {
    if (has_dipoles_) detail::refuse("compute group/group would miss the dipoles");
    set_points();
    plan_->evaluate({ArrayRef::by_rows(second.data(), atom->nlocal),
                     {},
                     ArrayRef::by_rows(potential_.data(), atom->nlocal),
                     ArrayRef::by_rows(gradient_.data(), atom->nlocal, 3)});
  });
  // The force, the energy, and the two net charges.
  std::vector<double> sums(6);
  for (std::size_t i = 0; i < first.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) sums[axis] -= first[i] * gradient_[3 * i + axis];
    sums[3] += first[i] * (potential_[i] + M_2_SQRTPI * g_ewald * second[i]);
    sums[4] += first[i];
    sums[5] += second[i];
  }
  ranks_.sum_each(sums);
  const double volume = domain->xprd * domain->yprd * domain->zprd * slab_volfactor;
  const double unit = scale * force->qqrd2e;
  e2group = unit * (sums[3] + M_PI * sums[4] * sums[5] / (g_ewald * g_ewald * volume)) / 2;
  for (int axis = 0; axis < 3; ++axis) f2group[axis] = unit * sums[axis];
}

void CoulombSum::guarded(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& failure) {
    error->all(FLERR, LAMMPS_NS::Error::NOLASTLINE, std::string(failure.what()));
  }
}

}  // namespace shiftless::lammps
