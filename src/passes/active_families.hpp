// Where targets are apart from the sources, or on other ranks, most families only send messages,
// only receive them, or do neither.
#pragma once

#include <algorithm>
#include <climits>

#include "geometry/tree.hpp"

namespace shiftless::detail {

/// Those of a range, or some of them.
struct SomeFamilies {
  Range places;
  /// If empty, a family's place is its number.
  Span<const int> numbers{};

  KOKKOS_FORCEINLINE_FUNCTION int size() const { return places.size(); }
  KOKKOS_FORCEINLINE_FUNCTION int operator[](int i) const {
    return numbers.empty() ? places.begin + i : numbers[places.begin + i];
  }
  [[nodiscard]] SomeFamilies part(Index index, Index parts) const {
    return {{places.begin + static_cast<int>(size() * index / parts),
             places.begin + static_cast<int>(size() * (index + 1) / parts)},
            numbers};
  }
};

/// A family's part in the interactions, as bits.
struct Duty {
  /// Some target needs its moments, and it has targets that need its form.
  static constexpr int is_needed = 1, has_targets = 2;
  /// Its messages are up to another rank, which gets this one's part of its moments.
  static constexpr int is_foreign = 4;

  KOKKOS_FORCEINLINE_FUNCTION static bool compresses(int duty) { return (duty & is_needed) != 0; }
  KOKKOS_FORCEINLINE_FUNCTION static bool sends(int duty) {
    return (duty & (is_needed | is_foreign)) == is_needed;
  }
  KOKKOS_FORCEINLINE_FUNCTION static bool receives(int duty) {
    return (duty & (has_targets | is_foreign)) == has_targets;
  }
};

template <class Exec>
class ActiveFamilies {
 public:
  void find(const Exec& exec, const Tree<Exec>& tree, const FamilyRoutes* routes);

  /// For each family, its `Duty`. Empty if all send and receive.
  [[nodiscard]] Span<const int> duties() const { return duties_.span(); }
  /// Those that send as sources, or receive as targets, among the families of whole levels.
  [[nodiscard]] SomeFamilies among(Range families, Role role) const {
    if (duties_.size() == 0) return {families};
    const int list = int{role == Role::target};
    const auto place = [&](int family) {
      const auto level = std::lower_bound(firsts_.begin(), firsts_.end(), family) - firsts_.begin();
      return static_cast<int>(before_[level] >> (32 * list) & INT_MAX);
    };
    return {{place(families.begin), place(families.end)},
            numbers_.span().column(list, duties_.size())};
  }

 private:
  /// Of each level, and one more: its first family, and how many before it send and receive.
  std::vector<int> firsts_;
  std::vector<Index> before_;
  Buffer<Exec, int> duties_{"shiftless::far::duties"};
  Buffer<Exec, int> numbers_{"shiftless::far::active_families"};
  Buffer<Exec, Index> counts_{"shiftless::far::active_counts"};
};

}  // namespace shiftless::detail
