// The near field and the direct sum: a team gathers its sources into tiles, and each of its threads
// runs a target past them.
#pragma once

#include "shiftless/detail/pairs/pair_sums.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// `Sums` runs one target past a tile.
template <class Exec, class Sums>
class PairTeams {
  using SourceTile = typename Sums::SourceTile;
  static constexpr bool mutual = SourceTile::mutual;
  /// The threads of a GPU would all have to find the same bounds.
  static constexpr bool has_bounds = !mutual && SourceTile::P::width > 1;
  static constexpr bool may_group = has_bounds && Sums::has_range;

 public:
  static void launch(const Exec& exec, const Sums& sums, const PairJob& job) {
    const auto of_segment =
        divide_up<Index>(job.points.targets.size(), greater(job.segments.targets_per_team, 1));
    const Index teams = mutual            ? job.near.grandparents.size()
                        : job.is_direct() ? job.segments.count * of_segment
                                          : job.near.tasks.size() + job.cut.most_blocks;
    // A profile shows by these which walk ran.
    const char* label = job.is_direct()                     ? "shiftless::direct_sum"
                        : may_group && job.near.are_crowded ? "shiftless::near_field::groups"
                        : SourceTile::in_records            ? "shiftless::near_field::in_range"
                        : mutual                            ? "shiftless::near_field::mutual"
                                                            : "shiftless::near_field";
    for (int octant = 0; octant < (mutual ? 8 : 1); ++octant)
      for_each_team(label, exec, teams, SourceTile::scratch(), PairTeams(sums, job, octant));
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    SourceTile tile(team);
    if constexpr (mutual) {
      const int parent =
          job_.near.boxes[job_.near.grandparents.begin + team.league_rank()].child_in(octant_);
      const Range boxes = parent < 0 ? Range{} : job_.near.boxes[parent].children;
      for (int box = boxes.begin; box < boxes.end; ++box) {
        const Range targets = job_.near.boxes[box].targets;
        if (targets.size() > 0) run_task(team, {box, targets}, {}, job_.fields, tile);
      }
    } else {
      int index = team.league_rank();
      Segment segment{index % job_.segments.count, job_.segments.count};
      const int vectors = job_.sources.vectors;
      Fields fields = job_.fields.part(segment.index * vectors, vectors);
      if (is_cut()) {
        const Span<const int> before = job_.cut.before_task;
        const int tasks = static_cast<int>(job_.near.tasks.size());
        if (team.league_rank() >= before[tasks]) return;
        index = first_where(1, tasks, [&](int i) { return before[i] > team.league_rank(); }) - 1;
        segment = {team.league_rank() - before[index], job_.cut.segments_of(index)};
        if (segment.index > 0)
          fields = job_.cut.block_of(index, segment.index, job_.near.tasks[index].targets);
      }
      NearTask task = job_.is_direct() ? direct_task(team) : job_.near.tasks[index];
      const Range all = task.targets;
      // Fewer targets would have fewer sources in range, but each group has to look at them all.
      constexpr int in_group = 32;
      const int count = takes_groups() ? divide_up(all.size(), in_group) : 1;
      for (int group = 0; group < count; ++group) {
        task.targets = may_group ? Segment{group, count}.of(all) : all;
        run_task(team, task, segment, fields, tile);
      }
    }
  }

 private:
  PairTeams(const Sums& sums, const PairJob& job, int octant)
      : job_(job), sums_(sums), octant_(octant) {}

  struct Segment {
    int index = 0, count = 1;

    KOKKOS_FORCEINLINE_FUNCTION Range of(Range all) const {
      return {all.begin + static_cast<int>(Index{all.size()} * index / count),
              all.begin + static_cast<int>(Index{all.size()} * (index + 1) / count)};
    }
  };

  KOKKOS_FORCEINLINE_FUNCTION bool is_cut() const {
    return Shape<Exec>::gpu && !job_.cut.before_task.empty();
  }

