// Passes that do little with each point. A CPU takes a run of them at a time, and so decides once
// for each run what the arrays' types and shapes ask for.
#pragma once

#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

template <class Exec>
inline constexpr int run_length = Shape<Exec>::gpu ? 1 : 32;

template <class Exec, class Body>
struct InRuns {
  static constexpr int length = run_length<Exec>;

  Body body;
  Index count;

  KOKKOS_FORCEINLINE_FUNCTION Range at(Index run) const {
    const Index begin = run * length;
    return {static_cast<int>(begin),
            static_cast<int>(length == 1 ? begin + 1 : lesser(begin + length, count))};
  }
  KOKKOS_FORCEINLINE_FUNCTION void operator()(Index run) const { body(at(run)); }
  [[nodiscard]] Index runs() const { return divide_up<Index>(count, length); }
};

template <class Exec, class Body, class T>
struct SumInRuns {
  InRuns<Exec, Body> in_runs;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Index run, T& sum) const {
    in_runs.body(in_runs.at(run), sum);
  }
};

/// Calls body(a Range of points).
template <class Exec, class Body>
void for_each_run_of(const char* label, const Exec& exec, Index count, const Body& body) {
  const InRuns<Exec, Body> in_runs{body, count};
  for_each(label, exec, 0, in_runs.runs(), in_runs);
}

/// Calls body(a Range of points, the sum).
template <class T, class Exec, class Body>
T reduce_runs_of(const char* label, const Exec& exec, Index count, const Body& body) {
  const InRuns<Exec, Body> in_runs{body, count};
  return reduce<T>(label, exec, 0, in_runs.runs(), SumInRuns<Exec, Body, T>{in_runs});
}

/// The same without waiting.
template <class T, class Exec, class Body>
void start_reduce_runs_of(const char* label, const Exec& exec, Index count, const Body& body,
                          T& result) {
  const InRuns<Exec, Body> in_runs{body, count};
  start_reduce(label, exec, 0, in_runs.runs(), SumInRuns<Exec, Body, T>{in_runs}, result);
}

/// Calls use(the first of one number's entries in the caller's array, as a float or a double).
template <class Use>
KOKKOS_FORCEINLINE_FUNCTION void with_entries(const ArrayRef& array, Index column, Index axis,
                                              Index part, const Use& use) {
  const Index first = array.offset_of(0, column, axis, part);
  if (array.is_float) return use(static_cast<float*>(array.data) + first);
  use(static_cast<double*>(array.data) + first);
}

/// For loops that visit the caller's rows in the tree's order, which no processor can foresee: asks
/// for the rows of the next run.
KOKKOS_FORCEINLINE_FUNCTION void look_ahead(const ArrayRef& array, Span<const int> order,
                                            Range run) {
  if (!array.present) return;
  const Index bytes = array.is_float ? sizeof(float) : sizeof(double);
  const Index last = array.offset_of(0, array.columns - 1, array.axes - 1, 0) * bytes;
  for (Index i = run.end; i < lesser(Index{run.end} + run.size(), order.size()); ++i) {
    const char* const row =
        static_cast<const char*>(array.data) + order[i] * array.row_stride * bytes;
    prefetch(row);
    if (last != 0) prefetch(row + last);
  }
}

/// Entry i of `to` becomes one number of the caller's row order[i].
KOKKOS_FORCEINLINE_FUNCTION void read_rows(const ArrayRef& from, Index column, Index axis,
                                           Index part, Span<const int> order, Range run,
                                           Span<double> to) {
  if (!from.present || axis >= from.axes || part >= from.parts) {
    for (int i = run.begin; i < run.end; ++i) to[i] = 0;
    return;
  }
  const Index stride = from.row_stride;
  with_entries(from, column, axis, part, [&](const auto* entries) SHIFTLESS_INLINED {
    for (int i = run.begin; i < run.end; ++i) to[i] = opaque<double>(entries[order[i] * stride]);
  });
}

}  // namespace shiftless::detail
