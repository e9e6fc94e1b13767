#pragma once

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

#include <Kokkos_Core.hpp>

#include <cstring>
#include <memory>
#include <vector>

#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/support/span.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {

/// With a signed one, Kokkos 3 has a GPU's threads compare and swap until each has had its turn.
using AtomicWord = unsigned long long;  // NOLINT(google-runtime-int): a GPU's atomics take it.

template <class Memory, class Byte, class T>
Kokkos::View<Byte*, Memory, Kokkos::MemoryUnmanaged> bytes_of(T* data, Index size) {
  return Kokkos::View<Byte*, Memory, Kokkos::MemoryUnmanaged>(reinterpret_cast<Byte*>(data),
                                                              size * sizeof(T));
}

template <class Exec, class T>
void copy_from_host(const Exec& exec, const T* from, Span<T> to) {
  if (to.empty()) return;
  Kokkos::deep_copy(exec, bytes_of<typename Exec::memory_space, char>(to.data(), to.size()),
                    bytes_of<Kokkos::HostSpace, const char>(from, to.size()));
  fence(exec);
}

template <class T, class Exec>
void copy_to_host(const Exec& exec, Span<const T> from, T* to) {
  if (from.empty()) return;
  Kokkos::deep_copy(exec, bytes_of<Kokkos::HostSpace, char>(to, from.size()),
                    bytes_of<typename Exec::memory_space, const char>(from.data(), from.size()));
  fence(exec);
}

template <class T, class Exec>
std::vector<T> download(const Exec& exec, Span<const T> from) {
  std::vector<T> values(from.size());
  copy_to_host(exec, from, values.data());
  return values;
}

