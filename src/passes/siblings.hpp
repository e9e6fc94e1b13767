// A team takes a family between its frame and the shared basis, while it is in cache. Its boxes go
// a pack at a time, one in each lane.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// Which boxes of a family a launch takes. The leaves of all levels can go together.
enum class Members { leaves, parents };

/// What the teams of one launch share.
struct FamilyLaunch {
  ModeTables modes;
  Bands bands;
  double root_side;
  Span<const Box> boxes;
  Span<const int> family_parents;
  Range families;
  Members members;
  Expansions expansions;
  /// Where nothing is summed over a family, a GPU has a team for each of its boxes.
  int teams_per_family;
  /// Boxes without points in this role are left out.
  Role role;

  [[nodiscard]] Index teams() const { return Index{families.size()} * teams_per_family; }
};

template <class Exec>
FamilyLaunch launch_for(const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                        const Expansions& expansions, Role role, Members members, int first_level,
                        int last_level) {
  return {operators.modes(),
          operators.bands,
          tree.root().side,
          tree.boxes(),
          tree.family_parents(),
          {tree.levels()[first_level].families.begin, tree.levels()[last_level].families.end},
          members,
          expansions,
          Shape<Exec>::gpu && role == Role::target ? 8 : 1,
          role};
}

template <class Exec>
class Siblings {
 public:
  using P = PackOf<Exec, double>;

  /// The scratch memory that a team needs, with `spare` packs for steps of its own.
  KOKKOS_INLINE_FUNCTION static std::size_t scratch(const FamilyLaunch& launch, int spare) {
    return scratch_bytes<P>(packs(launch, spare));
  }

  KOKKOS_FORCEINLINE_FUNCTION Siblings(const Team<Exec>& team, const FamilyLaunch& launch,
                                       int spare)
      : launch_(launch),
        family_(launch.families.begin + team.league_rank() / launch.teams_per_family),
        left_(boxes_of_family(launch.boxes, launch.family_parents[family_])),
        level_(launch.boxes[left_.begin].level),
        modes_(take_scratch<Exec, P>(team, packs(launch, spare), scratch(launch, spare))) {
    if (launch.teams_per_family == 1) return;
    const int own = left_.begin + team.league_rank() % launch.teams_per_family;
    left_ = {own, lesser(own + 1, left_.end)};
  }

  /// For one box alone.
  KOKKOS_FORCEINLINE_FUNCTION Siblings(const Team<Exec>& team, const FamilyLaunch& launch,
                                       int spare, int box)
      : launch_(launch),
        family_(launch.boxes[launch.boxes[box].parent].family),
        left_{box, box + 1},
        level_(launch.boxes[box].level),
        modes_(take_scratch<Exec, P>(team, packs(launch, spare), scratch(launch, spare))) {}

  /// Moves on to the next of the launch's boxes; false if there are none.
  KOKKOS_FORCEINLINE_FUNCTION bool take_next() {
    count_ = 0;
    for (; left_.size() > 0 && count_ < P::width; ++left_.begin) {
      const Box& box = launch_.boxes[left_.begin];
      if (range_of(box, launch_.role).size() > 0 &&
          box.is_leaf() == (launch_.members == Members::leaves))
        indices_[P::width > 1 ? count_ : 0] = left_.begin, ++count_;
    }
    for (int lane = count_; lane < P::width && count_ > 0; ++lane) indices_[lane] = indices_[0];
    return count_ > 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION int family() const { return family_; }
  KOKKOS_FORCEINLINE_FUNCTION int level() const { return level_; }
  /// Lanes past the count repeat the first box.
  KOKKOS_FORCEINLINE_FUNCTION int count() const { return P::width > 1 ? count_ : 1; }
  KOKKOS_FORCEINLINE_FUNCTION int index(int lane) const { return indices_[lane]; }
  KOKKOS_FORCEINLINE_FUNCTION const Box& box(int lane) const {
    return launch_.boxes[indices_[lane]];
  }

  /// The boxes' coefficients, in their frame or in their own modes.
  KOKKOS_FORCEINLINE_FUNCTION P* modes() const { return modes_; }
  /// For any one step.
  KOKKOS_FORCEINLINE_FUNCTION P* spare() const { return modes_ + launch_.modes.size; }

  /// Of a parent's children, or of this family.
  KOKKOS_FORCEINLINE_FUNCTION Span<double> in_frame(int family) const {
    return launch_.expansions.in_frames.column(family, launch_.modes.size);
  }
  KOKKOS_FORCEINLINE_FUNCTION Span<double> compressed(int lane) const {
    return launch_.expansions.compressed.of_box(family_, box(lane).octant());
  }

  /// Fills `to` with the `size` numbers that column_of(lane) has, times a factor; lanes past the
  /// count get zeros.
  template <class ColumnOf>
  KOKKOS_FORCEINLINE_FUNCTION void load(const Team<Exec>& team, const ColumnOf& column_of, int size,
                                        double factor, P* to) const {
    const double* from[P::width];
    for (int lane = 0; lane < P::width; ++lane) from[lane] = column_of(lane).part(0, size).data();
    const P factors = P::generate([&](int lane) { return lane < count() ? factor : 0; });
    team_for<Exec>(team, size, [&](int i) {
      to[i] = P::generate([&](int lane) { return from[lane][i]; }) * factors;
    });
    barrier<Exec>(team);
  }

  /// Copies one lane of some packs.
  KOKKOS_FORCEINLINE_FUNCTION static void store(const Team<Exec>& team, const P* from, int lane,
                                                Span<double> to) {
    const double* numbers = reinterpret_cast<const double*>(from) + lane;
    team_for<Exec>(team, static_cast<int>(to.size()),
                   [&](int i) { to[i] = numbers[i * P::width]; });
  }

  KOKKOS_FORCEINLINE_FUNCTION static void clear(const Team<Exec>& team, P* packs, int size) {
    team_for<Exec>(team, size, [&](int i) { packs[i] = 0; });
    barrier<Exec>(team);
  }

 private:
  KOKKOS_INLINE_FUNCTION static int packs(const FamilyLaunch& launch, int spare) {
    const int own =
        greater(launch.expansions.compressed.stride, P::width > 1 ? launch.modes.triangle() : 0);
    return launch.modes.size + greater(own, spare);
  }

  const FamilyLaunch& launch_;
  int family_;
  Range left_;
  int level_;
  P* modes_;
  int count_ = 0;
  int indices_[P::width];
};

}  // namespace shiftless::detail
