#include "passes/near_field.hpp"

namespace shiftless::detail {

template <class Exec>
void NearField<Exec>::add_listed(const SourceStrengths<Exec>& sources, Span<Field> fields,
                                 bool gradient, const Accuracy& accuracy) const {
  PairJob job = this->job(gradient);
  job.boxes = tree_.boxes();
  job.partners = tree_.partners();
  job.may_use_float = accuracy.near_field_in_float();
  job.accuracy = accuracy.tolerance();
  for (int level = 0; level <= tree_.depth(); ++level) {
    const Level& lists = tree_.levels()[level];
    job.tasks = tree_.near_tasks().part(lists.near_tasks.begin, lists.near_tasks.size());
    job.length = tree_.root().length_at(level);
    // Few pairs save no time that would be worth their digits.
    job.may_estimate = accuracy.is_loose() && lists.near_pairs > 10000;
    for (int axis = 0; axis < 3; ++axis) {
      job.side[axis] = tree_.root().side_at(level, axis);
      job.period[axis] = tree_.root().period[axis];
    }
    for (int first = 0; first < sources.vectors(); first += sources.group()) {
      select_vectors(job, sources, first, fields);
      kernel_.sum_pairs(exec_, job);
      if (lists.coincident_boxes > 0 && finite_at_zero_) add_coincident(job, lists.boxes);
    }
  }
}

template <class Exec>
void NearField<Exec>::add_all(const SourceStrengths<Exec>& sources, PairJob job,
                              Span<Field> fields) {
  const Points& targets = job.targets;
  if (targets.size() == 0 || job.sources.size() == 0) return;
  job.targets_per_team =
      static_cast<int>(lesser<Index>(greater<Index>(targets.size() / 64, 64), 256));
  constexpr Index shortest_segment = 4096;
  constexpr Index enough_teams = 256;
  job.segments = static_cast<int>(
      greater<Index>(1, lesser(job.sources.size() / shortest_segment,
                               enough_teams * job.targets_per_team / targets.size())));
  for (int first = 0; first < sources.vectors(); first += sources.group()) {
    select_vectors(job, sources, first, fields);
    const Span<Field> sums = job.fields;
    if (job.segments > 1) {
      job.fields = parts_.resize(exec_, sums.size() * job.segments);
      fill(exec_, job.fields, Field{});
    }
    kernel_.sum_pairs(exec_, job);
    if (job.segments > 1) add_parts(job.fields, sums);
  }
}

template <class Exec>
void NearField<Exec>::add_parts(Span<const Field> parts, Span<Field> sums) const {
  for_each(
      "shiftless::direct_sum::segments", exec_, 0, sums.size(), KOKKOS_LAMBDA(Index i) {
        for (Index part = i; part < parts.size(); part += sums.size()) sums[i].add(parts[part]);
      });
}

template <class Exec>
void NearField<Exec>::add_coincident(const PairJob& job, Range level) const {
  for (int kind = 0; kind < (job.strengths.dipoles.empty() ? job.vectors : 4); ++kind) {
    const bool is_dipole = !job.strengths.dipoles.empty() && kind > 0;
    const Index size = job.sources.size();
    const Span<const double> strength = is_dipole ? job.strengths.dipoles.column(kind - 1, size)
                                                  : job.strengths.charges.column(kind, size);
    const Span<Field> fields = job.fields.column(is_dipole ? 0 : kind, job.targets.size());
    const Field unit = kernel_.field_at_zero(is_dipole ? kind : 0);
    const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
      const Index index = level.begin + team.league_rank();
      const Box& box = job.boxes[index];
      if (job.partners[index * Slots::count + Slots::of_offset(box, 0, 0, 0)].relation() !=
          Relation::coincident)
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
    for_each_team("shiftless::near_field::coincident", exec_, level.size(), 0, body);
  }
}

#define SHIFTLESS_COMPILE(Exec) template class NearField<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
