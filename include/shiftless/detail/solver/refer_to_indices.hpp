#pragma once

#include "shiftless/detail/solver/given_exclusions.hpp"
#include "shiftless/detail/solver/given_indices.hpp"
#include "shiftless/detail/support/array_ref.hpp"

namespace shiftless::detail {

template <class Exec, int rank, class View>
constexpr bool are_indices_on_host() {
  static_assert(Kokkos::is_view<View>::value, "shiftless: indices must be a Kokkos::View");
  using Value = typename View::non_const_value_type;
  static_assert(View::traits::dimension::rank == rank,
                "shiftless: pairs must be M x 2, and active indices a plain list");
  static_assert(std::is_integral_v<Value> && (sizeof(Value) == 4 || sizeof(Value) == 8),
                "shiftless: indices must be integers of 32 or 64 bits");
  constexpr bool on_host =
      Kokkos::SpaceAccessibility<Kokkos::HostSpace, typename View::memory_space>::accessible;
  static_assert(
      on_host || Kokkos::SpaceAccessibility<Exec, typename View::memory_space>::accessible,
      "shiftless: indices must be in memory that the host or the execution space can reach");
  return on_host;
}

template <class Exec, class View>
GivenIndices refer_to_indices([[maybe_unused]] const View& indices) {
  if constexpr (std::is_same_v<View, None>) {
    return {};
  } else {
    return {true,
            indices.data(),
            sizeof(typename View::value_type) == 8,
            static_cast<Index>(indices.extent(0)),
            static_cast<Index>(indices.stride(0)),
            are_indices_on_host<Exec, 1, View>()};
  }
}

template <class Exec, class Pairs, class Scales>
GivenExclusions refer_to_exclusions(const Pairs& pairs, const Scales& scales) {
  constexpr bool on_host = are_indices_on_host<Exec, 2, Pairs>();
  GivenExclusions given;
  given.pairs = pairs.data();
  given.is_wide = sizeof(typename Pairs::value_type) == 8;
  given.rows = pairs.extent(0);
  given.columns = pairs.extent(1);
  given.row_stride = pairs.stride(0);
  given.column_stride = pairs.stride(1);
  given.on_host = on_host;
  if constexpr (std::is_arithmetic_v<Scales>) {
    given.scale = scales;
  } else {
    using Reader = std::conditional_t<on_host, Kokkos::HostSpace, Exec>;
    given.scales = refer_to<Reader, Entries::scalars>(scales);
  }
  return given;
}

}  // namespace shiftless::detail
