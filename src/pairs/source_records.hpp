// Sources as records of four numbers, which a processor fetches in one step each: the position,
// and then the strengths.
//
// In float, a position is a whole number of tiny steps, which wraps around far beyond the range.
// Differences are then exact wherever the points are, as they are in double.
#pragma once

#include "shiftless/detail/pairs/pair_job.hpp"
#include "support/buffer.hpp"
#include "support/runs.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Real>
struct alignas(4 * sizeof(Real)) Record {
  Real numbers[4];
};

/// Lengths are in units of the job's, which is a power of two.
template <class Real>
struct Coordinate {
  KOKKOS_FORCEINLINE_FUNCTION static double of(double x) { return x; }

  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION static P difference(const P& a, const P& b) {
    return a - b;
  }
};

template <>
struct Coordinate<float> {
  /// They wrap around at 16 units either way.
  static constexpr double steps = 1 << 27, period = 32;

  KOKKOS_FORCEINLINE_FUNCTION static float of(double x) {
    // Adding this leaves a whole number in the lowest bits.
    constexpr double shifter = 0x1.8p52;
    const double within = x - period * std::rint(x / period);
    const auto bits = with_bits_of<std::uint64_t>(within * steps + shifter);
    return with_bits_of<float>(static_cast<std::uint32_t>(bits));
  }

  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION static P difference(const P& a, const P& b) {
    using Steps = Pack<std::uint32_t, P::width>;
    const Steps apart = with_bits_of<Steps>(a) - with_bits_of<Steps>(b);
    return with_bits_of<Pack<std::int32_t, P::width>>(apart).template as<float>() * (1 / steps);
  }

 private:
  template <class To, class From>
  KOKKOS_FORCEINLINE_FUNCTION static To with_bits_of(const From& from) {
    To to;
    memcpy(static_cast<void*>(&to), &from, sizeof to);
    return to;
  }
};

/// One more than there are sources, which has no strength.
template <class Real>
struct WriteRecords {
  PairJob job;
  int of_source;
  Span<Record<Real>> records;
  double inverse_length = 1 / job.length;

  KOKKOS_INLINE_FUNCTION void operator()(Range run) const {
    const auto number = [&](int source, int place) SHIFTLESS_INLINED -> Real& {
      return records[Index{source} * of_source + place / 4].numbers[place % 4];
    };
    const int end = lesser(run.end, static_cast<int>(job.sources.count));
    for (int axis = 0; axis < 3; ++axis) {
      const Span<const double> x = job.points.sources.axis[axis];
      for (int source = run.begin; source < end; ++source)
        number(source, axis) = Coordinate<Real>::of(x[source] * inverse_length);
    }
    for (int i = 0; i < job.sources.vectors * job.sources.width(); ++i) {
      const bool is_dipole = job.sources.has_dipoles && i > 0;
      const double factor = (is_dipole ? inverse_length : 1) / job.units[is_dipole ? 0 : i];
      const Span<const double> strengths = job.sources.column(i);
      for (int source = run.begin; source < end; ++source)
        number(source, 3 + i) = static_cast<Real>(strengths[source] * factor);
    }
    for (int place = 0; place < 4 * of_source && end < run.end; ++place) number(end, place) = 0;
  }
};

/// So many records for each source, in `room`.
template <class Real, class Exec>
Span<const Record<Real>> records_of_sources(const Exec& exec, const PairJob& job, int of_source,
                                            Buffer<Exec, char>& room) {
  const Index count = (job.sources.count + 1) * of_source;
  const Span<Record<Real>> records(
      reinterpret_cast<Record<Real>*>(room.resize(exec, count * sizeof(Record<Real>)).data()),
      count);
  for_each_run_of("shiftless::near_field::records", exec, job.sources.count + 1,
                  WriteRecords<Real>{job, of_source, records});
  return records;
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
