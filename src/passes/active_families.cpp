#include "passes/active_families.hpp"

namespace shiftless::detail {

template <class Exec>
void ActiveFamilies<Exec>::find(const Exec& exec, const Tree<Exec>& tree) {
  const Span<const int> parents = tree.family_parents();
  const Index count = &tree.targets() == &tree.sources() ? 0 : parents.size();
  const Span<int> sends = sends_.resize(exec, count);
  if (count == 0) return;
  const Span<const Box> boxes = tree.boxes();
  const Span<const Partner> partners = tree.partners();
  fill(exec, sends, 0);
  for_each(
      "shiftless::far::senders", exec, Slots::count, count * Slots::count, KOKKOS_LAMBDA(Index i) {
        const int parent = parents[i / Slots::count];
        const Partner partner = partners[Index{parent} * Slots::count + i % Slots::count];
        if (partner.relation() == Relation::split && boxes[parent].targets.size() > 0)
          Kokkos::atomic_fetch_or(&sends[boxes[partner.box()].family], 1);
      });

  // Senders count in the low half, and receivers in the high one.
  constexpr Index one_receiver = Index{1} << 32;
  const Span<int> numbers = numbers_.resize(exec, 2 * count);
  const Span<Index> before = counts_.resize(exec, tree.depth() + 2);
  start_scan(
      "shiftless::far::active", exec, 0, count,
      KOKKOS_LAMBDA(Index family, Index & sum, bool final) {
        const Box& first = boxes[boxes_of_family(boxes, parents[family]).begin];
        const bool receives = family == 0 || boxes[parents[family]].targets.size() > 0;
        const bool starts_level = family < 2 || boxes[parents[family - 1]].level + 1 < first.level;
        if (final && starts_level) before[first.level] = sum;
        if (final && sends[family] != 0) numbers[sum % one_receiver] = static_cast<int>(family);
        if (final && receives) numbers[count + sum / one_receiver] = static_cast<int>(family);
        sum += sends[family] + (receives ? one_receiver : 0);
        if (final && family == count - 1) before[before.size() - 1] = sum;
      });
  before_ = download<Index>(exec, before);
  firsts_.clear();
  for (const Level& level : tree.levels()) firsts_.push_back(level.families.begin);
  firsts_.push_back(static_cast<int>(count));
}

SHIFTLESS_COMPILE_CLASS(ActiveFamilies)

}  // namespace shiftless::detail
