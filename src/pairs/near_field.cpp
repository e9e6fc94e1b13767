#include "pairs/near_field.hpp"

namespace shiftless::detail {

namespace {

/// All pairs of coincident points are at distance zero, so their total strength is all that counts.
template <class Exec>
void add_coincident(const Exec& exec, const PairKernel<Exec>& kernel, const PairJob& job,
                    Range level) {
  const int columns = job.hessian ? fields_in(Quantity::hessian) : 1;
  const int kinds = job.strengths.dipoles.empty() ? job.vectors : 4;
  for (int sum = 0; sum < kinds * columns; ++sum) {
    const int kind = sum / columns;
    const bool is_dipole = !job.strengths.dipoles.empty() && kind > 0;
    const Index size = job.sources.size();
    const Span<const double> strength = is_dipole ? job.strengths.dipoles.column(kind - 1, size)
                                                  : job.strengths.charges.column(kind, size);
    const Span<Field> fields =
        job.fields.column(is_dipole ? sum % columns : sum, job.targets.size());
    Field unit;
    kernel.field_at_zero(is_dipole ? kind : 0, sum % columns, unit);
    const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
      const Index index = level.begin + team.league_rank();
      const Box& box = job.boxes[index];
      if (job.partners[index * Slots::count + Slots::own].relation() != Relation::coincident)
        return;
      // In two parts, so that taking a large strength out again leaves the small ones.
      DoubleDouble total;
      for (int source = box.sources.begin; source < box.sources.end; ++source)
        total = total.moved(strength[source]);
      team_for<Exec>(team, box.targets.size(), [&](int i) {
        const int target = box.targets.begin + i;
        fields[target].add(
            unit, -total.to(job.targets_are_sources ? strength[job.source_of(target)] : 0));
      });
    };
    for_each_team("shiftless::near_field::coincident", exec, level.size(), 0, body);
  }
}

/// Whether a level's pairs can be used for both of their points, with a gain.
template <class Exec>
bool is_mutual(const Exec& exec, const Tree<Exec>& tree, int level) {
  // Each of the eight launches needs a few families for each thread.
  const int enough_boxes = 8 * 8 * 4 * exec.concurrency();
  return tree.points().targets_are_sources && level > 1 &&
         tree.levels()[level].near_tasks.size() >= enough_boxes;
}

}  // namespace

template <class Exec>
void add_near_field(const Exec& exec, const Tree<Exec>& tree, const PairKernel<Exec>& kernel,
                    const PairPrecision& precision, const StrengthColumns& sources,
                    const Fields& fields) {
  PairJob job = pair_job(kernel, tree.points(), fields.with_gradient);
  job.boxes = tree.boxes();
  job.partners = tree.partners();
  job.may_use_float = precision.in_float;
  job.accuracy = precision.accuracy;
  job.has_exclusions = precision.has_exclusions;
  for (int level = 0; level <= tree.depth(); ++level) {
    const Level& lists = tree.levels()[level];
    job.tasks = tree.near_tasks().part(lists.near_tasks.begin, lists.near_tasks.size());
    job.length = tree.root().length_at(level);
    job.grandparents = is_mutual(exec, tree, level) ? tree.boxes_of(level - 2) : Range{};
    // Few pairs save no time that would be worth their digits.
    job.may_estimate = precision.may_estimate && lists.near_pairs > 10000;
    for_each_group(job, sources, fields, [&](const PairJob& group) {
      kernel.sum_pairs(exec, group);
      if (lists.coincident_boxes > 0 && job.finite_at_zero)
        add_coincident(exec, kernel, group, lists.boxes);
    });
  }
  if (job.softening.of_sources.empty()) return;
  job.length = tree.root().side;
  for_each_group(job, sources, fields,
                 [&](const PairJob& group) { kernel.soften_far_pairs(exec, group); });
}

SHIFTLESS_COMPILE_FUNCTION(add_near_field)

}  // namespace shiftless::detail
