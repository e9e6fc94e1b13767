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
void list_near_tasks(const Exec& exec, Span<const Box> boxes, Span<const Partner> partners,
                     Span<NearTask> tasks) {
  start_scan(
      "shiftless::lists::tasks", exec, 0, tasks.empty() ? 0 : boxes.size(),
      KOKKOS_LAMBDA(Index box, Index & sum, bool final) {
        int near = 0;
        for (int slot = 0; slot < Slots::count; ++slot)
          near += int{partners[box * Slots::count + slot].relation() == Relation::near};
        const Range targets = boxes[box].targets;
        const Index count = near > 0 ? tasks_for(boxes[box]) : 0;
        for (Index part = 0; part < count && final; ++part) {
          tasks[sum + part] = {
              static_cast<int>(box),
              {targets.begin + static_cast<int>(targets.size() * part / count),
               targets.begin + static_cast<int>(targets.size() * (part + 1) / count)}};
        }
        sum += count;
      });
}

#define SHIFTLESS_COMPILE(Exec)                                                        \
  template void map_grid(const Exec&, Span<const Box>, Range, const Root&, Span<int>); \
  template void open_all(const Exec&, Span<Division>);                                 \
  template void list_near_tasks(const Exec&, Span<const Box>, Span<const Partner>, Span<NearTask>);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
