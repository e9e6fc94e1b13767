// How kernels are launched: the one place where back ends differ in more than the pack width.
//
// A kernel in a header is a named functor. nvcc keeps a lambda's state for each translation unit,
// and the linker mixes those of a template that several instantiate, which ends in a null call.
#pragma once

#include <Kokkos_Core.hpp>

#include <cstddef>
#include <cstdint>
#include <functional>

#include "shiftless/detail/support/array_ref.hpp"
#include "shiftless/detail/support/interruption.hpp"
#include "shiftless/detail/support/kokkos_versions.hpp"
#include "shiftless/detail/support/pack.hpp"

namespace shiftless::detail {

template <class T>
KOKKOS_FORCEINLINE_FUNCTION constexpr T lesser(T a, T b) {
  return b < a ? b : a;
}

template <class T>
KOKKOS_FORCEINLINE_FUNCTION constexpr T greater(T a, T b) {
  return a < b ? b : a;
}

template <class T>
KOKKOS_FORCEINLINE_FUNCTION constexpr T square(T x) {
  return x * x;
}

template <class T>
KOKKOS_FORCEINLINE_FUNCTION constexpr T divide_up(T count, T unit) {
  return (count + unit - 1) / unit;
}

template <class T>
KOKKOS_FORCEINLINE_FUNCTION constexpr T round_up(T count, T unit) {
  return divide_up(count, unit) * unit;
}

template <class Exec>
inline constexpr bool runs_on_host =
    Kokkos::SpaceAccessibility<Exec, Kokkos::HostSpace>::accessible;

/// A CPU gives a box to one thread with wide packs; a GPU, to a team of threads with scalars.
template <class Exec>
struct Shape {
#ifdef SHIFTLESS_GPU_SHAPE_ON_HOST
  static constexpr bool gpu = true;
#else
  static constexpr bool gpu = !runs_on_host<Exec>;
#endif
  static constexpr int team_size = gpu ? 64 : 1;

  /// Level 0 is a GPU's fast memory, and small. On a CPU both are plain memory.
  KOKKOS_INLINE_FUNCTION static constexpr int scratch_level(std::size_t bytes) {
    constexpr std::size_t fast_bytes = 45000;
    return runs_on_host<Exec> || bytes > fast_bytes ? 1 : 0;
  }

  template <class Real>
  static constexpr int width = gpu ? 1 : native_width<Real>;
};

template <class Exec, class Real>
using PackOf = Pack<Real, Shape<Exec>::template width<Real>>;

/// Asks a CPU for memory that is needed soon. A GPU has other threads to run while it waits.
KOKKOS_FORCEINLINE_FUNCTION void prefetch([[maybe_unused]] const void* address) {
#if SHIFTLESS_PACK_BYTES > 0
  __builtin_prefetch(address);
#endif
}

template <class Exec>
using Team = typename Kokkos::TeamPolicy<Exec>::member_type;

/// Passes a functor to a GPU as an argument. A large one would else go through constant memory, for
/// which the host has to wait.
using ByArgument = Kokkos::Experimental::WorkItemProperty::HintLightWeight_t;

template <class Exec, class Schedule = Kokkos::Static>
using IndexRange =
    Kokkos::RangePolicy<Exec, Kokkos::Schedule<Schedule>, Kokkos::IndexType<Index>, ByArgument>;

/// A core that ends early helps the others, since cores that are shared differ in speed. Sums keep
/// their fixed shares, and with them their rounding.
template <class Exec, class Body>
void for_each(const char* label, const Exec& exec, Index begin, Index end, const Body& body) {
  if (begin >= end) return;
  Kokkos::parallel_for(label, IndexRange<Exec, Kokkos::Dynamic>(exec, begin, end), body);
}

/// To join a GPU thread's sum with the others costs as much as several light items. So each thread
/// takes a few, once there are enough to go round.
template <class Exec>
int items_of_a_thread(Index items) {
  constexpr Index enough_threads = 12000, most = 8;
  return Shape<Exec>::gpu ? static_cast<int>(lesser(items / enough_threads + 1, most)) : 1;
}

template <class T, class Body>
struct ReduceInStrides {
  Body body;
  Index stride, end;

  KOKKOS_INLINE_FUNCTION void operator()(Index first, T& sum) const {
    for (Index i = first; i < end; i += stride) body(i, sum);
  }
};

template <class Exec, class Body, class T, class Memory>
void launch_reduction(const char* label, const Exec& exec, Index begin, Index end, const Body& body,
                      const Joined<T, Memory>& result) {
  if (begin >= end) {
    result.reference() = T();
  } else if constexpr (Shape<Exec>::gpu) {
    const auto threads = divide_up<Index>(end - begin, items_of_a_thread<Exec>(end - begin));
    Kokkos::parallel_reduce(label, IndexRange<Exec>(exec, begin, begin + threads),
                            ReduceInStrides<T, Body>{body, threads, end}, result);
  } else {
    Kokkos::parallel_reduce(label, IndexRange<Exec>(exec, begin, end), body, result);
  }
}

/// Reduces into a T with a member `join`, and waits for it.
template <class T, class Exec, class Body>
T reduce(const char* label, const Exec& exec, Index begin, Index end, const Body& body) {
  T result{};
  launch_reduction(label, exec, begin, end, body, Joined<T>(result));
  return result;
}

/// The same without waiting, into memory that the kernel reaches.
template <class T, class Exec, class Body>
void start_reduce(const char* label, const Exec& exec, Index begin, Index end, const Body& body,
                  T& result) {
  launch_reduction(label, exec, begin, end, body, Joined<T, typename Exec::memory_space>(result));
}

template <class Count, class Body>
struct ScanInRuns {
  using value_type = Count;

