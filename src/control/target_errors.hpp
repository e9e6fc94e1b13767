// The estimated error at each target, from what the boxes above it receive.
#pragma once

#include "control/level_errors.hpp"
#include "shiftless/detail/support/read_pack.hpp"

namespace shiftless::detail {

/// The squared strengths of a box's partners, each weighted by the error that it causes.
struct Exposure {
  /// Low ranks err all over a box. Low degrees err at the faces that the nearest partners look at:
  /// the lower and the upper one along each axis.
  double bulk, faces[3][2];
  double near;
};

/// Squared errors within one leaf, in units of the greatest result.
struct LeafError {
  double everywhere = 0;
  double at_faces[3][2]{};
};

/// Where the targets of one charge vector are likely to be wrong.
struct TargetErrors {
  Span<const Box> boxes;
  Span<const Exposure> exposures;
  Span<const LevelError> levels;
  Points targets;
  Magnitudes magnitudes;
  FieldParts parts;
  /// Of the targets' `Pieces`.
  Index slots;
  /// The unit is the greatest result, or this least one.
  const PerOutput* greatest;
  PerOutput least_unit{{DBL_MIN, DBL_MIN, DBL_MIN}};

  KOKKOS_FORCEINLINE_FUNCTION double unit(int output) const {
    return greater((*greatest)[output], least_unit[output]);
  }

  /// The errors of a leaf's targets.
  class InLeaf {
   public:
    KOKKOS_INLINE_FUNCTION InLeaf(const TargetErrors& all, int leaf) : all_(all) {
      for_each_output([&](int i) SHIFTLESS_INLINED { per_unit[i] = 1 / all.unit(i); });
      const Box& own = all.boxes[leaf];
      // The leaf's lower corner and side, in sides of the box at hand.
      double corner[3]{};
      double side = 1;
      for (int index = leaf; index >= 0; index = all.boxes[index].parent) {
        const Box& box = all.boxes[index];
        add(all.exposures[index], all.levels[box.level], corner, side);
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis)
          corner[axis] = (corner[axis] + (box.position[axis] & 1)) / 2;
        side /= 2;
      }
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) center_[axis] = own.center[axis];
      inverse_side_ = 1 / all.levels[own.level].length;
    }

    /// The sum of the squares over some of its targets, a pack at a time.
    template <class P>
    KOKKOS_FORCEINLINE_FUNCTION PerOutput over(Range targets) const {
      const P lanes = P::generate([](int lane) { return 1.0 * lane; });
      const Range readable{targets.begin, static_cast<int>(all_.targets.size())};
      P at_faces[max_outputs] = {0, 0, 0};
      for (int pack = 0; pack * P::width < targets.size(); ++pack) {
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis) {
          const P given = read_pack<P>(all_.targets.axis[axis], readable, pack, 1);
          const P x = (given - center_[axis].high - center_[axis].low) * inverse_side_;
          // Lanes past the end count as a whole side from either face.
          const P left = targets.size() - pack * P::width;
          const P lower = falling_off(lanes.if_below(left, 0.5 + x, 1));
          const P upper = falling_off(lanes.if_below(left, 0.5 - x, 1));
          for_each_output([&](int i) SHIFTLESS_INLINED {
            at_faces[i] +=
                errors_[i].at_faces[axis][0] * lower + errors_[i].at_faces[axis][1] * upper;
          });
        }
      }
      PerOutput sums;
      for_each_output([&](int i) SHIFTLESS_INLINED {
        sums[i] = (errors_[i].everywhere + near[i]) * targets.size() + at_faces[i].sum();
      });
      return sums;
    }

    /// The parts of each target's squared error that come from decayed levels, and from near pairs.
    PerOutput decayed, near;
    PerOutput per_unit;

   private:
    template <class Visit>
    KOKKOS_FORCEINLINE_FUNCTION void for_each_output(const Visit& visit) const {
      visit(0);
      visit(1);
      if (all_.parts.outputs() > 2) visit(2);
    }

    /// The share of a face's squared error that is left this many sides from it.
    template <class T>
    KOKKOS_FORCEINLINE_FUNCTION static T falling_off(const T& distance) {
      const T two = (1 - distance) * (1 - distance);
      return (two * two) * (two * two);
    }

    /// Whatever overflows counts as huge, and stays a number.
    KOKKOS_FORCEINLINE_FUNCTION static double squared(double x) {
      return x < 1e100 ? x * x : 1e200;
    }

    KOKKOS_FORCEINLINE_FUNCTION void add(const Exposure& exposure, const LevelError& level,
                                         const double (&corner)[3], double side) {
      if (exposure.bulk == 0 && exposure.near == 0) return;
      const double strength = all_.magnitudes.at(level.length);
      const double per_length = 1 / level.length;
      const auto in_result = [&](const ValueAndSlope& error) SHIFTLESS_INLINED {
        const double value = error.value * strength;
        const double slope = error.slope * strength * per_length;
        // One more derivative of a polynomial costs about a digit.
        PerOutput of{value, slope, 10 * slope * per_length};
        // The velocity has the gradient times an arm of a few sides, and both are over 8 pi.
        if (all_.parts.quantity == Quantity::flow)
          of = {0.05 * slope, 0.04 * (value + slope * level.length)};
        for_each_output([&](int i) SHIFTLESS_INLINED { of[i] = squared(of[i] * per_unit[i]); });
        return of;
      };
      const PerOutput far = in_result(level.far);
      const PerOutput of_pair = in_result(level.near);
      double everywhere = exposure.bulk;
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        SHIFTLESS_UNROLL
        for (int upper = 0; upper < 2; ++upper) {
          const double face = exposure.faces[axis][upper];
          const double gap = upper == 1 ? 1 - corner[axis] - side : corner[axis];
          const double least = falling_off(gap + side);
          const double rise = falling_off(gap) - least;
          // A larger box's error falls off more slowly across the leaf than the leaf's own.
          everywhere += face * (least + rise * (1 - side) / 2);
          for_each_output([&](int i) SHIFTLESS_INLINED {
            errors_[i].at_faces[axis][upper] += far[i] * face * rise * side;
          });
        }
      }
      for_each_output([&](int i) SHIFTLESS_INLINED {
        errors_[i].everywhere += far[i] * everywhere;
        near[i] += of_pair[i] * exposure.near;
        if (level.is_decayed) decayed[i] += far[i] * everywhere;
      });
    }

    const TargetErrors& all_;
    LeafError errors_[max_outputs];
    DoubleDouble center_[3];
    double inverse_side_;
  };
};

}  // namespace shiftless::detail
