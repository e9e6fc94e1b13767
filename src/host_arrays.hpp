#pragma once

#include <Kokkos_Core.hpp>

#include <cstddef>
#include <string>
#include <type_traits>

namespace shiftless::detail {

/// A row-major array on the host, as a View that the execution space can reach. Only a GPU needs a
/// copy for that: made at once if the array is const, and else returned by `copy_back`.
template <class Exec, class Value>
class HostArray {
  using Memory = std::conditional_t<Kokkos::SpaceAccessibility<Exec, Kokkos::HostSpace>::accessible,
                                    Kokkos::HostSpace, typename Exec::memory_space>;
  using OnHost = Kokkos::View<Value**, Kokkos::LayoutRight, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;
  using Reachable = Kokkos::View<Value**, Kokkos::LayoutRight, Memory>;
  static constexpr bool is_copy = !std::is_same_v<Memory, Kokkos::HostSpace>;

 public:
  HostArray(const Exec& exec, Value* data, std::size_t rows, std::size_t columns)
      : exec_(exec), on_host_(data, rows, columns) {
    if constexpr (is_copy) {
      const typename Reachable::non_const_type copy(
          Kokkos::view_alloc(exec, Kokkos::WithoutInitializing, std::string("shiftless::host_array")), rows, columns);
      if constexpr (std::is_const_v<Value>) Kokkos::deep_copy(exec, copy, on_host_);
      view_ = copy;
    } else {
      view_ = on_host_;
    }
  }

  [[nodiscard]] const Reachable& view() const { return view_; }

  void copy_back() const {
    if constexpr (is_copy) {
      Kokkos::deep_copy(exec_, on_host_, view_);
      exec_.fence();
    }
  }

 private:
  Exec exec_;
  OnHost on_host_;
  Reachable view_;
};

}  // namespace shiftless::detail
