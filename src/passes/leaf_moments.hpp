// The moments of leaves: the sum of their sources' charges times the frame's basis at their places.
// Each lane goes through the sources of one leaf, or through a part of them.
#pragma once

#include <climits>

#include "passes/siblings.hpp"

namespace shiftless::detail {

/// On a surface, half of the lanes would have no leaf. They take parts of the fullest ones.
template <class Exec>
struct LaneShares {
  static constexpr int width = PackOf<Exec, double>::width;

  /// The lanes in use, each with the lane of its leaf.
  int count, leaf_of[width];
  Range sources[width];
  int most = 0;

  KOKKOS_FORCEINLINE_FUNCTION LaneShares(const Siblings<Exec>& leaves, Range within)
      : count(leaves.count()) {
    // Putting a part back costs about as much as two sources.
    constexpr int least_to_share = 12;
    int parts[width];
    for (int lane = 0; lane < width; ++lane) parts[lane] = 1, leaf_of[lane] = lane;
    const auto load_of = [&](int leaf) {
      return leaves.box(leaf).own_sources().size() / parts[leaf];
    };
    for (; count < width; ++count) {
      int fullest = 0;
      for (int leaf = 1; leaf < leaves.count(); ++leaf)
        fullest = load_of(leaf) > load_of(fullest) ? leaf : fullest;
      if (load_of(fullest) < least_to_share) break;
      ++parts[leaf_of[count] = fullest];
    }
    int taken[width]{};
    for (int lane = 0; lane < width; ++lane) {
      const int leaf = leaf_of[lane];
      const Range all = leaves.box(leaf).own_sources().within(within);
      const int begin = all.begin + taken[leaf];
      taken[leaf] += lane < count ? (all.end - begin) / parts[leaf]-- : 0;
      sources[lane] = {begin, all.begin + taken[leaf]};
      most = greater(most, sources[lane].size());
    }
  }
};

template <class Exec, bool dipoles>
class LeafMoments {
  using P = PackOf<Exec, double>;
  /// Sources of a leaf that are added to a mode together.
  static constexpr int chunk = (Shape<Exec>::gpu ? 16 : 8) / (dipoles ? 2 : 1);
  /// Threads of a GPU read different rows at once, which an odd stride puts in different banks.
  static constexpr int row_length = chunk + int{Shape<Exec>::gpu};

 public:
  /// The packs that its tables take.
  KOKKOS_FORCEINLINE_FUNCTION static int spare(const ModeTables& modes) {
    return (dipoles ? 6 : 3) * (modes.order + 1) * row_length;
  }

  KOKKOS_FORCEINLINE_FUNCTION LeafMoments(const FamilyLaunch& launch, const Siblings<Exec>& leaves,
                                          const Points& sources, const Strengths& strengths,
                                          Range within = {0, INT_MAX})
      : modes_(launch.modes),
        leaves_(leaves),
        sources_(sources),
        strengths_(strengths),
        shares_(leaves, within),
        frame_([&](int lane) -> const Box& { return leaves.box(shares_.leaf_of[lane]); },
               launch.bands, launch.root_side) {}