  KOKKOS_FORCEINLINE_FUNCTION bool takes_groups() const {
    return may_group && job_.near.are_crowded;
  }

  /// Puts the origin amid the targets, so that float can tell those of a clump apart. Returns their
  /// bounds from there.
  KOKKOS_FORCEINLINE_FUNCTION TileBounds find_origin(const Box& box, Range targets,
                                                     TileOrigin& origin) const {
    constexpr bool in_float = std::is_same_v<typename SourceTile::P::value_type, float>;
    if (!has_bounds || job_.is_direct() || !(in_float || takes_groups())) return {};
    TileBounds bounds = TileBounds::of(job_.points.targets, targets, box, 1 / job_.length);
    for (int axis = 0; axis < 3 && in_float; ++axis) {
      origin.place.along[axis] = bounds.center[axis];
      bounds.center[axis] = 0;
    }
    if (in_float) origin.width = lesser(bounds.widest(), 1.0);
    return bounds;
  }

  KOKKOS_FORCEINLINE_FUNCTION void run_tile(const Team<Exec>& team, const Box& box,
                                            const TileOrigin& origin, Range targets,
                                            Reactions<mutual>& reactions, const Fields& fields,
                                            SourceTile& tile) const {
    // If a direct sum has sorted sources, most of its tiles are out of a target's range.
    [[maybe_unused]] TileBounds sources;
    if constexpr (may_group) {
      if (job_.is_direct()) sources = tile.bounds();
    }
    tile.seal(team);
    // A reaction adds up its terms one by one, and those of a clump are all rounded the same way.
    constexpr int most_terms = 256, of_crowd = 32;
    const int parts =
        mutual && targets.size() > most_terms ? divide_up(targets.size(), of_crowd) : 1;
    for (int part = 0; part < parts; ++part) {
      const Range some = mutual ? Segment{part, parts}.of(targets) : targets;
      if constexpr (mutual) tile.clear_reactions();
      team_for<Exec>(team, some.size(), [&](int i) {
        if constexpr (may_group) {
          if (job_.is_direct() && !sums_.is_in_range(job_, box, some.begin + i, sources)) return;
        }
        sums_.run_target(job_, box, origin, some.begin + i, tile, reactions, fields);
      });
      if constexpr (mutual) sums_.deliver(job_, tile, reactions, fields);
    }
    reactions.clear();
    tile.clear(team);
  }

