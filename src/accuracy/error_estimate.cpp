#include "accuracy/error_estimate.hpp"

#include "tree/offsets.hpp"

namespace shiftless::detail {
namespace {

/// In units of the greatest charge and of the greatest dipole.
template <class Exec>
void sum_source_squares(const Exec& exec, const Tree<Exec>& tree, const Strengths& strengths,
                        const Magnitudes& greatest, Span<double> squares) {
  const Span<const Box> boxes = tree.boxes();
  const double of_charge = 1 / greater(greatest.charge, DBL_MIN);
  const double of_dipole = 1 / greater(greatest.dipole, DBL_MIN);
  const Index size = strengths.charges.size();
  for_each(
      "shiftless::estimate::leaves", exec, 0, boxes.size(), KOKKOS_LAMBDA(Index box) {
        if (boxes[box].children.size() > 0) return;
        double charges = 0;
        double dipoles = 0;
        for (Index i = boxes[box].sources.begin; i < boxes[box].sources.end; ++i) {
          charges += square(strengths.charges[i] * of_charge);
          for (Index at = i; at < strengths.dipoles.size(); at += size)
            dipoles += square(strengths.dipoles[at] * of_dipole);
        }
        squares[2 * box] = charges;
        squares[2 * box + 1] = dipoles;
      });
  for (int level = tree.depth() - 1; level >= 0; --level) {
    const Range parents = tree.boxes_of(level);
    for_each(
        "shiftless::estimate::parents", exec, 2 * Index{parents.begin}, 2 * Index{parents.end},
        KOKKOS_LAMBDA(Index i) {
          const Range children = boxes[i / 2].children;
          if (children.size() > 0) squares[i] = 0;
          for (Index child = children.begin; child < children.end; ++child)
            squares[i] += squares[2 * child + i % 2];
        });
  }
}

}  // namespace

/// Sums each box's exposure over its lists. The weights are fitted to true errors on hard layouts.
struct SumExposures {
  Span<const Box> boxes;
  Span<const Partner> partners;
  Span<const LevelError> levels;
  Span<const double> moment_squares, source_squares;
  Magnitudes magnitudes;
  /// The boxes that also meet through a cell's images.
  Range grid;
  Span<Exposure> exposures;

  KOKKOS_INLINE_FUNCTION void operator()(Index index) const {
    const Box& box = boxes[index];
    const LevelError& level = levels[box.level];
    const double unit = magnitudes.at(level.length);
    // A dipole half a side away acts like a charge a few times its size.
    const double of_charges = square(magnitudes.charge / unit);
    const double of_dipoles = 10 * square(magnitudes.dipole / level.length / unit);
    const auto of_sources = [&](Index source) {
      return of_charges * source_squares[2 * source] + of_dipoles * source_squares[2 * source + 1];
    };
    Exposure sum{};
    for (int slot = 0; slot < (box.targets.size() > 0 ? Slots::count : 0); ++slot) {
      const Partner partner = partners[index * Slots::count + slot];
      if (partner.relation() != Relation::near && partner.relation() != Relation::far) continue;
      const Offset offset{Slots::offset(box, slot, 0), Slots::offset(box, slot, 1),
                          Slots::offset(box, slot, 2)};
      if (partner.relation() == Relation::near) {
        sum.near += of_sources(partner.box()) * (offset.squared() == 0 ? 1 : 0.1);
      } else if (level.is_faint) {
        // Only the sources next to a face matter, and nothing behind them cancels their field.
        sum.bulk += greater(moment_squares[partner.box()], of_sources(partner.box())) *
                    greater(closeness(offset), 0.02);
      } else {
        add_far(offset, moment_squares[partner.box()], sum);
      }
    }
    if (index >= grid.begin && index < grid.end) add_images(level, sum);
    exposures[index] = sum;
  }

 private:
  static constexpr double in_bulk = 0.02, at_face = 4;

  KOKKOS_FORCEINLINE_FUNCTION static double closeness(Offset offset) {
    const int squared = offset.squared();
    return squared == 4 ? 1 : squared == 5 ? 0.3 : squared == 6 ? 0.1 : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION static void add_far(Offset offset, double strength, Exposure& sum) {
    sum.bulk += in_bulk * strength;
    if (closeness(offset) == 0) return;
    const int steps[3] = {offset.x, offset.y, offset.z};
    const double weight = at_face * closeness(offset) * strength;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      sum.faces[axis][0] += steps[axis] == -2 ? weight : 0;
      sum.faces[axis][1] += steps[axis] == 2 ? weight : 0;
    }
  }

  /// As if the grid's mean box stood at every far offset.
  KOKKOS_FORCEINLINE_FUNCTION void add_images(const LevelError& level, Exposure& sum) const {
    double mean = 0;
    for (int box = grid.begin; box < grid.end; ++box) mean += moment_squares[box] / grid.size();
    sum.bulk += mean * (level.is_faint ? 18 : 189 * in_bulk + 2 * at_face);
  }
};

template <class Exec>
void ErrorEstimate<Exec>::set_operators(const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                                        const PairPrecision& precision) {
  levels_.upload(exec_, level_errors(kernel_, tree, operators, precision));
}

template <class Exec>
void ErrorEstimate<Exec>::clear(const Tree<Exec>& tree, int vectors) {
  fill(exec_, moment_squares_.resize(exec_, tree.boxes().size() * vectors), 0.0);
}

template <class Exec>
void ErrorEstimate<Exec>::measure(const Tree<Exec>& tree, const Moments& moments, int vector) {
  const Span<const Box> boxes = tree.boxes();
  const Span<const LevelError> levels = levels_.span();
  const Span<double> squares = moment_squares_.span().column(vector, boxes.size());
  const Compressed of = moments.compressed;
  for_each(
      "shiftless::estimate::moments", exec_, 0, boxes.size(), KOKKOS_LAMBDA(Index box) {
        const Span<const double> inverse_norms = levels[boxes[box].level].inverse_norms;
        double sum = 0;
        for (Index i = 0, at = box * of.stride; i < inverse_norms.size(); ++i, ++at)
          sum +=
              square((of.in_float.empty() ? of.in_double[at] : of.in_float[at]) * inverse_norms[i]);
        squares[box] = sum / static_cast<double>(greater<Index>(inverse_norms.size(), 1));
      });
}

template <class Exec>
TargetErrors ErrorEstimate<Exec>::of_targets(const Tree<Exec>& tree, const StrengthColumns& sources,
                                             int vector, PerOutput inverse) {
  const Index boxes = tree.boxes().size();
  const Root& root = tree.root();
  const Magnitudes& magnitudes = sources.magnitudes[vector];
  sum_source_squares(exec_, tree, sources.of(vector), magnitudes,
                     source_squares_.resize(exec_, 2 * boxes));
  for_each("shiftless::estimate::exposures", exec_, 0, boxes,
           SumExposures{
               tree.boxes(), tree.partners(), levels_.span(),
               moment_squares_.span().column(vector, boxes), source_squares_.span(), magnitudes,
               root.periodic() && root.grid_level <= tree.depth() ? tree.boxes_of(root.grid_level)
                                                                  : Range{},
               exposures_.resize(exec_, boxes)});
  return {tree.boxes(),
          exposures_.span(),
          levels_.span(),
          tree.targets().points(),
          {{root.side[0], root.side[1], root.side[2]}},
          magnitudes,
          inverse};
}

#define SHIFTLESS_COMPILE(Exec) template class ErrorEstimate<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
