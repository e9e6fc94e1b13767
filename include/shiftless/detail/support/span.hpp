#pragma once

#include <Kokkos_Core.hpp>

#include <type_traits>

#include "shiftless/detail/support/array_ref.hpp"

namespace shiftless::detail {

struct Range {
  int begin = 0, end = 0;
  KOKKOS_FORCEINLINE_FUNCTION int size() const { return end - begin; }

  /// Empty if they have nothing in common.
  KOKKOS_FORCEINLINE_FUNCTION Range within(Range other) const {
    const int first = begin < other.begin ? other.begin : begin;
    const int last = end < other.end ? end : other.end;
    return {first, last < first ? first : last};
  }
};

/// What a kernel sees of one of the library's arrays. It names no memory space, so the structures
/// built from it are the same for all back ends.
template <class T>
class Span {
 public:
  Span() = default;
  KOKKOS_INLINE_FUNCTION Span(T* data, Index size) : data_(data), size_(size) {}

  template <class Mutable, class = std::enable_if_t<std::is_same_v<const Mutable, T>>>
  KOKKOS_INLINE_FUNCTION Span(const Span<Mutable>& other)  // NOLINT(google-explicit-constructor)
      : Span(other.data(), other.size()) {}

  KOKKOS_FORCEINLINE_FUNCTION T* data() const { return data_; }
  KOKKOS_FORCEINLINE_FUNCTION Index size() const { return size_; }
  KOKKOS_FORCEINLINE_FUNCTION bool empty() const { return size_ == 0; }
  KOKKOS_FORCEINLINE_FUNCTION T& operator[](Index i) const { return *part(i, 1).data_; }

  KOKKOS_FORCEINLINE_FUNCTION Span part(Index first, Index count) const {
#ifdef KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK
    if (first < 0 || count < 0 || first + count > size_) Kokkos::abort("shiftless: out of bounds");
#endif
    return {data_ + first, count};
  }

  /// Column `column` of a matrix stored by columns.
  KOKKOS_FORCEINLINE_FUNCTION Span column(Index column, Index rows) const {
    return part(column * rows, rows);
  }

 private:
  T* data_ = nullptr;
  Index size_ = 0;
};

/// The first i in [begin, end) for which is_past(i) holds, or end.
template <class IsPast>
KOKKOS_FORCEINLINE_FUNCTION int first_where(int begin, int end, const IsPast& is_past) {
  while (begin < end) {
    const int middle = begin + (end - begin) / 2;
    if (is_past(middle)) {
      end = middle;
    } else {
      begin = middle + 1;
    }
  }
  return begin;
}

}  // namespace shiftless::detail
