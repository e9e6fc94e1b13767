#pragma once

#include "shiftless/detail/solver/given_exclusions.hpp"
#include "shiftless/detail/support/array_ref.hpp"

namespace shiftless::detail {

template <class Exec, class Pairs, class Scales>
GivenExclusions refer_to_exclusions(const Pairs& pairs, const Scales& scales) {
  static_assert(Kokkos::is_view<Pairs>::value, "shiftless: pairs must be a Kokkos::View");
  using Value = typename Pairs::non_const_value_type;
  static_assert(Pairs::traits::dimension::rank == 2, "shiftless: pairs must be M x 2");
  static_assert(std::is_integral_v<Value> && (sizeof(Value) == 4 || sizeof(Value) == 8),
                "shiftless: pairs must hold integers of 32 or 64 bits");
  constexpr bool on_host =
      Kokkos::SpaceAccessibility<Kokkos::HostSpace, typename Pairs::memory_space>::accessible;
  static_assert(
      on_host || Kokkos::SpaceAccessibility<Exec, typename Pairs::memory_space>::accessible,
      "shiftless: pairs must be in memory that the host or the execution space can reach");
  GivenExclusions given;
  given.pairs = pairs.data();
  given.is_wide = sizeof(Value) == 8;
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
