#include "pairs/near_field.hpp"

namespace shiftless::detail {

/// For one real vector.
struct PairsAtZero {
  FieldsAtZero units;
  PointSets points;
  Sources sources;
  Fields fields;

  /// Adds the field of a source that is at the target.
  KOKKOS_FORCEINLINE_FUNCTION void add(int target, const double (&strengths)[4]) const {
    FieldAndHessian<double> field;
    SHIFTLESS_UNROLL
    for (int k = 0; k < 4; ++k) {
      if (k > 0 && !sources.has_dipoles) break;
      field.add(units.of[k], strengths[k]);
      if (fields.parts.hessian) field.hessian.add(units.of[k].hessian, strengths[k]);
    }
    fields.field(target).add(field);
    if (fields.parts.hessian) fields.hessian(target).join(field.hessian);
    if (fields.parts.virial && sources.has_dipoles)
      add_pair_virial(field, {0.0, 0.0, 0.0}, sources.at(points.source_of(target)),
                      fields.virial(target));
  }

  KOKKOS_INLINE_FUNCTION void operator()(Index target) const {
    const int source = points.source_of(static_cast<int>(target));
    if (source < 0) return;
    const auto [charge, dipole] = sources.at(source);
    add(static_cast<int>(target), {charge, dipole[0], dipole[1], dipole[2]});
  }
};

namespace {

/// All pairs of coincident points are at distance zero, so their total strength is all that counts.
template <class Exec>
void add_coincident(const Exec& exec, const PairsAtZero& pairs, const NearLists& lists,
                    Range level) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Index index = level.begin + team.league_rank();
    const Box& box = lists.boxes[index];
    if (lists.partners[index * Slots::count + Slots::own].relation() != Relation::coincident)
      return;
    // In two parts, so that taking a large strength out again leaves the small ones.
    DoubleDouble totals[4];
    SHIFTLESS_UNROLL
    for (int k = 0; k < 4; ++k) {
      for (int source = box.sources.begin; source < box.sources.end && k < pairs.sources.width();
           ++source)
        totals[k] = totals[k].moved(pairs.sources.column(k)[source]);
    }
    team_for<Exec>(team, box.targets.size(), [&](int i) {
      const int target = box.targets.begin + i;
      const int itself = pairs.points.source_of(target);
      const LeftOut& left_out = pairs.points.left_out;
      const bool has_partners = left_out.has_partners(itself);
      double others[4]{};
      SHIFTLESS_UNROLL
      for (int k = 0; k < 4; ++k) {
        if (k >= pairs.sources.width()) break;
        const auto strengths = pairs.sources.column(k);
        DoubleDouble total = totals[k];
        for (int source = box.sources.begin; source < box.sources.end && has_partners; ++source) {
          if (left_out.has(target, source, {})) total = total.moved(-strengths[source]);
        }
        others[k] = -total.to(itself < 0 ? 0 : strengths[itself]);
      }
      pairs.add(target, others);
    });
  };
  for_each_team("shiftless::near_field::coincident", exec, level.size(), 0, body);
}

/// Whether most of a level's pairs are in tasks with targets for more than one group.
bool is_crowded(const Level& level) { return level.near_pairs > 48 * level.listed_sources; }

/// Whether a level's pairs can be used for both of their points, with a gain.
template <class Exec>
bool is_mutual(const Exec& exec, const Tree<Exec>& tree, int level) {
  // Each of the eight launches needs a few families for each thread.
  const int enough_boxes = 8 * 8 * 4 * exec.concurrency();
  return tree.points().targets_are_sources && !tree.has_selection() && level > 1 &&
         tree.levels()[level].near_tasks.size() >= enough_boxes;
}

}  // namespace

template <class Exec>
void add_near_field(const Exec& exec, const Geometry<Exec>& geometry,
                    const PairKernel<Exec>& kernel, const PairPrecision& precision,
                    const Sources& sources, const Fields& fields, ListCutter<Exec>& cutter) {
  const Tree<Exec>& tree = geometry.tree();
  PairJob job{tree.points(), precision};
  const auto run = [&](const auto& use) { for_each_group(job, kernel, sources, fields, use); };
  for (int level = 0; level <= tree.depth(); ++level) {
    const Level& lists = tree.levels()[level];
    job.length = tree.root().length_at(level);
    job.near = {tree.boxes(), tree.partners(), tree.near_tasks_of(level), {}};
    const bool has_clusters = geometry.clusters() && geometry.clusters()->serve(level);
    if (has_clusters) job.near.tasks = geometry.clusters()->other_tasks();
    job.near.are_crowded = geometry.in_cell() && job.length >= geometry.layout().range &&
                           (has_clusters || is_crowded(lists));
    if (!job.near.are_crowded && is_mutual(exec, tree, level))
      job.near.grandparents = tree.boxes_of(level - 2);
    // Bonds keep the rounding of a whole side, and a crowd has too many of them for float.
    job.precision.in_float =
        precision.in_float && !(job.near.are_crowded && !Shape<Exec>::gpu &&
                                precision.has_exclusions && precision.accuracy < 1e-5);
    // Some microseconds of pairs save no time that would be worth their digits.
    job.precision.may_estimate = precision.may_estimate && lists.near_pairs > 10000;
    run([&](const PairJob& group) { cutter.sum_pairs(exec, kernel, group, lists); });
    if (lists.coincident_boxes == 0 || !kernel.traits().finite_at_zero) continue;
    const auto add_at_zero = [&](const FieldsAtZero& units, const PointSets& points) {
      for (int v = 0; v < sources.vectors; ++v)
        add_coincident(exec, {units, points, sources.part(v), fields.part(v)}, job.near,
                       lists.boxes);
    };
    PointSets points = job.points;
    if (const auto whole = kernel.whole_at_zero()) add_at_zero(*whole, points);
    // The smooth part has to go for all pairs.
    if (kernel.traits().is_short_range) points.left_out = {};
    add_at_zero(kernel.fields_at_zero(), points);
  }
  if (job.points.softening.reaches.empty()) return;
  job.length = tree.root().side;
  run([&](const PairJob& group) { kernel.soften_far_pairs(exec, group); });
}

template <class Exec>
void add_own_pairs(const Exec& exec, const PointSets& points, const PairKernel<Exec>& kernel,
                   const Sources& sources, const Fields& fields) {
  for (int v = 0; v < sources.vectors && points.targets_are_sources; ++v) {
    for_each("shiftless::near_field::own", exec, 0, fields.targets,
             PairsAtZero{kernel.fields_at_zero(), points, sources.part(v), fields.part(v)});
  }
}

SHIFTLESS_COMPILE_FUNCTION(add_own_pairs)
SHIFTLESS_COMPILE_FUNCTION(add_near_field)

}  // namespace shiftless::detail
