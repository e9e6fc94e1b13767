// A frame is the box in whose basis the moments of a band of levels are written. That basis is the
// powers of its coordinates, which are the cheapest to evaluate at points. A box's own basis is
// Chebyshev's, in which the kernel is best conditioned.
#pragma once

#include "operators/modes.hpp"
#include "shiftless/detail/geometry/box.hpp"
#include "support/buffer.hpp"

namespace shiftless::detail {

struct Bands {
  /// The level of the first frames; no box above it interacts.
  int top = 0;
  int span = 1;

  KOKKOS_FORCEINLINE_FUNCTION int levels_below_frame(int level) const {
    return (level - top) % span;
  }
  /// Whether a level's frames are others than those of the level above.
  KOKKOS_FORCEINLINE_FUNCTION bool change_at(int level) const {
    return level > top && levels_below_frame(level) == 0;
  }
};

/// The most levels that may share a frame. Going j levels below it extrapolates the top mode to
/// 2^(j+1) - 1 half-sides, which magnifies round-off.
inline int span_for(int order) {
  int span = 1;
  while (span < 6 && order * std::acosh((2 << span) - 1.0) < std::log(3e15)) ++span;
  return span;
}

/// The basis as kernels see it.
struct ModeTables {
  int dimension = 3, order = 0, size = 0;
  Span<const Line> lines;
  Span<const int> along_axis;
  /// From a frame's powers to the modes of the boxes within it, and from the modes of a band's
  /// first boxes to the powers of the frame above.
  Span<const double> to_box, to_frame_above;

  KOKKOS_FORCEINLINE_FUNCTION int triangle() const { return (order + 1) * (order + 2) / 2; }
};

/// From a point of a box to coordinates between -1 and 1 in its frame, with a box for each lane.
template <class P>
class FrameCoordinates {
 public:
  /// The boxes are of one level.
  template <class BoxOf>
  KOKKOS_FORCEINLINE_FUNCTION FrameCoordinates(const BoxOf& box_of, const Bands& bands,
                                               double root_side) {
    const int level = box_of(0).level;
    const int below = bands.levels_below_frame(level);
    const int last = (1 << below) - 1;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      high_[axis] = P::generate([&](int lane) { return box_of(lane).center[axis].high; });
      low_[axis] = P::generate([&](int lane) { return box_of(lane).center[axis].low; });
      const P place =
          P::generate([&](int lane) { return 1.0 * (box_of(lane).position[axis] & last); });
      shift_[axis] = (2 * place + 1) * (1.0 / (last + 1)) - 1;
    }
    scale_ = 2 / std::ldexp(root_side, below - level);
  }

  KOKKOS_FORCEINLINE_FUNCTION P operator()(int axis, const P& x) const {
    return ((x - high_[axis]) - low_[axis]) * scale_ + shift_[axis];
  }
  KOKKOS_FORCEINLINE_FUNCTION double slope() const { return scale_; }

 private:
  P high_[3], low_[3], shift_[3];
  double scale_;
};

template <class Exec>
class Frames {
 public:
  Frames(const Exec& exec, const Modes& modes, int span) : span_(span) {
    std::vector<double> to_box;
    std::vector<double> to_frame_above;
    const auto append = [](std::vector<double>& table, const std::vector<double>& rows) {
      table.insert(table.end(), rows.begin(), rows.end());
    };
    for (int boxes = 1; boxes <= 1 << span; boxes *= 2) {
      for (int position = 0; position < boxes; ++position) {
        const double center = (2.0 * position + 1) / boxes - 1;
        if (boxes < 1 << span) {
          append(to_box, chebyshev_in_powers(modes.order, boxes, -center * boxes));
        } else {
          append(to_frame_above, powers_in_chebyshev(modes.order, 1.0 / boxes, center));
        }
      }
    }
    tables_ = {modes.dimension,
               modes.order,
               modes.size(),
               lines_.upload(exec, modes.lines),
               along_axis_.upload(exec, modes.along_axis),
               to_box_.upload(exec, to_box),
               to_frame_above_.upload(exec, to_frame_above)};
  }

  [[nodiscard]] const ModeTables& tables() const { return tables_; }
  [[nodiscard]] int span() const { return span_; }

 private:
  int span_;
  ModeTables tables_;
  Buffer<Exec, Line> lines_{"shiftless::frames::lines"};
  Buffer<Exec, int> along_axis_{"shiftless::frames::along_axis"};
  Buffer<Exec, double> to_box_{"shiftless::frames::to_box"};
  Buffer<Exec, double> to_frame_above_{"shiftless::frames::to_frame_above"};
};

}  // namespace shiftless::detail
