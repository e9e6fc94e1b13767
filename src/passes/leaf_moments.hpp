// The moments of each leaf: the sum of its sources' charges times the frame's basis at their
// places.
#pragma once

#include "passes/leaves.hpp"

namespace shiftless::detail {

template <class Exec, bool dipoles, int fixed_order = 0>
struct LeafMoments {
  using P = PackOf<Exec, double>;
  /// Each chunk ends in a sum over the lanes for each mode. Leaves of a low order hold few points.
  static constexpr int chunk = (dipoles ? 16 : 32) * (P::width == 8 && fixed_order == 0 ? 2 : 1);
  static constexpr int packs = chunk / P::width;
  static constexpr int tables = dipoles ? 6 : 3;
  /// Threads of a GPU read different rows at once, which an odd stride puts in different banks.
  static constexpr int row_length = packs + int{Shape<Exec>::gpu};

  Leaves leaves;
  Points sources;
  Strengths strengths;

  void launch(const Exec& exec) const {
    for_each_team("shiftless::aggregate::leaves", exec, leaves.range.size(),
                  scratch_bytes<P>(table_size()), *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int index = leaves.range.begin + team.league_rank();
    const Box& box = leaves.boxes[index];
    if (box.children.size() > 0) return;
    const Span<double> moments = leaves.in_frames.column(index, leaves.modes.size);
    P* table = take_scratch<Exec, P>(team, table_size());
    team_for<Exec>(team, leaves.modes.size, [&](int i) { moments[i] = 0; });
    const FrameCoordinates frame(box, leaves.bands, leaves.root_side);

    for (int first = box.sources.begin; first < box.sources.end; first += chunk) {
      const Range part{first, first + lesser(box.sources.end - first, int{chunk})};
      // Most leaves end in a short chunk.
      if (!Shape<Exec>::gpu && packs > 2 && part.size() <= chunk / 4) {
        add_chunk<greater(packs / 4, 1)>(team, frame, part, table, moments);
      } else if (!Shape<Exec>::gpu && part.size() <= chunk / 2) {
        add_chunk<packs / 2>(team, frame, part, table, moments);
      } else if (!Shape<Exec>::gpu && packs > 4 && part.size() <= 3 * chunk / 4) {
        add_chunk<3 * packs / 4>(team, frame, part, table, moments);
      } else {
        add_chunk<packs>(team, frame, part, table, moments);
      }
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION int order() const {
    return fixed_order > 0 ? fixed_order : leaves.modes.order;
  }

  KOKKOS_FORCEINLINE_FUNCTION int table_size() const { return tables * (order() + 1) * row_length; }

  /// Tables 0 to 2 hold the powers along each axis; 3 to 5, their slopes times the dipole.
  KOKKOS_FORCEINLINE_FUNCTION P* row(P* table, int which, int degree) const {
    return table + (which * (order() + 1) + degree) * row_length;
  }

  template <int used>
  KOKKOS_FORCEINLINE_FUNCTION void add_chunk(const Team<Exec>& team, const FrameCoordinates& frame,
                                             Range part, P* table, Span<double> moments) const {
    constexpr bool unrolled = fixed_order > 0 && used == packs;
    barrier<Exec>(team);
    team_for<Exec>(team, used, [&](int pack) {
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        const P x = frame(axis, read_pack<P>(sources.axis[axis], part, pack, 1));
        // The charge goes with the last axis; beside dipoles, it goes with that axis's slope.
        const P charge = axis == 2 ? read_pack<P>(strengths.charges, part, pack, 0) : P(0);
        P power = axis == 2 && !dipoles ? charge : P(1);
        [[maybe_unused]] P slope = charge;
        [[maybe_unused]] P dipole = 0;
        if constexpr (dipoles) {
          dipole = read_pack<P>(strengths.dipoles.column(axis, sources.size()), part, pack, 0) *
                   frame.slope(axis);
        }
        for (int degree = 0; degree <= order(); ++degree) {
          row(table, axis, degree)[pack] = power;
          if constexpr (dipoles) {
            row(table, 3 + axis, degree)[pack] = slope;
            slope = slope * x + dipole * power;
          }
          power = power * x;
        }
      }
    });
    barrier<Exec>(team);
    const auto add_line = [&](const Line line) SHIFTLESS_INLINED {
      P of_value[used];
      [[maybe_unused]] P of_slope[used];
      SHIFTLESS_UNROLL
      for (int pack = 0; pack < used; ++pack) {
        const P y = row(table, 1, line.second)[pack];
        const P z = row(table, 2, line.third)[pack];
        if constexpr (dipoles) {
          of_value[pack] =
              y * row(table, 5, line.third)[pack] + z * row(table, 4, line.second)[pack];
          of_slope[pack] = y * z;
        } else {
          of_value[pack] = y * z;
        }
      }
      const auto mode = [&](int i) SHIFTLESS_INLINED {
        P sums[2] = {0, 0};
        SHIFTLESS_UNROLL
        for (int pack = 0; pack < used; ++pack) {
          sums[pack % 2] += of_value[pack] * row(table, 0, i)[pack];
          if constexpr (dipoles) sums[pack % 2] += of_slope[pack] * row(table, 3, i)[pack];
        }
        return sums[0] + sums[1];
      };
      double* entries = &moments[line.first];
      const int in_fours = P::width < 4 ? 0 : line.length / 4 * 4;
      if constexpr (P::width >= 4) {
        repeat<unrolled>(in_fours / 4, [&](int four) SHIFTLESS_INLINED {
          const int i = 4 * four;
          double sums[4];
          P::sum_each(mode(i), mode(i + 1), mode(i + 2), mode(i + 3), sums);
          using Four = Pack<double, lesser(P::width, 4)>;
          (Four::load(entries + i) + Four::load(sums)).store(entries + i);
        });
      }
      repeat<unrolled>(line.length - in_fours, [&](int i) SHIFTLESS_INLINED {
        entries[in_fours + i] += mode(in_fours + i).sum();
      });
    };
    if constexpr (unrolled) {
      int first = 0;
      repeat<true>(fixed_order + 1, [&](int k) SHIFTLESS_INLINED {
        repeat<true>(fixed_order + 1 - k, [&](int j) SHIFTLESS_INLINED {
          add_line({first, fixed_order + 1 - j - k, j, k});
          first += fixed_order + 1 - j - k;
        });
      });
    } else {
      team_for<Exec>(team, static_cast<int>(leaves.modes.lines.size()),
                     [&](int i) { add_line(leaves.modes.lines[i]); });
    }
  }
};

}  // namespace shiftless::detail
