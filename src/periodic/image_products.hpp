// Applies the lattice forms between all boxes of a periodic cell's grid.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// A team takes one strip of rows for one target box. Teams that run in succession share their
/// strips of the matrices, which would not fit in cache whole.
template <class Exec>
struct ImageProducts {
  using P = PackOf<Exec, double>;
  static constexpr int packs = Shape<Exec>::gpu ? 1 : 2;
  static constexpr int strip_rows = Shape<Exec>::team_size * packs * P::width;

  /// By offset, then strip, then column.
  Span<const double> matrices;
  /// For each mirror, padded to whole strips.
  Span<const double> signs;
  Kokkos::Array<int, 3> offsets{};
  int functions = 0, strips = 0;

  Span<const Box> boxes;
  Range level;
  Root root;
  /// Of the level's boxes in turn.
  Span<const double> moments;
  FamilyColumns forms;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int strip = team.league_rank() / level.size();
    const int target = level.begin + team.league_rank() % level.size();
    if (boxes[target].targets.size() == 0) return;
    const int rows = lesser(functions - strip * strip_rows, int{strip_rows});
    team_for<Exec>(team, divide_up(rows, packs * P::width), [&](int thread) {
      for (int source = level.begin; source < level.end; ++source) {
        if (boxes[source].sources.size() > 0) add(target, source, strip, thread * packs * P::width);
      }
    });
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void add(int target, int source, int strip, int row) const {
    int index = 0;
    int mirror = 0;
    SHIFTLESS_UNROLL
    for (int axis = 2; axis >= 0; --axis) {
      const int count = root.grid[axis];
      int offset = boxes[source].position[axis] - boxes[target].position[axis];
      if (root.period[axis] > 0) {
        offset = (offset + count) % count;
        if (2 * offset > count) offset -= count;
      }
      mirror = 2 * mirror + int{offset < 0};
      index = index * offsets[axis] + greater(offset, -offset);
    }
    const Span<const double> matrix =
        matrices.column(index * strips + strip, Index{strip_rows} * functions);
    const Span<const double> sign = signs.column(mirror, Index{strips} * strip_rows);
    const Span<const double> of_source = moments.column(source - level.begin, forms.stride);
    P sums[packs];
    SHIFTLESS_UNROLL
    for (int p = 0; p < packs; ++p) sums[p] = 0;
    for (int j = 0; j < functions; ++j) {
      const P moment = of_source[j] * sign[j];
      SHIFTLESS_UNROLL
      for (int p = 0; p < packs; ++p)
        sums[p] += P::load(&matrix[j * strip_rows + row + p * P::width]) * moment;
    }
    SHIFTLESS_UNROLL
    for (int p = 0; p < packs; ++p) {
      const int first = strip * strip_rows + row + p * P::width;
      double* form = forms.of_box(boxes, target).part(first, P::width).data();
      (P::load(form) + sums[p] * P::load(&sign[first])).store(form);
    }
  }
};

}  // namespace shiftless::detail
