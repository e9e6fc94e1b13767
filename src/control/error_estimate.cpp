#include "control/error_estimate.hpp"

#include "geometry/cousins.hpp"
#include "geometry/pieces.hpp"

namespace shiftless::detail {

/// In units of the greatest charge and of the greatest dipole.
struct SquareSources {
  Sources sources;
  double of_charge, of_dipole;

  KOKKOS_FORCEINLINE_FUNCTION SourceSquares operator()(Range some) const {
    SourceSquares squares;
    for (int k = 0; k < sources.width(); ++k) {
      const bool is_charge = k < sources.monopoles();
      const Span<const double> values = sources.column(k);
      double sum = 0;
      for (int i = some.begin; i < some.end; ++i)
        sum += square(values[i] * (is_charge ? of_charge : of_dipole));
      squares.join({is_charge ? sum : 0, is_charge ? 0 : sum});
    }
    return squares;
  }
};

namespace {

template <class Exec>
void sum_source_squares(const Exec& exec, const Tree<Exec>& tree, const Sources& sources,
                        Span<SourceSquares> of_pieces, Span<SourceSquares> squares) {
  const Magnitudes& greatest = *sources.magnitudes;
  const Span<const Box> boxes = tree.boxes();
  const SquareSources squares_of{sources, 1 / greater(greatest.charge, DBL_MIN),
                                 1 / greater(greatest.dipole, DBL_MIN)};
  for_each(
      "shiftless::estimate::pieces", exec, 0, of_pieces.size(), KOKKOS_LAMBDA(Index slot) {
        const int leaf = Pieces::leaf_of(slot, boxes, Role::source);
        if (leaf >= 0)
          of_pieces[slot] = squares_of(boxes[leaf].sources.within(Pieces::points_of(slot)));
      });
  for_each(
      "shiftless::estimate::leaves", exec, 0, boxes.size(), KOKKOS_LAMBDA(Index box) {
        if (!boxes[box].is_leaf()) return;
        const Range own = boxes[box].sources;
        SourceSquares sum;
        if (of_pieces.empty() || !Pieces::is_crowded(own)) {
          sum = squares_of(own);
        } else {
          Pieces::for_each_slot(own, [&](int slot) { sum.join(of_pieces[slot]); });
        }
        squares[box] = sum;
      });
  const auto add_children = KOKKOS_LAMBDA(Index box) {
    const Range children = boxes[box].children;
    SourceSquares sum;
    for (Index child = children.begin; child < children.end; ++child) sum.join(squares[child]);
    if (children.size() > 0) squares[box] = sum;
  };
  // One team takes the top levels, each of which is not worth a launch.
  constexpr int top_levels = 4;
  Kokkos::Array<Range, top_levels> top{};
  for (int level = tree.depth() - 1; level >= 0; --level) {
    const Range parents = tree.boxes_of(level);
    if (level < top_levels) {
      top[level] = parents;
    } else {
      for_each("shiftless::estimate::parents", exec, parents.begin, parents.end, add_children);
    }
  }
  for_each_team(
      "shiftless::estimate::parents", exec, 1, 0, KOKKOS_LAMBDA(const Team<Exec>& team) {
        SHIFTLESS_UNROLL
        for (int level = top_levels - 1; level >= 0; --level) {
          team_for<Exec>(team, top[level].size(),
                         [&](int i) { add_children(top[level].begin + i); });
          barrier<Exec>(team);
        }
      });
}

}  // namespace

/// Each box's squared strength as a partner, in its level's unit.
struct WeighPartners {
  Span<const Box> boxes;
  Span<const LevelError> levels;
  Span<const double> moment_squares;
  Span<const SourceSquares> source_squares;
  Magnitudes magnitudes;
  Span<PartnerStrength> strengths;

