#include "geometry/lists.hpp"

namespace shiftless::detail {

template <class Exec>
void list_near_tasks(const Exec& exec, Span<const Box> boxes, Span<const Partner> partners,
                     Span<NearTask> tasks) {
  start_scan(
      "shiftless::lists::tasks", exec, 0, tasks.empty() ? 0 : partners.size() / Slots::count,
      KOKKOS_LAMBDA(Index box, Index & sum, bool final) {
        int near = 0;
        for (int slot = 0; slot < Slots::count; ++slot)
          near += int{partners[box * Slots::count + slot].relation() == Relation::near};
        const int sources =
            Shape<Exec>::gpu && final ? static_cast<int>(near_sources_of(box, boxes, partners)) : 0;
        const Range targets = boxes[box].targets;
        const Index count = near > 0 ? tasks_for<Exec>(boxes[box]) : 0;
        for (Index part = 0; part < count && final; ++part) {
          tasks[sum + part] = {
              static_cast<int>(box),
              {targets.begin + static_cast<int>(targets.size() * part / count),
               targets.begin + static_cast<int>(targets.size() * (part + 1) / count)},
              sources};
        }
        sum += count;
      });
}

SHIFTLESS_COMPILE_FUNCTION(list_near_tasks)

}  // namespace shiftless::detail
