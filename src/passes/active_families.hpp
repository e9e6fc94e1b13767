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

template <class Exec>
class ActiveFamilies {
 public:
  void find(const Exec& exec, const Tree<Exec>& tree);

  /// For each family, whether some target needs its moments. Empty if all do.
  [[nodiscard]] Span<const int> sends() const { return sends_.span(); }
  /// Those that send as sources, or receive as targets, among the families of whole levels.
  [[nodiscard]] SomeFamilies among(Range families, Role role) const {
    if (sends_.size() == 0) return {families};
    const int list = int{role == Role::target};
    const auto place = [&](int family) {
      const auto level = std::lower_bound(firsts_.begin(), firsts_.end(), family) - firsts_.begin();
      return static_cast<int>(before_[level] >> (32 * list) & INT_MAX);
    };
    return {{place(families.begin), place(families.end)},
            numbers_.span().column(list, sends_.size())};
  }

 private:
  /// Of each level, and one more: its first family, and how many before it send and receive.
  std::vector<int> firsts_;
  std::vector<Index> before_;
  Buffer<Exec, int> sends_{"shiftless::far::sends"};
  Buffer<Exec, int> numbers_{"shiftless::far::active_families"};
  Buffer<Exec, Index> counts_{"shiftless::far::active_counts"};
};

}  // namespace shiftless::detail
