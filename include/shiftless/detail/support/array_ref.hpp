// The caller's Views with type and layout erased, so that the library is compiled once for all.
#pragma once

#include <Kokkos_Core.hpp>

#include <cstdint>
#include <type_traits>

#include "shiftless/detail/support/array.hpp"
#include "shiftless/none.hpp"

namespace shiftless::detail {

enum class Entries { scalars, components };

template <class Exec, Entries entries, class View>
ArrayRef refer_to(const View& view) {
  if constexpr (std::is_same_v<View, None>) {
    return {};
  } else {
    static_assert(Kokkos::is_view<View>::value, "shiftless: arrays must be Kokkos::Views");
    using Value = typename View::non_const_value_type;
    using Layout = typename View::array_layout;
    static_assert(std::is_same_v<Value, double> || std::is_same_v<Value, float>,
                  "shiftless: Views must hold double or float");
    static_assert(Kokkos::SpaceAccessibility<Exec, typename View::memory_space>::accessible,
                  "shiftless: Views must be in memory that the execution space can reach");
    static_assert(std::is_same_v<Layout, Kokkos::LayoutLeft> ||
                      std::is_same_v<Layout, Kokkos::LayoutRight> ||
                      std::is_same_v<Layout, Kokkos::LayoutStride>,
                  "shiftless: Views must have LayoutLeft, LayoutRight or LayoutStride");
    constexpr int rank = View::traits::dimension::rank;
    constexpr bool has_axes = entries == Entries::components;
    static_assert(has_axes || rank == 1 || rank == 2,
                  "shiftless: charges and potential must be N, or N x vectors");
    static_assert(
        !has_axes || rank == 2 || rank == 3,
        "shiftless: dipoles and gradient must be N x dimension, or N x vectors x dimension");
    ArrayRef array;
    array.present = true;
    array.is_float = std::is_same_v<Value, float>;
    array.data = const_cast<Value*>(view.data());
    array.rows = view.extent(0);
    array.row_stride = view.stride(0);
    if constexpr (rank - int{has_axes} == 2) {
      array.columns = view.extent(1);
      array.column_stride = view.stride(1);
    }
    if constexpr (has_axes) {
      array.axes = view.extent(rank - 1);
      array.axis_stride = view.stride(rank - 1);
    }
    return array;
  }
}

template <class Exec, class View>
ArrayRef refer_to_points(const View& view) {
  static_assert(Kokkos::is_view<View>::value, "shiftless: points must be a Kokkos::View");
  static_assert(View::traits::dimension::rank == 2, "shiftless: points must be N x dimension");
  return refer_to<Exec, Entries::components>(view);
}

template <class View>
constexpr bool is_writable() {
  if constexpr (Kokkos::is_view<View>::value) {
    return !std::is_const_v<typename View::value_type>;
  } else {
    return true;
  }
}

template <class Exec, class Charges, class Dipoles, class Potential, class Gradient>
Arguments refer_to_arguments(const Charges& charges, const Dipoles& dipoles,
                             const Potential& potential, const Gradient& gradient) {
  static_assert(is_writable<Potential>() && is_writable<Gradient>(),
                "shiftless: potential and gradient must not be Views of const");
  static_assert(!std::is_same_v<Charges, None> || !std::is_same_v<Dipoles, None>,
                "shiftless: pass charges, dipoles or both");
  return {refer_to<Exec, Entries::scalars>(charges), refer_to<Exec, Entries::components>(dipoles),
          refer_to<Exec, Entries::scalars>(potential),
          refer_to<Exec, Entries::components>(gradient)};
}

}  // namespace shiftless::detail
