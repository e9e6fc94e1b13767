// The matrix M, which takes moments from one basis to another, and its transpose, which takes a
// form back. It is one small triangular matrix for each axis.
#pragma once

#include "passes/siblings.hpp"

namespace shiftless::detail {

enum class Direction { moments_up, forms_down };

template <class Exec, Direction direction>
class ChangeBasis {
  using P = PackOf<Exec, double>;

 public:
  /// Between the powers of the boxes' frame and their own modes.
  KOKKOS_FORCEINLINE_FUNCTION static void with_frame(const Team<Exec>& team,
                                                     const FamilyLaunch& launch,
                                                     const Siblings<Exec>& siblings) {
    const int places = 1 << launch.bands.levels_below_frame(siblings.level());
    const Index triangle = launch.modes.triangle();
    apply(team, launch.modes, siblings,
          launch.modes.to_box.part((places - 1) * triangle, places * triangle), places);
  }

  /// Between the own modes of a band's first boxes and the powers of their parent's frame.
  KOKKOS_FORCEINLINE_FUNCTION static void with_frame_above(const Team<Exec>& team,
                                                           const FamilyLaunch& launch,
                                                           const Siblings<Exec>& siblings) {
    apply(team, launch.modes, siblings, launch.modes.to_frame_above, 1 << launch.bands.span);
  }

 private:
  /// There is a matrix for each of the places that a box can have along an axis.
  SHIFTLESS_OUT_OF_LINE static void apply(const Team<Exec>& team, const ModeTables& modes,
                                          const Siblings<Exec>& siblings,
                                          Span<const double> matrices, int places) {
    for (int axis = 0; axis < modes.dimension; ++axis) {
      const P* matrix = matrices_along(axis, modes.triangle(), siblings, matrices, places);
      team_for<Exec>(team, static_cast<int>(modes.lines.size()), [&](int index) SHIFTLESS_INLINED {
        const Line line = modes.lines[index];
        const int* mode = modes.along_axis.part(axis * modes.size + line.first, line.length).data();
        P kept[max_order + 1];
        from_degree<0>(matrix, mode, line.length, siblings.modes(), kept);
      });
      barrier<Exec>(team);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION static const P* matrices_along(int axis, int triangle,
                                                             const Siblings<Exec>& siblings,
                                                             Span<const double> matrices,
                                                             int places) {
    const auto place_of = [&](int lane) {
      return siblings.box(lane).position[axis] & (places - 1);
    };
    if constexpr (P::width == 1) {
      return reinterpret_cast<const P*>(matrices.column(place_of(0), triangle).data());
    } else {
      // Siblings have at most two places.
      const Span<const double> lower = matrices.column(place_of(0) & ~1, triangle);
      const Span<const double> upper = matrices.column((place_of(0) | 1) & (places - 1), triangle);
      const P half = P::generate([&](int lane) { return 1.0 * (place_of(lane) & 1); });
      P* packs = siblings.spare();
      for (int i = 0; i < triangle; ++i) packs[i] = half.if_below(0.5, lower[i], upper[i]);
      return packs;
    }
  }

  /// Unrolled for the longest line, so that a line stays in registers and has one branch that is
  /// hard to predict. `kept` holds the moments that were given, or the sums of the form.
  template <int i>
  KOKKOS_FORCEINLINE_FUNCTION static void from_degree(const P* matrix, const int* mode, int length,
                                                      P* values, P (&kept)[max_order + 1]) {
    const P* row = matrix + i * (i + 1) / 2;
    const P given = values[mode[i]];
    const auto below = std::make_integer_sequence<int, i>{};
    if constexpr (direction == Direction::moments_up) {
      kept[i] = given;
      if constexpr (i > 0) values[mode[i]] = dot(row, kept, below) + row[i] * given;
    } else {
      add_row(row, given, kept, below);
      kept[i] = row[i] * given;
    }
    if constexpr (i < max_order) {
      if (i + 1 < length) from_degree<i + 1>(matrix, mode, length, values, kept);
    }
    if constexpr (direction == Direction::forms_down) values[mode[i]] = kept[i];
  }

  template <int... j>
  KOKKOS_FORCEINLINE_FUNCTION static P dot(const P* row, const P* values,
                                           std::integer_sequence<int, j...> /*all*/) {
    return (... + (row[j] * values[j]));
  }

  template <int... j>
  KOKKOS_FORCEINLINE_FUNCTION static void add_row([[maybe_unused]] const P* row,
                                                  [[maybe_unused]] const P& factor,
                                                  [[maybe_unused]] P* sums,
                                                  std::integer_sequence<int, j...> /*all*/) {
    ((sums[j] += row[j] * factor), ...);
  }
};

}  // namespace shiftless::detail