  KOKKOS_INLINE_FUNCTION void operator()(Index box) const {
    const LevelError& level = levels[boxes[box].level];
    const double unit = magnitudes.at(level.length);
    // A dipole half a side away acts like a charge a few times its size.
    const double near =
        square(magnitudes.charge / unit) * source_squares[box].charges +
        10 * square(magnitudes.dipole / level.length / unit) * source_squares[box].dipoles;
    // On a decayed level only the sources next to a face matter, and nothing behind cancels them.
    strengths[box] = {near, greater(moment_squares.empty() ? 0 : moment_squares[box],
                                    level.is_decayed || level.is_of_split ? near : 0)};
  }
};

/// Sums each box's exposure over its lists; a team takes one family. The weights are fitted to true
/// errors on the layouts of `unit_tests [hard]`.
template <class Exec>
struct SumExposures {
  Span<const Box> boxes;
  Span<const Partner> partners;
  Span<const int> family_parents;
  Span<const LevelError> levels;
  Span<const PartnerStrength> strengths;
  Span<Exposure> exposures;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int parent = family_parents[team.league_rank()];
    if (parent >= 0 && boxes[parent].targets.size() == 0) return;
    const auto cousins =
        CousinGrid::fill<Exec>(team, take_scratch<Exec, double>(team, CousinGrid::size), boxes,
                               partners, parent, [&](int box) { return strengths[box].far; });
    const Range members = boxes_of_family(boxes, parent);
    team_for<Exec>(team, members.size(), [&](int i) {
      exposures[members.begin + i] = exposure_of(members.begin + i, cousins);
    });
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION Exposure exposure_of(Index index, const CousinGrid& cousins) const {
    constexpr double in_bulk = 0.02, at_face = 4;
    const Box& box = boxes[index];
    const Span<const Partner> slots = partners.column(index, Slots::count);
    Exposure sum{};
    sum.bulk = in_bulk * cousins.far_sum(box);
    for (int slot = 0; slot < Slots::count; ++slot) sum.near += if_near(slots[slot]);
    sum.near = 0.1 * sum.near + 0.9 * if_near(slots[Slots::own]);
    if (levels[box.level].is_of_split) {
      for (int slot = 0; slot < Slots::count; ++slot)
        sum.bulk += slots[slot].relation() == Relation::none ? 0 : strengths[slots[slot].box()].far;
      return sum;
    }

    const bool is_decayed = levels[box.level].is_decayed;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      SHIFTLESS_UNROLL
      for (int upper = 0; upper < 2; ++upper) {
        const double facing = across_face(cousins, box, axis, 4 * upper - 2);
        sum.bulk += is_decayed ? facing : 0;
        sum.faces[axis][upper] = is_decayed ? 0 : at_face * facing;
      }
    }
    return sum;
  }

  // Free of branches, which no processor could predict.
  KOKKOS_FORCEINLINE_FUNCTION double if_near(Partner partner) const {
    return strengths[partner.box()].near * int{partner.relation() == Relation::near};
  }

  /// The nine nearest far partners on one side, the middle one counting most.
  KOKKOS_FORCEINLINE_FUNCTION static double across_face(const CousinGrid& cousins, const Box& box,
                                                        int axis, int step) {
    double sum = 0;
    SHIFTLESS_UNROLL
    for (int i = 0; i < 9; ++i) {
      const int a = i % 3 - 1;
      const int b = i / 3 - 1;
      const double closeness = i == 4 ? 1 : i % 2 == 1 ? 0.3 : 0.1;
      sum += closeness * cousins(box, axis == 0   ? Offset{step, a, b}
                                      : axis == 1 ? Offset{a, step, b}
                                                  : Offset{a, b, step});
    }
    return sum;
  }
};

template <class Exec>
void ErrorEstimate<Exec>::set_operators(const KernelShape& kernel, const Tree<Exec>& tree,
                                        const FarOperators<Exec>& operators,
                                        const PairPrecision& precision, const Split& split) {
  levels_.update(exec_, level_errors(kernel, tree, operators, precision, split));
}

template <class Exec>
TargetErrors ErrorEstimate<Exec>::of_targets(const Tree<Exec>& tree, const Sources& sources,
                                             Span<const double> moment_squares,
                                             const FieldParts& parts,
                                             const PerOutput* greatest_result) {
  const Index boxes = tree.boxes().size();
  const Magnitudes& magnitudes = *sources.magnitudes;
  sum_source_squares(exec_, tree, sources,
                     of_pieces_.resize(exec_, Pieces::slots_for(tree, Role::source)),
                     source_squares_.resize(exec_, boxes));
  for_each("shiftless::estimate::partners", exec_, 0, boxes,
           WeighPartners{tree.boxes(), levels_.span(), moment_squares, source_squares_.span(),
                         magnitudes, strengths_.resize(exec_, boxes)});
  for_each_team(
      "shiftless::estimate::exposures", exec_, tree.family_parents().size(),
      scratch_bytes<double>(CousinGrid::size),
      SumExposures<Exec>{tree.boxes(), tree.partners(), tree.family_parents(), levels_.span(),
                         strengths_.span(), exposures_.resize(exec_, boxes)});
  return {tree.boxes(),
          exposures_.span(),
          levels_.span(),
          tree.targets().points(),
          magnitudes,
          parts,
          Pieces::slots_for(tree, Role::target),
          greatest_result};
}

SHIFTLESS_COMPILE_CLASS(ErrorEstimate)

}  // namespace shiftless::detail
