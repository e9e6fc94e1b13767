// The far field at each target: its leaf's form, applied to the frame's basis at its place.
#pragma once

#include "far/leaves.hpp"

namespace shiftless::detail {

template <class Exec, bool gradient, int fixed_order = 0>
struct LeafForms {
  using P = PackOf<Exec, double>;
  /// Packs that a thread takes at once, so that it loads each coefficient once for all.
  static constexpr int packs = Shape<Exec>::gpu ? 1 : 2;
  static constexpr int stride = Shape<Exec>::team_size * packs;

  Leaves leaves;
  Points targets;
  Span<Field> fields;

  void launch(const Exec& exec) const {
    for_each_team("shiftless::evaluate_far", exec, leaves.range.size(),
                  scratch_bytes<P>(table_size()), *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int index = leaves.range.begin + team.league_rank();
    const Box& box = leaves.boxes[index];
    if (box.children.size() > 0) return;
    P* table = take_scratch<Exec, P>(team, table_size()) + team.team_rank() * packs;
    const FrameCoordinates frame(box, leaves.bands, leaves.root_side);
    const double* form = leaves.in_frames.column(index, leaves.modes.size).data();
    const Range all = box.targets;
    team_for<Exec>(team, divide_up(all.size(), packs * P::width), [&](int group) {
      const int first = all.begin + group * packs * P::width;
      evaluate(frame, form, {first, first + lesser(all.end - first, packs * P::width)}, table);
    });
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION int table_size() const {
    return 2 * (leaves.modes.order + 1) * stride;
  }

  KOKKOS_FORCEINLINE_FUNCTION void evaluate(const FrameCoordinates& frame, const double* form,
                                            Range part, P* table) const {
    constexpr bool fixed = fixed_order > 0;
    const int order = fixed ? fixed_order : leaves.modes.order;
    const auto coordinate = [&](int axis, int pack) {
      return frame(axis, read_pack<P>(targets.axis[axis], part, pack, 1));
    };
    P y[packs];
    Chebyshev<P> along_z[packs];
    FieldOf<P> sums[packs];
    SHIFTLESS_UNROLL
    for (int pack = 0; pack < packs; ++pack) {
      Chebyshev<P> along_x(coordinate(0, pack));
      for (int i = 0; i <= order; ++i, along_x.next()) {
        table[2 * i * stride + pack] = along_x.value;
        table[(2 * i + 1) * stride + pack] = along_x.slope;
      }
      y[pack] = coordinate(1, pack);
      along_z[pack] = Chebyshev<P>(coordinate(2, pack));
    }

    repeat<fixed>(
        fixed || leaves.modes.dimension == 3 ? order + 1 : 1, [&](int k) SHIFTLESS_INLINED {
          Chebyshev<P> along_y[packs];
          FieldOf<P> plane[packs];
          SHIFTLESS_UNROLL
          for (int pack = 0; pack < packs; ++pack) along_y[pack] = Chebyshev<P>(y[pack]);
          repeat<fixed>(order + 1 - k, [&](int j) SHIFTLESS_INLINED {
            FieldOf<P> line[packs];
            repeat<fixed>(order + 1 - j - k, [&](int i) SHIFTLESS_INLINED {
              const P coefficient = *form++;
              SHIFTLESS_UNROLL
              for (int pack = 0; pack < packs; ++pack) {
                line[pack].potential += coefficient * table[2 * i * stride + pack];
                line[pack].gradient[0] += coefficient * table[(2 * i + 1) * stride + pack];
              }
            });
            SHIFTLESS_UNROLL
            for (int pack = 0; pack < packs; ++pack)
              add_term<1>(plane[pack], line[pack], along_y[pack]);
          });
          SHIFTLESS_UNROLL
          for (int pack = 0; pack < packs; ++pack)
            add_term<2>(sums[pack], plane[pack], along_z[pack]);
        });

    SHIFTLESS_UNROLL
    for (int i = 0; i < packs * P::width; ++i) {
      if (i >= part.size()) continue;
      const FieldOf<P>& sum = sums[i / P::width];
      Field& field = fields[part.begin + i];
      field.potential += sum.potential[i % P::width];
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < (gradient ? 3 : 0); ++axis) {
        field.gradient[axis] += sum.gradient[axis][i % P::width] * frame.slope(axis);
      }
    }
  }

  /// Adds a function of the axes before `axis` times the next polynomial along it.
  template <int axis>
  KOKKOS_FORCEINLINE_FUNCTION static void add_term(FieldOf<P>& sum, const FieldOf<P>& term,
                                                   Chebyshev<P>& t) {
    sum.potential += term.potential * t.value;
    SHIFTLESS_UNROLL
    for (int before = 0; before < axis; ++before)
      sum.gradient[before] += term.gradient[before] * t.value;
    sum.gradient[axis] += term.potential * t.slope;
    t.next();
  }
};

}  // namespace shiftless::detail
