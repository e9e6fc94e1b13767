// The matrix M, which takes moments from one box's basis to another's, and its transpose, which
// takes a form back. It is one small triangular matrix for each axis. A pack holds several boxes.
#pragma once

#include "operators/frames.hpp"

namespace shiftless::detail {

enum class Direction { moments_up, forms_down };

template <class Exec, Direction direction>
class ChangeBasis {
  using P = PackOf<Exec, double>;
  static constexpr bool up = direction == Direction::moments_up;

 public:
  /// Between frames and the boxes' own bases, which `own` holds by parity class from box
  /// `range.begin` on. Moments overwrite `own`; forms are added to `in_frames`.
  static void with_own_basis(const Exec& exec, const ModeTables& modes, Span<const Box> boxes,
                             Range range, int levels_below, Span<double> in_frames,
                             Span<double> own) {
    const int places = 1 << levels_below;
    const Index triangle = modes.triangle();
    ChangeBasis{
        modes,  boxes,     range, modes.to_box.part((places - 1) * triangle, places * triangle),
        places, in_frames, own}
        .launch("shiftless::frame_to_box", exec);
  }

  /// In place, between frames and the frames one band above them.
  static void with_frame_above(const Exec& exec, const ModeTables& modes, Span<const Box> boxes,
                               Range range, int span, Span<double> in_frames) {
    ChangeBasis{modes, boxes, range, modes.to_frame_above, 1 << span, in_frames, {}}.launch(
        "shiftless::frame_to_frame", exec);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int size = modes.size;
    P* work = take_scratch<Exec, P>(team, size);
    [[maybe_unused]] P* gathered =
        P::width > 1 ? take_scratch<Exec, P>(team, modes.triangle()) : nullptr;
    const int first = range.begin + team.league_rank() * P::width;
    const int count = lesser(range.end - first, int{P::width});
    double* in_frame[P::width];
    double* in_own[P::width];
    for (int lane = 0; lane < P::width; ++lane) {
      const int box = first + lesser(lane, count - 1);
      in_frame[lane] = in_frames.column(box, size).data();
      in_own[lane] = own.empty() ? nullptr : own.column(box - range.begin, size).data();
    }

    team_for<Exec>(team, size, [&](int mode) {
      work[mode] = up || own.empty()
                       ? P::generate([&](int lane) { return in_frame[lane][mode]; })
                       : P::generate([&](int lane) { return in_own[lane][modes.by_parity[mode]]; });
    });
    for (int axis = 0; axis < modes.dimension; ++axis) {
      const double* matrix[P::width];
      for (int lane = 0; lane < P::width; ++lane) {
        const int place = boxes[first + lesser(lane, count - 1)].position[axis] % places;
        matrix[lane] = matrices.column(place, modes.triangle()).data();
      }
      barrier<Exec>(team);
      if constexpr (P::width > 1) {
        for (int i = 0; i < modes.triangle(); ++i) {
          gathered[i] = P::generate([&](int lane) { return matrix[lane][i]; });
        }
        apply(team, axis, gathered, work);
      } else {
        apply(team, axis, matrix[0], work);
      }
    }
    barrier<Exec>(team);
    for (int lane = 0; lane < count; ++lane) {
      const double* from = reinterpret_cast<const double*>(work) + lane;
      if (own.empty()) {
        team_for<Exec>(team, size, [&](int i) { in_frame[lane][i] = from[i * P::width]; });
      } else if (up) {
        team_for<Exec>(team, size,
                       [&](int i) { in_own[lane][modes.by_parity[i]] = from[i * P::width]; });
      } else {
        team_for<Exec>(team, size, [&](int i) { in_frame[lane][i] += from[i * P::width]; });
      }
    }
  }

  ModeTables modes;
  Span<const Box> boxes;
  Range range;
  Span<const double> matrices;
  int places;
  Span<double> in_frames, own;

 private:
  void launch(const char* label, const Exec& exec) const {
    const std::size_t scratch =
        scratch_bytes<P>(modes.size) + (P::width > 1 ? scratch_bytes<P>(modes.triangle()) : 0);
    for_each_team(label, exec, divide_up(range.size(), int{P::width}), scratch, *this);
  }

  template <class Entry>
  KOKKOS_FORCEINLINE_FUNCTION void apply(const Team<Exec>& team, int axis, const Entry* matrix,
                                         P* work) const {
    team_for<Exec>(team, static_cast<int>(modes.lines.size()), [&](int index) {
      const Line line = modes.lines[index];
      const int* mode = &modes.along_axis[axis * modes.size + line.first];
      if constexpr (up) {
        for (int i = line.length - 1; i > 0; --i) {
          const Entry* row = matrix + i * (i + 1) / 2;
          P sum = row[0] * work[mode[0]];
          for (int j = 1; j <= i; ++j) sum += row[j] * work[mode[j]];
          work[mode[i]] = sum;
        }
      } else {
        for (int i = 1; i < line.length; ++i) {
          const Entry* row = matrix + i * (i + 1) / 2;
          const P value = work[mode[i]];
          for (int j = 0; j < i; ++j) work[mode[j]] += row[j] * value;
          work[mode[i]] = row[i] * value;
        }
      }
    });
  }
};

}  // namespace shiftless::detail