  KOKKOS_FORCEINLINE_FUNCTION void run_task(const Team<Exec>& team, const NearTask& task,
                                            Segment segment, const Fields fields,
                                            SourceTile& tile) const {
    const bool is_direct = !mutual && job_.is_direct();
    // The places in the list, counted from the next piece.
    Range wanted = is_cut() ? segment.of({0, task.sources}) : Range{};
    const Box box = is_direct ? direct_box(segment) : job_.near.boxes[task.box];
    const Span<const Partner> partners =
        is_direct ? job_.near.partners : job_.near.partners.column(task.box, Slots::count);
    TileOrigin origin;
    [[maybe_unused]] const TileBounds bounds = find_origin(box, task.targets, origin);
    Reactions<mutual> reactions;
    for (Pieces pieces = is_direct ? unshared_piece(Slots::own) : pieces_around(box, partners);
         pieces != 0;) {
      const int piece = lowest_bit(pieces);
      pieces &= pieces - 1;
      const bool reacts = mutual && piece < Slots::count;
      const int slot = reacts ? piece : piece - Slots::count;
      // A GPU keeps a copy in its registers.
      const std::conditional_t<mutual, const Box&, Box> other =
          is_direct ? box : job_.near.boxes[partners[slot].box()];
      const Offset step = Slots::offset(slot);
      const double(&from)[3] = origin.place.along;
      const double offset[3]{step.x - from[0], step.y - from[1], step.z - from[2]};
      Range sources = part_of(box, other, slot, reacts);
      int last_target = other.targets.end;
      // Siblings along x mostly follow each other in memory, and then go as one. The box's own
      // sources must round as its targets do, and so need its centre.
      if (slot % 3 < 2 && slot + 1 != Slots::own && (pieces >> (piece + 1) & 1U) != 0) {
        const Box& next = job_.near.boxes[partners[slot + 1].box()];
        const Range more = part_of(box, next, slot + 1, reacts);
        if (more.begin == sources.end && (!reacts || next.targets.begin == last_target)) {
          sources.end = more.end;
          last_target = next.targets.end;
          pieces &= pieces - 1;
        }
      }
      if (is_cut()) {
        const int size = sources.size();
        const Range places = wanted.within({0, size});
        sources = places.size() == 0
                      ? Range{}
                      : Range{sources.begin + places.begin, sources.begin + places.end};
        wanted = {wanted.begin - size, wanted.end - size};
        if (wanted.end <= 0) pieces = 0;
      }
      while (sources.size() > 0) {
        const int first_place = tile.size();
        const int count = tile.add(team, job_, sources, other.center, offset);
        if (reacts) {
          tile.let_all_react();
          reactions.note({first_place, tile.size()}, last_target - sources.size());
        }
        for (int i = 0; reacts && i < count; i += 2)
          prefetch(&fields.number(last_target - sources.size() + i, 0, 0));
        sources.begin += count;
        if constexpr (may_group && !SourceTile::in_records) {
          if (takes_groups()) tile.cull(first_place, bounds, sums_.range_squared());
        }
        // What culling leaves would fill the last places ever more slowly.
        const int full = SourceTile::capacity - (takes_groups() ? SourceTile::batch_size : 0);
        if (tile.size() >= full || (pieces == 0 && sources.size() == 0))
          run_tile(team, box, origin, task.targets, reactions, fields, tile);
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
      const Box& other = job_.near.boxes[partners[slot].box()];
      const int shared = mutual ? shared_sources(box, other, slot) : 0;
      // The lower of two boxes sums the pairs of their targets for both.
      if (shared > 0 && slot > Slots::own) pieces |= Pieces{1} << slot;
      if (!mutual || shared < other.sources.size()) pieces |= unshared_piece(slot);
      ask_for({other.sources.begin + (slot < Slots::own ? shared : 0), other.sources.end});
      prefetch(other.center);
    }
    return pieces;
  }

  /// A small box ends before a processor has noticed that it is being read.
  KOKKOS_FORCEINLINE_FUNCTION void ask_for(Range sources) const {
    constexpr int line = 8;
    for (int i = sources.begin; i < lesser(sources.end, sources.begin + 4 * line); i += line) {
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) prefetch(&job_.points.sources.axis[axis][i]);
      prefetch(&job_.sources.values[i]);
    }
  }

  /// How many of a partner's sources come first whose pairs with this box serve both sides.
  KOKKOS_FORCEINLINE_FUNCTION static int shared_sources(const Box& box, const Box& other,
                                                        int slot) {
    const bool shares =
        mutual && slot != Slots::own && box.has_targets_first() && other.has_targets_first();
    return shares ? other.targets.size() : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION static Range part_of(const Box& box, const Box& other, int slot,
                                                   bool reacts) {
    const int middle = other.sources.begin + shared_sources(box, other, slot);
    return reacts ? Range{other.sources.begin, middle} : Range{middle, other.sources.end};
  }

  KOKKOS_INLINE_FUNCTION NearTask direct_task(const Team<Exec>& team) const {
    const Index first =
        Index{team.league_rank() / job_.segments.count} * job_.segments.targets_per_team;
    const Index last = lesser(first + job_.segments.targets_per_team, job_.points.targets.size());
    return {0, {static_cast<int>(first), static_cast<int>(last)}};
  }

  KOKKOS_INLINE_FUNCTION Box direct_box(Segment segment) const {
    Box box;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) box.center[axis] = job_.segments.center[axis];
    box.sources = segment.of(job_.segments.sources);
    return box;
  }

  PairJob job_;
  Sums sums_;
  int octant_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