  SHIFTLESS_OUT_OF_LINE void sum(const Team<Exec>& team) const {
    Siblings<Exec>::clear(team, leaves_.modes(), modes_.size);
    const int most = shares_.most;
    for (int first = 0; first < most; first += chunk) {
      if (!Shape<Exec>::gpu && most - first <= chunk / 2) {
        add_chunk<chunk / 2>(team, first);
      } else {
        add_chunk<chunk>(team, first);
      }
    }
    if constexpr (P::width > 1) {
      if (shares_.count > leaves_.count()) put_parts_back();
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void put_parts_back() const {
    P to_leaf[P::width];
    for (int part = leaves_.count(); part < shares_.count; ++part)
      to_leaf[part] =
          P::generate([&](int lane) { return lane == shares_.leaf_of[part] ? 1.0 : 0.0; });
    const P own = P::generate([&](int lane) { return lane < leaves_.count() ? 1.0 : 0.0; });
    for (P* mode = leaves_.modes(); mode < leaves_.modes() + modes_.size; ++mode) {
      P whole = *mode * own;
      for (int part = leaves_.count(); part < shares_.count; ++part)
        whole += to_leaf[part] * reinterpret_cast<const double*>(mode)[part];
      *mode = whole;
    }
  }

  /// Tables 0 to 2 hold the powers along each axis; 3 to 5, their slopes times the dipole.
  KOKKOS_FORCEINLINE_FUNCTION P* row(int table, int degree) const {
    return leaves_.spare() + (table * (modes_.order + 1) + degree) * row_length;
  }

  template <int used>
  KOKKOS_FORCEINLINE_FUNCTION void add_chunk(const Team<Exec>& team, int first) const {
    team_for<Exec>(team, used, [&](int i) SHIFTLESS_INLINED { tabulate(first + i, i); });
    barrier<Exec>(team);
    team_for<Exec>(team, static_cast<int>(modes_.lines.size()),
                   [&](int i) SHIFTLESS_INLINED { add_line<used>(modes_.lines[i]); });
    barrier<Exec>(team);
  }

  /// Fills one column of the tables from each leaf's source at a step, or with no strength.
  KOKKOS_FORCEINLINE_FUNCTION void tabulate(int step, int column) const {
    Index source[P::width];
    SHIFTLESS_UNROLL
    for (int lane = 0; lane < P::width; ++lane) {
      const Range own = shares_.sources[lane];
      source[lane] = own.begin + greater(lesser(step, own.size() - 1), 0);
    }
    const auto read = [&](Span<const double> values) SHIFTLESS_INLINED {
      return P::generate([&](int lane) SHIFTLESS_INLINED { return values[source[lane]]; });
    };
    const P sizes =
        P::generate([&](int lane) SHIFTLESS_INLINED { return 1.0 * shares_.sources[lane].size(); });
    const auto strength = [&](Span<const double> values) SHIFTLESS_INLINED {
      return P(step).if_below(sizes, read(values), 0);
    };

    // The charge goes with the last axis; beside dipoles, it goes with that axis's slope.
    const P charge = strength(strengths_.charges);
    P x[3];
    P power[3] = {1, 1, dipoles ? P(1) : charge};
    [[maybe_unused]] P slope[3] = {0, 0, charge};
    [[maybe_unused]] P dipole[3];
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      x[axis] = frame_(axis, read(sources_.axis[axis]));
      if constexpr (dipoles)
        dipole[axis] = strength(strengths_.dipoles.column(axis, sources_.size())) * frame_.slope();
    }
    P* entry = row(0, 0) + column;
    const int table = (modes_.order + 1) * row_length;
    for (const P* end = entry + table; entry < end; entry += row_length) {
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        entry[axis * table] = power[axis];
        if constexpr (dipoles) {
          entry[(3 + axis) * table] = slope[axis];
          slope[axis] = slope[axis] * x[axis] + dipole[axis] * power[axis];
        }
        power[axis] = power[axis] * x[axis];
      }
    }
  }

  template <int used>
  KOKKOS_FORCEINLINE_FUNCTION void add_line(Line line) const {
    P of_value[used];
    [[maybe_unused]] P of_slope[used];
    SHIFTLESS_UNROLL
    for (int i = 0; i < used; ++i) {
      const P y = row(1, line.second)[i];
      const P z = row(2, line.third)[i];
      if constexpr (dipoles) {
        of_value[i] = y * row(5, line.third)[i] + z * row(4, line.second)[i];
        of_slope[i] = y * z;
      } else {
        of_value[i] = y * z;
      }
    }
    const P* powers = row(0, 0);
    [[maybe_unused]] const P* slopes = row(dipoles ? 3 : 0, 0);
    P* moments = leaves_.modes() + line.first;
    for (int degree = 0; degree < line.length; ++degree) {
      P sum = moments[degree];
      SHIFTLESS_UNROLL
      for (int i = 0; i < used; ++i) {
        sum += of_value[i] * powers[degree * row_length + i];
        if constexpr (dipoles) sum += of_slope[i] * slopes[degree * row_length + i];
      }
      moments[degree] = sum;
    }
  }

  const ModeTables& modes_;
  const Siblings<Exec>& leaves_;
  const Points& sources_;
  const Strengths& strengths_;
  LaneShares<Exec> shares_;
  FrameCoordinates<P> frame_;
};

}  // namespace shiftless::detail
