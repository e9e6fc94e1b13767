// The near field and the direct sum: a team gathers its sources into tiles, and each of its threads
// runs a target past them. The few pairs that are too close for a tile's rounded coordinates are
// done apart, from the caller's own.
#pragma once

#include <cfloat>

#include "shiftless/detail/pairs/reactions.hpp"
#include "shiftless/detail/pairs/tile.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// Rounding moves a point by about epsilon sides. An exact sum only scales by a power of two, and
/// has just to keep high powers of the distance in range.
template <class Real>
double close_distance(const PairJob& job) {
  if (job.accuracy == 0) return 1e-20;
  constexpr bool in_double = std::is_same_v<Real, double>;
  const double rounding = (in_double ? DBL_EPSILON : FLT_EPSILON) / job.accuracy;
  // The error of a force grows as the inverse cube of the distance.
  const double if_excluded = job.has_exclusions ? std::cbrt(rounding / 15) : 0;
  return greater(greater(in_double ? 0 : 1e-3, rounding), if_excluded);
}

/// A target relative to its box, in sides.
template <int dimension>
KOKKOS_FORCEINLINE_FUNCTION Place place_in(const Box& box, const PairJob& job, int target,
                                           double inverse_length) {
  Place at;
  SHIFTLESS_UNROLL
  for (int axis = 0; axis < dimension; ++axis)
    at.along[axis] = opaque(box.center[axis].to(job.targets.axis[axis][target]) * inverse_length);
  return at;
}

/// The source minus the target, as the caller gave them.
template <int dimension>
KOKKOS_FORCEINLINE_FUNCTION Place separation(const PairJob& job, int target, int source) {
  Place e;
  SHIFTLESS_UNROLL
  for (int axis = 0; axis < dimension; ++axis)
    e.along[axis] = opaque(job.sources.axis[axis][source] - job.targets.axis[axis][target]);
  return e;
}

/// `Sums` runs one target past a tile.
template <class Exec, class Sums>
class PairTeams {
  using SourceTile = typename Sums::SourceTile;
  static constexpr bool mutual = SourceTile::mutual;

 public:
  static void launch(const Exec& exec, const Sums& sums, const PairJob& job) {
    const Index teams = mutual            ? job.grandparents.size()
                        : job.is_direct() ? job.segments * divide_up<Index>(job.targets.size(),
                                                                            job.targets_per_team)
                                          : job.tasks.size();
    for (int octant = 0; octant < (mutual ? 8 : 1); ++octant) {
      for_each_team(job.is_direct() ? "shiftless::direct_sum" : "shiftless::near_field", exec,
                    teams, SourceTile::scratch(), PairTeams(sums, job, octant));
    }
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    SourceTile tile(team);
    if constexpr (mutual) {
      const int parent = job_.boxes[job_.grandparents.begin + team.league_rank()].child_in(octant_);
      const Range boxes = parent < 0 ? Range{} : job_.boxes[parent].children;
      for (int box = boxes.begin; box < boxes.end; ++box)
        run_task(team, {box, job_.boxes[box].targets}, tile);
    } else {
      run_task(team, job_.is_direct() ? direct_task(team) : job_.tasks[team.league_rank()], tile);
    }
  }

 private:
  PairTeams(const Sums& sums, const PairJob& job, int octant)
      : job_(job),
        sums_(sums),
        of_segment_(job.fields.size() / greater(job.segments, 1)),
        octant_(octant) {}

  KOKKOS_FORCEINLINE_FUNCTION void run_task(const Team<Exec>& team, const NearTask& task,
                                            SourceTile& tile) const {
    const bool is_direct = !mutual && job_.is_direct();
    const Box box = is_direct ? direct_box(team) : job_.boxes[task.box];
    const Span<Field> fields =
        job_.fields.column(is_direct ? team.league_rank() % job_.segments : 0, of_segment_);
    const Span<const Partner> partners =
        is_direct ? job_.partners : job_.partners.column(task.box, Slots::count);
    Reactions<mutual> reactions;

    for (Pieces pieces = is_direct ? unshared_piece(Slots::own) : pieces_around(box, partners);
         pieces != 0;) {
      const int piece = lowest_bit(pieces);
      pieces &= pieces - 1;
      const bool reacts = mutual && piece < Slots::count;
      const int slot = reacts ? piece : piece - Slots::count;
      // A GPU keeps a copy in its registers.
      const std::conditional_t<mutual, const Box&, Box> other =
          is_direct ? box : job_.boxes[partners[slot].box()];
      const Offset step = Slots::offset(slot);
      const double offset[3]{1.0 * step.x, 1.0 * step.y, 1.0 * step.z};
      Range sources = other.sources;
      (reacts ? sources.end : sources.begin) =
          other.sources.begin + shared_sources(box, other, slot);
      while (sources.size() > 0) {
        const int first_place = tile.size();
        const int count = tile.add(team, job_, sources, other.center, offset, reacts);
        if (reacts) reactions.note({first_place, tile.size()}, other.targets.end - sources.size());
        for (int i = 0; reacts && i < count; i += 2)
          prefetch(&fields[other.targets.end - sources.size() + i]);
        sources.begin += count;
        if (tile.size() == SourceTile::capacity || (pieces == 0 && sources.size() == 0)) {
          tile.seal(team);
          team_for<Exec>(team, task.targets.size(), [&](int i) {
            sums_.run_target(job_, box, task.targets.begin + i, tile, reactions, fields);
          });
          if constexpr (mutual) sums_.deliver(job_, tile, reactions, fields);
          tile.clear(team);
        }
      }
    }
  }

  /// A bit for each slot with sources that get a reaction, and then for each with others.
  using Pieces = std::uint64_t;

  KOKKOS_FORCEINLINE_FUNCTION static Pieces unshared_piece(int slot) {
    return Pieces{1} << (Slots::count + slot);
  }

  KOKKOS_FORCEINLINE_FUNCTION Pieces pieces_around(const Box& box,
                                                   Span<const Partner> partners) const {
    Pieces pieces = 0;
    for (int slot = 0; slot < Slots::count; ++slot) {
      if (partners[slot].relation() != Relation::near) continue;
      const Box& other = job_.boxes[partners[slot].box()];
      const int shared = mutual ? shared_sources(box, other, slot) : 0;
      // The lower of two boxes sums the pairs of their targets for both.
      if (shared > 0 && slot >= Slots::own) pieces |= Pieces{1} << slot;
      if (!mutual || shared < other.sources.size()) pieces |= unshared_piece(slot);
    }
    return pieces;
  }

  /// How many of a partner's sources come first whose pairs with this box serve both sides. Within
  /// one box, that takes a sum that can skip single sources.
  KOKKOS_FORCEINLINE_FUNCTION static int shared_sources(const Box& box, const Box& other,
                                                        int slot) {
    const bool shares = mutual && (slot != Slots::own || SourceTile::in_records) &&
                        box.has_targets_first() && other.has_targets_first();
    return shares ? other.targets.size() : 0;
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

  PairJob job_;
  Sums sums_;
  Index of_segment_;
  int octant_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
