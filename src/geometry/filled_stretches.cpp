#include "geometry/filled_stretches.hpp"

#include <algorithm>
#include <functional>

namespace shiftless::detail {

/// A bit for each slice of some stretch that has points.
struct FilledSlices {
  static constexpr int count = 2048;

  unsigned words[count / 32]{};

  KOKKOS_INLINE_FUNCTION void join(const FilledSlices& other) {
    for (int i = 0; i < count / 32; ++i) words[i] |= other.words[i];
  }

  [[nodiscard]] std::vector<Stretch> stretches_of(Stretch whole) const {
    const auto has = [&](int i) { return i >= 0 && (words[i / 32] >> i % 32 & 1U) != 0; };
    const auto face = [&](int i) { return whole.low + whole.length() * i / count; };
    std::vector<Stretch> stretches;
    for (int i = 0; i < count; ++i) {
      if (has(i) && !has(i - 1)) stretches.push_back({face(i), 0});
      if (has(i)) stretches.back().high = face(i + 1);
    }
    return stretches;
  }
};

struct MarkSlices {
  Lattice lattice;
  int axis;
  GivenPoints sources, targets;
  Stretch whole;
  /// Rounding may leave a point outside. Those that are further out belong to other stretches.
  double margin;
  double per_length = FilledSlices::count / greater(whole.length(), 1e-290);

  KOKKOS_INLINE_FUNCTION void operator()(Index i, FilledSlices& all) const {
    Place point = i < sources.array.rows ? sources.at(i) : targets.at(i - sources.array.rows);
    lattice.wrap(point.along);
    const double x = lattice.coordinate(axis, point.along);
    const auto slice = static_cast<unsigned>(
        lesser(greater((x - whole.low) * per_length, 0.0), FilledSlices::count - 1.0));
    if (x >= whole.low - margin && x <= whole.high + margin)
      all.words[slice / 32] |= 1U << slice % 32;
  }
};

bool leave_wide_gap(const Lattice& lattice, const std::vector<double>& points) {
  std::vector<double> places(points.size() / 3);
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i < places.size(); ++i)
      places[i] = lattice.coordinate(axis, {points[3 * i], points[3 * i + 1], points[3 * i + 2]});
    std::sort(places.begin(), places.end());
    const double width = lattice.filled.high[axis] - lattice.filled.low[axis];
    double widest = width - (places.back() - places.front());
    for (std::size_t i = 1; i < places.size(); ++i)
      widest = greater(widest, places[i] - places[i - 1]);
    if (widest > width / 4) return true;
  }
  return false;
}

template <class Exec>
FilledStretches find_filled_stretches(const Exec& exec, const Ranks& ranks, const Lattice& lattice,
                                      const ArrayRef& sources, const ArrayRef& targets) {
  const Index count = sources.rows + (targets.present ? targets.rows : 0);
  FilledStretches filled;
  for (int axis = 0; axis < 3; ++axis) {
    const double period = lattice.length(0) * lattice.steps_per_length(axis);
    const std::function<void(Stretch, double)> search = [&](Stretch whole, double margin) {
      const MarkSlices mark{lattice, axis, {sources}, {targets}, whole, margin};
      const std::vector<Stretch> found =
          ranks.joined(reduce<FilledSlices>("shiftless::survey::slices", exec, 0, count, mark))
              .stretches_of(whole);
      const double slice = whole.length() / FilledSlices::count;
      const bool may_go_on = (margin == HUGE_VAL || slice > period / 16) && found.size() <= 4 &&
                             slice > 1e-12 * lattice.filled.reach();
      for (const Stretch& stretch : found) {
        // A few that fill only some slices may be far thinner.
        if (may_go_on && stretch.length() < 8 * slice) {
          search(stretch, slice / 2);
        } else {
          filled.along[axis].push_back(stretch);
        }
      }
    };
    search({lattice.filled.low[axis], lattice.filled.high[axis]}, HUGE_VAL);
  }
  return filled;
}

SHIFTLESS_COMPILE_FUNCTION(find_filled_stretches)

}  // namespace shiftless::detail