/// Sorting and scattering miss the TLB at every step with small pages.
inline void ask_for_huge_pages([[maybe_unused]] char* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{2} << 20U;
  const std::size_t skipped = (page - reinterpret_cast<std::uintptr_t>(data) % page) % page;
  if (bytes >= skipped + page)
    madvise(data + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
}

template <class T>
struct CopyValues {
  Span<const T> from;
  Span<T> to;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const { to[i] = from[i]; }
};

template <class T>
struct FillValues {
  Span<T> values;
  T value;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const { values[i] = value; }
};

/// Bytes from a memory space, which Kokkos's tools see by their label. A View would also copy a
/// header to the device, and wait for that.
template <class Memory>
class Allocation {
 public:
  Allocation() = default;
  Allocation(const char* label, std::size_t bytes)
      : data_(allocate(label, bytes), Release{label, bytes}) {}

  [[nodiscard]] void* data() const { return data_.get(); }
  [[nodiscard]] std::size_t size() const { return data_ ? data_.get_deleter().bytes : 0; }

 private:
  static void* allocate(const char* label, std::size_t bytes) try {
    return Memory().allocate(label, bytes);
  } catch (const std::exception& error) {
    if (!is_lack_of_memory(error)) throw;
    refuse<OutOfMemory>("there is no memory for the ", bytes, " bytes of ", label);
  }

  struct Release {
    const char* label;
    std::size_t bytes;

    void operator()(void* data) const { Memory().deallocate(label, data, bytes); }
  };

  std::unique_ptr<void, Release> data_{nullptr, Release{"", 0}};
};

/// An array in the execution space's memory that only ever grows, so that repeated calls reuse it.
template <class Exec, class T, class Memory = typename Exec::memory_space>
class Buffer {
  using Storage = Allocation<Memory>;

 public:
  explicit Buffer(const char* label) : label_(label) {}

  [[nodiscard]] Span<T> span() const { return {static_cast<T*>(storage_.data()), size_}; }
  [[nodiscard]] Index size() const { return size_; }

  /// The contents are lost.
  Span<T> resize(const Exec& exec, Index size) {
    if (bytes(size) > storage_.size()) {
      // A little room spares a growing simulation an allocation at every step. A host's pages cost
      // nothing until they are touched.
      const std::size_t room = runs_on_host<Exec> || storage_.size() > 0 ? bytes(size) / 8 : 0;
      if (storage_.size() > 0) fence(exec);
      size_ = 0;
      storage_ = Storage();
      storage_ = allocate(bytes(size) + room);
    }
    size_ = size;
    return span();
  }

  /// Empties it, with room for a first size.
  void reserve(const Exec& exec, Index size) {
    if (storage_.size() == 0) resize(exec, size);
    size_ = 0;
  }

  /// The contents are kept.
  Span<T> grow(const Exec& exec, Index size) {
    if (bytes(size) > storage_.size()) {
      Storage larger = allocate(bytes(size + greater(size / 8, size_ / 2)));
      for_each("shiftless::grow", exec, 0, size_,
               CopyValues<T>{span(), {static_cast<T*>(larger.data()), size_}});
      if (storage_.size() > 0) fence(exec);
      storage_ = std::move(larger);
    }
    size_ = size;
    return span();
  }

  /// Returns the new entries.
  Span<T> append(const Exec& exec, Index count) {
    const Index first = size_;
    return grow(exec, first + count).part(first, count);
  }

  Span<T> upload(const Exec& exec, const std::vector<T>& values) {
    copy_from_host(exec, values.data(), resize(exec, static_cast<Index>(values.size())));
    return span();
  }

 private:
  static std::size_t bytes(Index size) { return static_cast<std::size_t>(size) * sizeof(T); }

  [[nodiscard]] Storage allocate(std::size_t bytes) const {
    Storage storage(label_, bytes);
    if constexpr (runs_on_host<Exec>) ask_for_huge_pages(static_cast<char*>(storage.data()), bytes);
    return storage;
  }

  const char* label_;
  Storage storage_;
  Index size_ = 0;
};

/// Padding that differs counts, which at worst costs time.
template <class T>
bool have_same_bytes(const std::vector<T>& a, const std::vector<T>& b) {
  return a.size() == b.size() &&
         (a.empty() || std::memcmp(a.data(), b.data(), a.size() * sizeof(T)) == 0);
}

/// A small table that seldom changes, since the host would have to wait for each copy.
template <class Exec, class T>
class MirroredBuffer {
 public:
  explicit MirroredBuffer(const char* label) : buffer_(label) {}

  [[nodiscard]] Span<const T> span() const { return buffer_.span(); }

  Span<const T> update(const Exec& exec, std::vector<T> values) {
    if (!values.empty() && have_same_bytes(values, on_host_)) return span();
    on_host_.clear();
    buffer_.upload(exec, values);
    on_host_ = std::move(values);
    return span();
  }

 private:
  Buffer<Exec, T> buffer_;
  std::vector<T> on_host_;
};

template <class Exec, class T>
void fill(const Exec& exec, Span<T> values, const T& value) {
  for_each("shiftless::fill", exec, 0, values.size(), FillValues<T>{values, value});
}

/// In a tight loop, a CPU has many of the scattered loads under way at once.
template <class T, Index length>
struct GatherColumns {
  Span<const T> from;
  Index rows, columns;
  Span<const int> order;
  Span<T> to;

  KOKKOS_INLINE_FUNCTION void operator()(Index run) const {
    const Index end = length == 1 ? run + 1 : lesser((run + 1) * length, order.size());
    for (Index column = 0; column < columns; ++column) {
      const Span<const T> in = from.column(column, rows);
      const Span<T> out = to.column(column, order.size());
      for (Index i = run * length; i < end; ++i) out[i] = in[order[i]];
    }
  }
};

/// Row i of each column of `to` becomes row order[i] of that of `from`.
template <class T, class Exec>
Span<T> gather_columns(const Exec& exec, Span<const T> from, Index columns, Span<const int> order,
                       Buffer<Exec, T>& to) {
  constexpr Index length = Shape<Exec>::gpu ? 1 : 64;
  for_each("shiftless::gather_columns", exec, 0, divide_up(order.size(), length),
           GatherColumns<T, length>{from, from.size() / greater<Index>(columns, 1), columns, order,
                                    to.resize(exec, columns * order.size())});
  return to.span();
}

template <class Real, Index length>
struct FillRuns {
  Span<Real> values;

  KOKKOS_INLINE_FUNCTION void operator()(Index run) const {
    if ((run + 1) * length <= values.size()) {
      for (Index i = 0; i < length; ++i) values[run * length + i] = 0;
    } else {
      for (Index i = run * length; i < values.size(); ++i) values[i] = 0;
    }
  }
};

/// In runs, since a CPU's loop over single indices is not vectorised.
template <class Exec, class Real>
void fill_with_zeros(const Exec& exec, Span<Real> values) {
  constexpr Index length = Shape<Exec>::gpu ? 1 : 64 / sizeof(Real);
  for_each("shiftless::fill", exec, 0, divide_up(values.size(), length),
           FillRuns<Real, length>{values});
}

}  // namespace shiftless::detail