  Body body;
  Index begin, end;
  int length;

  KOKKOS_INLINE_FUNCTION void operator()(Index run, Count& sum, bool final) const {
    const Index first = begin + run * length;
    for (Index i = first; i < lesser(first + length, end); ++i) body(i, sum, final);
  }
};

template <class Count, class Exec, class Body, class... Total>
void launch_scan(const char* label, const Exec& exec, Index begin, Index end, const Body& body,
                 Total&... total) {
  if (begin >= end) return;
  if constexpr (Shape<Exec>::gpu) {
    const int length = items_of_a_thread<Exec>(end - begin);
    Kokkos::parallel_scan(label, IndexRange<Exec>(exec, 0, divide_up<Index>(end - begin, length)),
                          ScanInRuns<Count, Body>{body, begin, end, length}, total...);
  } else {
    Kokkos::parallel_scan(label, IndexRange<Exec>(exec, begin, end), body, total...);
  }
}

/// Calls body(i, sum of the counts before i, final), and returns the sum of all counts.
template <class Exec, class Body>
Index scan(const char* label, const Exec& exec, Index begin, Index end, const Body& body) {
  Index total = 0;
  launch_scan<Index>(label, exec, begin, end, body, total);
  return total;
}

/// The same without the sum of all, so that the host need not wait.
template <class Count = Index, class Exec, class Body>
void start_scan(const char* label, const Exec& exec, Index begin, Index end, const Body& body) {
  launch_scan<Count>(label, exec, begin, end, body);
}

inline constexpr std::size_t scratch_alignment = 64;

/// The scratch memory that `take_scratch<T>` needs for `count` values.
template <class T>
KOKKOS_INLINE_FUNCTION constexpr std::size_t scratch_bytes(std::size_t count) {
  return count * sizeof(T) + 2 * scratch_alignment;
}

/// A team that may have much scratch memory says how many bytes it was launched with.
template <class Exec, class T>
KOKKOS_INLINE_FUNCTION T* take_scratch(const Team<Exec>& team, std::size_t count,
                                       std::size_t of_team = 0) {
  char* memory = static_cast<char*>(team.team_scratch(Shape<Exec>::scratch_level(of_team))
                                        .get_shmem(count * sizeof(T) + scratch_alignment));
  const std::size_t excess = reinterpret_cast<std::uintptr_t>(memory) % scratch_alignment;
  // A GPU then loads neighbouring numbers in one step.
  return static_cast<T*>(__builtin_assume_aligned(
      memory + (scratch_alignment - excess) % scratch_alignment, scratch_alignment));
}

/// A team's work on the host, which is skipped once a stop is requested. It hides the body's type,
/// so that Kokkos's launch is compiled once.
template <class Exec>
struct HostTeamBody {
  std::function<void(const Team<Exec>&)> body;
  const std::atomic<bool>* request = watched_request;

  void operator()(const Team<Exec>& team) const {
    if (!is_raised(request)) body(team);
  }
};

template <class Exec, class Body>
void for_each_team(const char* label, const Exec& exec, Index teams, std::size_t scratch,
                   const Body& body) {
  if (teams == 0) return;
  int threads = Shape<Exec>::team_size;
  if constexpr (runs_on_host<Exec>) threads = lesser(threads, lesser(exec.concurrency(), 2));
  // Few threads to a block leave the compiler all the registers that it wants.
  using Bounds = Kokkos::LaunchBounds<Shape<Exec>::team_size, 1>;
  Kokkos::TeamPolicy<Exec, Kokkos::Schedule<Kokkos::Dynamic>, Bounds, ByArgument> policy(
      exec, static_cast<int>(teams), threads);
  // A host's thread takes a lock for each chunk.
  constexpr int chunks_of_thread = 128;
  policy.set_chunk_size(
      runs_on_host<Exec> ? static_cast<int>(teams / exec.concurrency() / chunks_of_thread) + 1 : 1);
  policy.set_scratch_size(Shape<Exec>::scratch_level(scratch), Kokkos::PerTeam(scratch));
  if constexpr (runs_on_host<Exec>) {
    // A launch on the host waits, so the body outlives it.
    Kokkos::parallel_for(label, policy, HostTeamBody<Exec>{std::cref(body)});
  } else {
    Kokkos::parallel_for(label, policy, body);
  }
  stop_if_requested();
}

/// Spreads 0 <= i < count over a team's threads, neighbours on neighbouring threads.
template <class Exec, class Body>
KOKKOS_FORCEINLINE_FUNCTION void team_for(const Team<Exec>& team, int count, const Body& body) {
  if constexpr (Shape<Exec>::gpu) {
    Kokkos::parallel_for(Kokkos::TeamThreadRange(team, count), body);
  } else {
    for (int i = 0; i < count; ++i) body(i);
  }
}

template <class Exec>
KOKKOS_FORCEINLINE_FUNCTION void barrier(const Team<Exec>& team) {
  if constexpr (Shape<Exec>::gpu) team.team_barrier();
}

}  // namespace shiftless::detail
