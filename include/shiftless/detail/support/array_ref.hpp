// The caller's Views with type and layout erased, so that the library is compiled once for all.
#pragma once

#include <Kokkos_Core.hpp>

#include <type_traits>

#include "shiftless/detail/support/array.hpp"
#include "shiftless/none.hpp"

namespace shiftless::detail {

enum class Entries { scalars, components, tensors };

template <class Value>
inline constexpr bool is_complex =
    std::is_same_v<Value, Kokkos::complex<double>> || std::is_same_v<Value, Kokkos::complex<float>>;

template <class Exec, Entries entries, class View>
ArrayRef refer_to(const View& view) {
  if constexpr (std::is_same_v<View, None>) {
    return {};
  } else {
    static_assert(Kokkos::is_view<View>::value, "shiftless: arrays must be Kokkos::Views");
    using Value = typename View::non_const_value_type;
    using Layout = typename View::array_layout;
    static_assert(
        std::is_same_v<Value, double> || std::is_same_v<Value, float> ||
            (is_complex<Value> && entries != Entries::tensors),
        "shiftless: Views must hold double or float, or for Helmholtz their Kokkos::complex");
    static_assert(Kokkos::SpaceAccessibility<Exec, typename View::memory_space>::accessible,
                  "shiftless: Views must be in memory that the execution space can reach");
    static_assert(std::is_same_v<Layout, Kokkos::LayoutLeft> ||
                      std::is_same_v<Layout, Kokkos::LayoutRight> ||
                      std::is_same_v<Layout, Kokkos::LayoutStride>,
                  "shiftless: Views must have LayoutLeft, LayoutRight or LayoutStride");
    constexpr int rank = View::traits::dimension::rank;
    constexpr int axes = static_cast<int>(entries);
    static_assert(axes != 0 || rank == 1 || rank == 2,
                  "shiftless: charges and potential must be N, or N x vectors");
    static_assert(
        axes != 1 || rank == 2 || rank == 3,
        "shiftless: dipoles and gradient must be N x dimension, or N x vectors x dimension");
    static_assert(axes != 2 || rank == 3 || rank == 4,
                  "shiftless: a Hessian must be N x dimension x dimension, or have vectors second");
    ArrayRef array;
    array.present = true;
    array.is_float = std::is_same_v<Value, float> || std::is_same_v<Value, Kokkos::complex<float>>;
    array.data = const_cast<Value*>(view.data());
    array.rows = view.extent(0);
    array.row_stride = view.stride(0);
    if constexpr (rank - axes == 2) {
      array.columns = view.extent(1);
      array.column_stride = view.stride(1);
    }
    if constexpr (axes > 0) {
      array.axes = view.extent(rank - axes);
      array.axis_stride = view.stride(rank - axes);
    }
    if constexpr (axes == 2) {
      array.parts = view.extent(rank - 1);
      array.part_stride = view.stride(rank - 1);
    }
    return is_complex<Value> ? array.with_parts(2) : array;
  }
}

template <class Exec, class View>
ArrayRef refer_to_points(const View& view) {
  static_assert(Kokkos::is_view<View>::value, "shiftless: points must be a Kokkos::View");
  static_assert(View::traits::dimension::rank == 2, "shiftless: points must be N x dimension");
  static_assert(!is_complex<typename View::non_const_value_type>, "shiftless: points must be real");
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

template <class Exec, class Charges, class Dipoles, class Potential, class Gradient,
          class Hessian = None>
Arguments refer_to_arguments(const Charges& charges, const Dipoles& dipoles,
                             const Potential& potential, const Gradient& gradient,
                             const Hessian& hessian = {}) {
  static_assert(is_writable<Hessian>(), "shiftless: hessian must not be a View of const");
  static_assert(is_writable<Potential>() && is_writable<Gradient>(),
                "shiftless: potential and gradient must not be Views of const");
  static_assert(!std::is_same_v<Charges, None> || !std::is_same_v<Dipoles, None>,
                "shiftless: pass charges, dipoles or both");
  return {refer_to<Exec, Entries::scalars>(charges), refer_to<Exec, Entries::components>(dipoles),
          refer_to<Exec, Entries::scalars>(potential),
          refer_to<Exec, Entries::components>(gradient), refer_to<Exec, Entries::tensors>(hessian)};
}

template <class Exec, class Forces, class Stresslets, class Normals, class Velocity, class Pressure>
Arguments refer_to_flow(const Forces& forces, const Stresslets& stresslets, const Normals& normals,
                        const Velocity& velocity, const Pressure& pressure) {
  static_assert(is_writable<Velocity>() && is_writable<Pressure>(),
                "shiftless: velocity and pressure must not be Views of const");
  Arguments arguments;
  arguments.forces = refer_to<Exec, Entries::components>(forces);
  arguments.stresslets = refer_to<Exec, Entries::components>(stresslets);
  arguments.normals = refer_to<Exec, Entries::components>(normals);
  arguments.pressure = refer_to<Exec, Entries::scalars>(pressure);
  arguments.velocity = refer_to<Exec, Entries::components>(velocity);
  return arguments;
}

}  // namespace shiftless::detail
