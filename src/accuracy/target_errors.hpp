// The estimated error at each target, from what the boxes above it receive.
#pragma once

#include "accuracy/level_errors.hpp"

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
  Kokkos::Array<double, 3> root_side;
  Magnitudes magnitudes;
  /// One over the greatest result.
  PerOutput inverse;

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
      for (int axis = 0; axis < 3; ++axis) {
        center_[axis] = own.center[axis];
        inverse_side_[axis] = 1 / std::ldexp(all.root_side[axis], -own.level);
      }
    }

    /// Squared.
    KOKKOS_FORCEINLINE_FUNCTION PerOutput at(int target) const {
      PerOutput sum{potential_.everywhere + near.potential, gradient_.everywhere + near.gradient};
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        const double x = center_[axis].to(all_.targets.axis[axis][target]) * inverse_side_[axis];
        const double lower = falling_off(0.5 + x);
        const double upper = falling_off(0.5 - x);
        sum.potential +=
            potential_.at_faces[axis][0] * lower + potential_.at_faces[axis][1] * upper;
        sum.gradient += gradient_.at_faces[axis][0] * lower + gradient_.at_faces[axis][1] * upper;
      }
      return sum;
    }

    /// The parts of each target's squared error that come from faint levels, and from near pairs.
    PerOutput faint, near;

   private:
    /// The share of a face's squared error that is left this many sides from it.
    KOKKOS_FORCEINLINE_FUNCTION static double falling_off(double distance) {
      const double two = (1 - distance) * (1 - distance);
      return (two * two) * (two * two);
    }

    /// Whatever overflows counts as huge, and stays a number.
    KOKKOS_FORCEINLINE_FUNCTION static double squared(double x) {
      return x < 1e100 ? x * x : 1e200;
    }

    KOKKOS_FORCEINLINE_FUNCTION PerOutput in_result(const PerOutput& error, double length) const {
      const double strength = all_.magnitudes.at(length);
      return {squared(error.potential * strength * all_.inverse.potential),
              squared(error.gradient * strength / length * all_.inverse.gradient)};
    }

    KOKKOS_FORCEINLINE_FUNCTION void add(const Exposure& exposure, const LevelError& level,
                                         const double (&corner)[3], double side) {
      const PerOutput far = in_result(level.far, level.length);
      const PerOutput of_pair = in_result(level.near, level.length);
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
      if (level.is_faint) faint.join({far.potential * everywhere, far.gradient * everywhere});
    }

    const TargetErrors& all_;
    LeafError potential_, gradient_;
    DoubleDouble center_[3];
    double inverse_side_[3];
  };
};

}  // namespace shiftless::detail
