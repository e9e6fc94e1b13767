#include "geometry/point_order.hpp"

namespace shiftless::detail {

/// Of the points of some boxes, one box after the other.
template <class Exec>
struct FindKeys {
  static constexpr int most = run_length<Exec>;

  ArrayRef given;
  Span<const int> order;
  Span<const Box> boxes;
  Role role;
  /// Each box's first item.
  Span<const int> firsts;
  double slice, inverse;
  Span<Keyed> items;

  KOKKOS_INLINE_FUNCTION void operator()(Range run, KeyBits& bits) const {
    while (run.size() > 0) {
      const auto is_past = [&](int box) { return firsts[box] > run.begin; };
      const int box = first_where(1, static_cast<int>(boxes.size()), is_past) - 1;
      const Range all = range_of(boxes[box], role);
      const int first = all.begin + (run.begin - firsts[box]);
      const int count = most == 1 ? 1 : lesser(run.size(), all.end - first);
      const Span<const int> points = order.part(first, count);
      unsigned cells[most]{};
      find_keys(given, points, boxes[box].center, slice, inverse, cells);
      for (int i = 0; i < count; ++i) {
        const Keyed item{cells[i], static_cast<std::uint32_t>(box), points[i]};
        items[run.begin + i] = item;
        bits.join({item.key(), item.key()});
      }
      run.begin += count;
    }
  }
};

template <class Exec>
void PointOrder<Exec>::start(const Exec& exec, Index size) {
  const Span<int> order = order_.resize(exec, size);
  for_each(
      "shiftless::sort::start", exec, 0, size,
      KOKKOS_LAMBDA(Index i) { order[i] = static_cast<int>(i); });
}

template <class Exec>
void PointOrder<Exec>::sort_within(const Exec& exec, const GivenPoints& given,
                                   Span<const Box> boxes, Role role, const Root& root, int level) {
  const Span<int> order = order_.span();
  const Span<std::uint32_t> keys = keys_.resize(exec, order.size());
  const Span<int> firsts = firsts_.resize(exec, boxes.size());
  const auto select = KOKKOS_LAMBDA(Index box, Index & sum, bool final) {
    if (final) firsts[box] = static_cast<int>(sum);
    sum += range_of(boxes[box], role).size();
  };
  // The root has all points.
  if (level == 0) fill(exec, firsts, 0);
  const Index size =
      level == 0 ? order.size() : scan("shiftless::sort::select", exec, 0, boxes.size(), select);

  // The coordinates are gathered last; until then their memory serves the sort.
  static_assert(2 * sizeof(Keyed) <= 3 * sizeof(double));
  const Span<Keyed> memory(
      reinterpret_cast<Keyed*>(coordinates_.resize(exec, 3 * order.size()).data()), 2 * size);
  const Span<Keyed> items = memory.column(0, size);
  const double slice = root.length_at(level + levels_per_key);
  const auto bits = reduce_runs_of<KeyBits>(
      "shiftless::sort::keys", exec, size,
      FindKeys<Exec>{given.array, order, boxes, role, firsts, slice, 1 / slice, items});

  const Span<const Keyed> sorted = sort_.sort(exec, items, memory.column(1, size), bits);
  for_each(
      "shiftless::sort::finish", exec, 0, size, KOKKOS_LAMBDA(Index i) {
        const Keyed item = sorted[i];
        const Index place = range_of(boxes[item.box], role).begin + (i - firsts[item.box]);
        order[place] = item.point;
        keys[place] = item.cell;
      });
}

template <class Exec>
void PointOrder<Exec>::follow(const Exec& exec, const PointOrder& all, Span<int> places) {
  const Span<const int> all_order = all.order();
  const Span<const std::uint32_t> all_keys = all.keys();
  const Span<int> order = order_.span();
  const Span<std::uint32_t> keys = keys_.resize(exec, order.size());
  start_scan(
      "shiftless::sort::follow", exec, 0, all_order.size(),
      KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        const bool is_own = all_order[i] < order.size();
        if (final && is_own) {
          order[sum] = all_order[i];
          keys[sum] = all_keys[i];
          places[sum] = static_cast<int>(i);
        }
        sum += int{is_own};
      });
}

template <class Exec>
void PointOrder<Exec>::lead_with(const Exec& exec, const PointOrder& followers,
                                 Span<const Box> boxes, Span<int> places) {
  const Span<const int> leaders = followers.order();
  const Span<int> order = order_.span();
  for_each(
      "shiftless::sort::lead", exec, 0, boxes.size(), KOKKOS_LAMBDA(Index index) {
        const Range all = boxes[index].sources;
        const Range own = boxes[index].targets;
        if (!boxes[index].is_leaf() || own.size() == 0 || own.size() == all.size()) return;
        for (int from = all.end - 1, to = from; from >= all.begin; --from) {
          if (order[from] >= leaders.size()) order[to--] = order[from];
        }
        for (int i = 0; i < own.size(); ++i) {
          order[all.begin + i] = leaders[own.begin + i];
          places[own.begin + i] = all.begin + i;
        }
      });
}

template <class Exec>
void PointOrder<Exec>::add_copies(const Exec& exec, const Copies& copies, Span<Box> boxes,
                                  Span<int> places) {
  // The keys have served.
  const Span<std::uint32_t> own = keys_.span();
  const Span<const int> before = order_.span();
  for_each(
      "shiftless::sort::keep", exec, 0, own.size(), KOKKOS_LAMBDA(Index i) { own[i] = before[i]; });
  const Span<int> order = order_.resize(exec, copies.all.array.rows);
  const Span<const Range> of_boxes = copies.of_boxes;
  for_each(
      "shiftless::sort::copies", exec, 0, boxes.size(), KOKKOS_LAMBDA(Index index) {
        Box& box = boxes[index];
        const Range added = of_boxes[index];
        const Range kept = box.sources;
        box.sources = {kept.begin + added.begin, kept.end + added.end};
        box.copies = added.size();
        if (!box.is_leaf()) return;
        for (int i = kept.begin; i < kept.end; ++i)
          order[i + added.begin] = static_cast<int>(own[i]);
        for (int i = added.begin; i < added.end; ++i)
          order[kept.end + i] = static_cast<int>(own.size()) + i;
        for (int i = box.targets.begin; i < box.targets.end && !places.empty(); ++i)
          places[i] += added.begin;
      });
}

template <class Exec>
void gather_points(const Exec& exec, const GivenPoints& given, Span<const int> order,
                   Span<double> coordinates) {
  for_each_run_of(
      "shiftless::sort::gather", exec, order.size(), KOKKOS_LAMBDA(Range run) {
        look_ahead(given.array, order, run);
        for (int axis = 0; axis < 3; ++axis)
          read_rows(given.array, 0, axis, 0, order, run, coordinates.column(axis, order.size()));
      });
}

template <class Exec>
ArrayRef PointOrder<Exec>::copy_in_given_order(const Exec& exec, Buffer<Exec, double>& copy) const {
  const Span<const int> order = order_.span();
  const Span<const double> from = coordinates_.span();
  const Span<double> to = copy.resize(exec, from.size());
  for_each(
      "shiftless::sort::undo", exec, 0, order.size(), KOKKOS_LAMBDA(Index i) {
        for (int axis = 0; axis < 3; ++axis)
          to[3 * Index{order[i]} + axis] = from[axis * order.size() + i];
      });
  return ArrayRef::by_rows(to.data(), order.size(), 3);
}

SHIFTLESS_COMPILE_CLASS(PointOrder)
SHIFTLESS_COMPILE_FUNCTION(gather_points)

}  // namespace shiftless::detail
