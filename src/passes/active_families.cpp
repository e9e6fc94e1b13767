#include "passes/active_families.hpp"

namespace shiftless::detail {
namespace {

/// Those that the other ranks give rise to.
std::vector<int> duties_along(const FamilyRoutes& routes, Index families) {
  std::vector<int> duties(families);
  for (const int family : routes.foreign) duties[family] = Duty::is_foreign;
  for (const Family& family : routes.shared) duties[family.number] |= Duty::is_needed;
  for (const Leg<Family>& leg : routes.relay.between_owners.sent)
    duties[leg.subject.number] |= Duty::is_needed;
  for (const Round<Family>& round : routes.relay.from_owners) {
    for (const Leg<Family>& leg : round.sent) {
      if (leg.slot == Slots::own) duties[leg.subject.number] |= Duty::has_targets;
    }
  }
  return duties;
}

}  // namespace

template <class Exec>
void ActiveFamilies<Exec>::find(const Exec& exec, const Tree<Exec>& tree,
                                const FamilyRoutes* routes) {
  const Span<const int> parents = tree.family_parents();
  const Index count = &tree.targets() == &tree.sources() ? 0 : parents.size();
  const Span<int> duties = duties_.resize(exec, count);
  if (count == 0) return;
  const Span<const Box> boxes = tree.boxes();
  const Span<const Partner> partners = tree.partners();
  if (routes == nullptr) {
    fill(exec, duties, 0);
  } else {
    copy_from_host(exec, duties_along(*routes, count).data(), duties);
  }
  for_each(
      "shiftless::far::senders", exec, 1, count, KOKKOS_LAMBDA(Index family) {
        const int parent = parents[family];
        const int own = boxes[parent].targets.size() > 0 ? Duty::has_targets : 0;
        if (!Duty::receives(Kokkos::atomic_fetch_or(&duties[family], own) | own)) return;
        for (int slot = 0; slot < Slots::count; ++slot) {
          const Partner partner = partners[Index{parent} * Slots::count + slot];
          if (partner.relation() == Relation::split)
            Kokkos::atomic_fetch_or(&duties[boxes[partner.box()].family], int{Duty::is_needed});
        }
      });

  // Senders count in the low half, and receivers in the high one.
  constexpr Index one_receiver = Index{1} << 32;
  const Span<int> numbers = numbers_.resize(exec, 2 * count);
  const Span<Index> before = counts_.resize(exec, tree.depth() + 2);
  start_scan(
      "shiftless::far::active", exec, 0, count,
      KOKKOS_LAMBDA(Index family, Index & sum, bool final) {
        const Box& first = boxes[boxes_of_family(boxes, parents[family]).begin];
        const bool sends = Duty::sends(duties[family]);
        const bool receives = Duty::receives(duties[family]);
        const bool starts_level = family < 2 || boxes[parents[family - 1]].level + 1 < first.level;
        if (final && starts_level) before[first.level] = sum;
        if (final && sends) numbers[sum % one_receiver] = static_cast<int>(family);
        if (final && receives) numbers[count + sum / one_receiver] = static_cast<int>(family);
        sum += int{sends} + (receives ? one_receiver : 0);
        if (final && family == count - 1) before[before.size() - 1] = sum;
      });
  before_ = download<Index>(exec, before);
  firsts_.clear();
  for (const Level& level : tree.levels()) firsts_.push_back(level.families.begin);
  firsts_.push_back(static_cast<int>(count));
}

SHIFTLESS_COMPILE_CLASS(ActiveFamilies)

}  // namespace shiftless::detail
