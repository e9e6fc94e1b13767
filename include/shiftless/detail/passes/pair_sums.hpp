// The near field and the direct sum: a team gathers its sources into tiles, and each of its threads
// runs a target past them. The few pairs that are too close for a tile's rounded coordinates are
// done apart, from the caller's own.
#pragma once

#include <cfloat>

#include "shiftless/detail/passes/reactions.hpp"
#include "shiftless/detail/passes/tile_sum.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <bool dipoles, bool virial, class Kernel>
SHIFTLESS_OUT_OF_LINE void add_close_pair(const Kernel& kernel, const PairJob& job, int target,
                                          int source, Span<Field> fields) {
  double e[3]{};
  SHIFTLESS_UNROLL
  for (int axis = 0; axis < Kernel::dimension; ++axis)
    e[axis] = opaque(job.sources.axis[axis][source] - job.targets.axis[axis][target]);
  if (e[0] == 0 && e[1] == 0 && e[2] == 0 && !job.finite_at_zero) return;
  const ExactPair<dipoles, Kernel> pair(kernel, e);
  for (int vector = 0; vector < job.vectors; ++vector) {
    const Field field = pair.field(job.strength_of(source, vector));
    fields[vector * job.targets.size() + target].add(field);
    if constexpr (virial) job.virials[target].add_product(field.gradient, e);
  }
}

template <class Exec, class Kernel, class Real, Sources kind, bool gradient, bool virial = false>
class PairSums {
  static constexpr int dimension = Kernel::dimension;
  using Formula = decltype(rescale(std::declval<Kernel>(), 1.0).formula);
  using SourceTile = Tile<Exec, Real, dimension, kind, virial>;
  using Sum = TileSum<SourceTile, Formula, gradient>;

  static constexpr bool mutual = SourceTile::mutual;

 public:
  static void launch(const Exec& exec, const Kernel& kernel, const PairJob& job) {
    const Index teams = mutual            ? job.parents.size()
                        : job.is_direct() ? job.segments * divide_up<Index>(job.targets.size(),
                                                                            job.targets_per_team)
                                          : job.tasks.size();
    for (int octant = 0; octant < (mutual ? 8 : 1); ++octant) {
      for_each_team(job.is_direct() ? "shiftless::direct_sum" : "shiftless::near_field", exec,
                    teams, SourceTile::scratch(), PairSums(kernel, job, octant));
    }
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    SourceTile tile(team);
    if constexpr (mutual) {
      const Box& parent = job_.boxes[job_.parents.begin + team.league_rank()];
      const Range boxes = parent.octant() == octant_ ? parent.children : Range{};
      for (int box = boxes.begin; box < boxes.end; ++box)
        run_task(team, {box, job_.boxes[box].targets}, tile);
    } else {
      run_task(team, job_.is_direct() ? direct_task(team) : job_.tasks[team.league_rank()], tile);
    }
  }

 private:
  PairSums(const Kernel& kernel, const PairJob& job, int octant)
      : job_(job),
        kernel_(kernel),
        rescaled_(rescale(kernel, job.length)),
        inverse_length_(1 / job.length),
        close_squared_(close_distance(job) * close_distance(job)),
        octant_(octant) {}

  KOKKOS_FORCEINLINE_FUNCTION void run_task(const Team<Exec>& team, const NearTask& task,
                                            SourceTile& tile) const {
    const Box box = job_.is_direct() ? direct_box(team) : job_.boxes[task.box];
    const Span<Field> fields =
        job_.fields.column(job_.is_direct() ? team.league_rank() % job_.segments : 0,
                           job_.targets.size() * job_.vectors);
    const Span<const Partner> partners =
        job_.is_direct() ? job_.partners : job_.partners.column(task.box, Slots::count);
    Reactions<mutual> reactions;

    // One pass more than there are slots empties the last tile.
    const int slots = job_.is_direct() ? 1 : Slots::count;
    for (int slot = 0; slot <= slots; ++slot) {
      while (slot < partners.size() && partners[slot].relation() != Relation::near) ++slot;
      const bool is_listed = slot < partners.size();
      const Box other = is_listed ? job_.boxes[partners[slot].box()] : box;
      const bool reacts = mutual && is_listed && slot != Slots::own && is_self_contained(box) &&
                          is_self_contained(other);
      if (reacts && slot < Slots::own) continue;
      const Offset step = is_listed ? Slots::offset(slot) : Offset{};
      const double offset[3]{1.0 * step.x, 1.0 * step.y, 1.0 * step.z};
      Range sources = slot < slots ? other.sources : Range{};
      do {
        const int first_place = tile.size();
        const int count = tile.add(team, job_, sources, other.center, offset, reacts);
        if (reacts) reactions.note({first_place, tile.size()}, other.targets.end - sources.size());
        for (int i = 0; reacts && i < count; i += 2)
          prefetch(&fields[other.targets.end - sources.size() + i]);
        sources.begin += count;
        if (tile.size() == SourceTile::capacity || (slot == slots && tile.size() > 0)) {
          tile.seal(team);
          team_for<Exec>(team, task.targets.size(), [&](int i) {
            run_target(box, task.targets.begin + i, tile, reactions, fields);
          });
          reactions.template deliver<Sum::gradient_axes>(
              tile, opaque(job_.strength[0] * rescaled_.factor), inverse_length_, fields);
          tile.clear(team);
        }
      } while (sources.size() > 0);
    }
  }

