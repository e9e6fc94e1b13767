#include "tree/lists.hpp"

namespace shiftless::detail {

template <class Exec>
void map_grid(const Exec& exec, Span<const Box> boxes, Range level, const Root& root,
              Span<int> grid_boxes) {
  fill(exec, grid_boxes, -1);
  const int nx = root.grid[0];
  const int ny = root.grid[1];
  for_each(
      "shiftless::lists::grid", exec, level.begin, level.end, KOKKOS_LAMBDA(Index i) {
        const Box& box = boxes[i];
        grid_boxes[(box.position[2] * ny + box.position[1]) * nx + box.position[0]] =
            static_cast<int>(i);
      });
}

template <class Exec>
void open_all(const Exec& exec, Span<Division> divisions) {
  for_each(
      "shiftless::lists::open", exec, 0, divisions.size(),
      KOKKOS_LAMBDA(Index i) { divisions[i].opened = 1; });
}

template <class Exec>
Range add_near_tasks(const Exec& exec, Buffer<Exec, NearTask>& all_tasks, Span<const Box> boxes,
                     Range level, Span<const int> counts) {
  const Index first = all_tasks.size();
  const Index count = scan(
      "shiftless::lists::count_tasks", exec, 0, level.size(),
      KOKKOS_LAMBDA(Index i, Index & sum, bool) { sum += counts[i]; });
  const Span<NearTask> tasks = all_tasks.append(exec, count);
  scan(
      "shiftless::lists::tasks", exec, 0, level.size(),
      KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        const int box = static_cast<int>(level.begin + i);
        const Range targets = boxes[box].targets;
        for (Index part = 0; part < counts[i] && final; ++part) {
          tasks[sum + part] = {
              box,
              {targets.begin + static_cast<int>(targets.size() * part / counts[i]),
               targets.begin + static_cast<int>(targets.size() * (part + 1) / counts[i])}};
        }
        sum += counts[i];
      });
  return {static_cast<int>(first), static_cast<int>(first + count)};
}

#define SHIFTLESS_COMPILE(Exec)                                                               \
  template void map_grid(const Exec&, Span<const Box>, Range, const Root&, Span<int>);        \
  template void open_all(const Exec&, Span<Division>);                                        \
  template Range add_near_tasks(const Exec&, Buffer<Exec, NearTask>&, Span<const Box>, Range, \
                                Span<const int>);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
