#include "bindings/lammps/coulomb_sum.hpp"

#include <atom.h>
#include <comm.h>
#include <domain.h>
#include <error.h>
#include <force.h>
#include <neighbor.h>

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

}  // namespace

CoulombSum::CoulombSum(LAMMPS_NS::LAMMPS* lammps) : KSpace(lammps) { scale = 1; }

void CoulombSum::settings(int count, char** words) {
  const bool in_double = count == 2 && std::string(words[1]) == "double";
  if (count != 1 && !in_double)
    error->all(
        FLERR,
        "kspace_style shiftless takes one number, the tolerance, and perhaps the word double");
  tolerance_ = LAMMPS_NS::utils::numeric(FLERR, words[0], false, lmp);
  // Others read this as the error of a force, relative to that of two charges.
  accuracy_relative = tolerance_;
  guarded([&] {
    static const host::Runtime runtime;
    Options options{tolerance_};
    if (in_double) options.precision = Precision::all_double;
    plan_ = host::mpi_plan(world, {}, options);
    plan_->prepare();
  });
}

void CoulombSum::init() {
  guarded([&] { refuse_unsupported(*lmp, *this); });
  special_pairs_.reset();
  if (comm->me == 0) {
    LAMMPS_NS::utils::logmesg(lmp, detail::text("Shiftless sums all Coulomb pairs to ", tolerance_,
                                                ", on ", host::Runtime::back_end(), " with ",
                                                host::Runtime::threads(), " thread(s) a rank\n"));
  }
}

void CoulombSum::compute(int energy_flags, int virial_flags) {
  ev_init(energy_flags, virial_flags);
  guarded([&] {
    if (vflag_atom != 0) detail::refuse("there is no per-atom stress");
    sum();
    add_results();
  });
}

void CoulombSum::sum() {
  const int atoms = atom->nlocal;
  plan_->set_points(ArrayRef::by_rows(atoms > 0 ? atom->x[0] : nullptr, atoms, 3), {},
                    cell_of(*domain));
  // Atoms change their order, their ranks and their bonds only as neighbours are listed.
  if (!special_pairs_ || neighbor->ago == 0) {
    SpecialPairs now;
    detail::Greatest has_changed;
    ranks_.together([&] {
      now = list_special_pairs(*atom, *force, ranks_);
      has_changed.value = special_pairs_ && *special_pairs_ == now ? 0 : 1;
      ranks_.join_later(has_changed);
    });
    if (has_changed.value > 0) plan_->set_exclusions(now.as_exclusions());
    special_pairs_ = std::move(now);
  }
  potential_.resize(atoms);
  gradient_.resize(3 * potential_.size());
  plan_->evaluate({ArrayRef::by_rows(atom->q, atoms),
                   {},
                   ArrayRef::by_rows(potential_.data(), atoms),
                   ArrayRef::by_rows(gradient_.data(), atoms, 3),
                   {},
                   vflag_global != 0});
}

void CoulombSum::add_results() {
  const double unit = scale * force->qqrd2e;
  for (std::size_t i = 0; i < potential_.size(); ++i) {
    const double charge = unit * atom->q[i];
    for (int axis = 0; axis < 3; ++axis) atom->f[i][axis] -= charge * gradient_[3 * i + axis];
    if (eflag_atom != 0) eatom[i] = charge * potential_[i] / 2;
  }
  // LAMMPS expects these two as the totals of all ranks.
  if (eflag_global != 0) energy = unit * plan_->energy(0);
  if (vflag_global == 0) return;
  const auto tensor = plan_->virial(0);
  constexpr int rows[6] = {0, 1, 2, 0, 0, 1};
  constexpr int columns[6] = {0, 1, 2, 1, 2, 2};
  for (int i = 0; i < 6; ++i) virial[i] = unit * tensor[rows[i]][columns[i]];
}

void CoulombSum::guarded(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& failure) {
    error->all(FLERR, LAMMPS_NS::Error::NOLASTLINE, std::string(failure.what()));
  }
}

}  // namespace shiftless::lammps