  /// Rounding moves a point by about epsilon sides. An exact sum only scales by a power of two,
  /// and has just to keep high powers of the distance in range.
  static double close_distance(const PairJob& job) {
    if (job.accuracy == 0) return 1e-20;
    constexpr bool in_double = std::is_same_v<Real, double>;
    const double rounding = (in_double ? DBL_EPSILON : FLT_EPSILON) / job.accuracy;
    // The error of a force grows as the inverse cube of the distance.
    const double if_excluded = job.has_exclusions ? std::cbrt(rounding / 15) : 0;
    return greater(greater(in_double ? 0 : 1e-3, rounding), if_excluded);
  }

  KOKKOS_INLINE_FUNCTION NearTask direct_task(const Team<Exec>& team) const {
    const Index first = Index{team.league_rank() / job_.segments} * job_.targets_per_team;
    const Index last = lesser(first + job_.targets_per_team, job_.targets.size());
    return {0, {static_cast<int>(first), static_cast<int>(last)}};
  }

  KOKKOS_INLINE_FUNCTION Box direct_box(const Team<Exec>& team) const {
    const Index segment = team.league_rank() % job_.segments;
    Box box;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) box.center[axis] = job_.center[axis];
    box.sources = {static_cast<int>(job_.sources.size() * segment / job_.segments),
                   static_cast<int>(job_.sources.size() * (segment + 1) / job_.segments)};
    return box;
  }

  KOKKOS_FORCEINLINE_FUNCTION void run_target(const Box& box, int target, const SourceTile& tile,
                                              const Reactions<mutual>& reactions,
                                              Span<Field> fields) const {
    double at[3]{};
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < dimension; ++axis) {
      at[axis] = opaque(box.center[axis].to(job_.targets.axis[axis][target]) * inverse_length_);
    }
    const int itself = job_.source_of(target);
    Sum sum(tile, rescaled_.formula, job_.vectors, at,
            mutual ? job_.strengths.charges[itself] / job_.strength[0] : 0);
    sum.run(close_squared_, [&](int place) {
      if (tile.source(place) != itself)
        add_close_pair<SourceTile::dipoles, virial>(kernel_, job_, target, tile.source(place),
                                                    fields);
      if constexpr (mutual) {
        if (const int other = reactions.target_at(place); other >= 0)
          add_close_pair<false, virial>(kernel_, job_, other, itself, fields);
      }
    });
    SHIFTLESS_UNROLL
    for (int vector = 0; vector < SourceTile::vectors; ++vector) {
      if (vector >= job_.vectors) continue;
      Field& field = fields[vector * job_.targets.size() + target];
      const double factor = opaque(job_.strength[vector] * rescaled_.factor);
      const auto& [potential, slopes] = sum.sums[vector];
      Real totals[4];
      SourceTile::P::sum_each(potential, slopes[0], slopes[1], slopes[2], totals);
      field.potential += totals[0] * factor;
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < Sum::gradient_axes; ++axis) {
        field.gradient[axis] += opaque(totals[1 + axis] * factor) * inverse_length_;
      }
    }
    if constexpr (virial) add_virial(sum.virial, job_.virials[target]);
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_virial(const SymmetricOf<typename SourceTile::P>& lanes,
                                              Symmetric& sum) const {
    const double factor = opaque(job_.strength[0] * rescaled_.factor);
    SHIFTLESS_UNROLL
    for (int first = 0; first < 6; first += 3) {
      const auto* parts = lanes.parts + first;
      Real totals[4];
      SourceTile::P::sum_each(parts[0], parts[1], parts[2], parts[2], totals);
      SHIFTLESS_UNROLL
      for (int i = 0; i < 3; ++i) sum.parts[first + i] += totals[i] * factor;
    }
  }

  PairJob job_;
  Kernel kernel_;
  Rescaled<Formula> rescaled_;
  double inverse_length_;
  double close_squared_;
  int octant_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
