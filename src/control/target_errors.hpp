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
  /// One over the greatest result.
  PerOutput inverse;
  Gauge gauge;

  /// The errors of a leaf's targets: of the potential, and of the gradient.
  class InLeaf {
   public:
    KOKKOS_INLINE_FUNCTION InLeaf(const TargetErrors& all, int leaf) : all_(all) {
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
      PerOutput sum{(potential_.everywhere + near.potential) * targets.size(),
                    (gradient_.everywhere + near.gradient) * targets.size()};
      const P lanes = P::generate([](int lane) { return 1.0 * lane; });
      const Range readable{targets.begin, static_cast<int>(all_.targets.size())};
      P potential = 0;
      P gradient = 0;
      for (int pack = 0; pack * P::width < targets.size(); ++pack) {
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis) {
          const P given = read_pack<P>(all_.targets.axis[axis], readable, pack, 1);
          const P x = (given - center_[axis].high - center_[axis].low) * inverse_side_;
          // Lanes past the end count as a whole side from either face.
          const P left = targets.size() - pack * P::width;
          const P lower = falling_off(lanes.if_below(left, 0.5 + x, 1));
          const P upper = falling_off(lanes.if_below(left, 0.5 - x, 1));
          potential += potential_.at_faces[axis][0] * lower + potential_.at_faces[axis][1] * upper;
          gradient += gradient_.at_faces[axis][0] * lower + gradient_.at_faces[axis][1] * upper;
        }
      }
      sum.join({potential.sum(), gradient.sum()});
      return sum;
    }

    /// The parts of each target's squared error that come from decayed levels, and from near pairs.
    PerOutput decayed, near;

   private:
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
      const auto in_result = [&](const PerOutput& error) -> PerOutput {
        PerOutput of{error.potential * strength, error.gradient * strength * per_length};
        // One more derivative of a polynomial costs about a digit.
        if (all_.gauge.quantity == Quantity::hessian) of = {0, 10 * of.gradient * per_length};
        // The velocity has the gradient times an arm of a few sides, and both are over 8 pi.
        if (all_.gauge.quantity == Quantity::flow)
          of = {0.05 * of.gradient, 0.04 * (of.potential + of.gradient * level.length)};
        return {squared(of.potential * all_.inverse.potential),
                squared(of.gradient * all_.inverse.gradient)};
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
          potential_.at_faces[axis][upper] += far.potential * face * rise * side;
          gradient_.at_faces[axis][upper] += far.gradient * face * rise * side;
        }
      }
      potential_.everywhere += far.potential * everywhere;
      gradient_.everywhere += far.gradient * everywhere;
      near.join({of_pair.potential * exposure.near, of_pair.gradient * exposure.near});
      if (level.is_decayed) decayed.join({far.potential * everywhere, far.gradient * everywhere});
    }

    const TargetErrors& all_;
    LeafError potential_, gradient_;
    DoubleDouble center_[3];
    double inverse_side_;
  };
};

}  // namespace shiftless::detail
