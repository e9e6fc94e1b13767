// The waves of small structures. Each lane of a pack, or thread of a GPU, has a run of them.
#pragma once

#include "batch/small_structures.hpp"

namespace shiftless::detail {

template <class P, bool dipoles>
struct FindAmplitudes {
  SmallStructures all;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(const SmallStructure& own, int first,
                                              int vector) const {
    const int lanes = lesser(own.runs.end - first, P::width);
    if (lanes <= 0) return;
    P k[3];
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      k[axis] = P::generate(
          [&](int lane) { return all.runs[first + lesser(lane, lanes - 1)].first[axis]; });
    ComplexOf<P> sums[WaveRun::most];
    for (int row = own.rows.begin; row < own.rows.end; row += P::width) {
      const Range rows{row, lesser(row + P::width, own.rows.end)};
      P x[3];
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis)
        x[axis] = all.in_turns(own, axis, read_pack<P>(all.column(axis), rows, 0, 1));
      const ComplexOf<P> steps = phase_of<P>(own.wave_step, x);
      for (int i = 0; i < rows.size(); ++i) {
        const double place[3] = {x[0][i], x[1][i], x[2][i]};
        add_source(own, row + i, vector, k, phase_of<P>(k, place),
                   {steps.real[i], steps.imaginary[i]}, sums);
      }
    }
    SHIFTLESS_UNROLL
    for (int wave = 0; wave < WaveRun::most; ++wave) {
      const ComplexOf<P> sum = sums[wave];
      for (int lane = 0; lane < lanes; ++lane)
        all.amplitude(vector, first + lane, wave) = {sum.real[lane], sum.imaginary[lane]};
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void add_source(const SmallStructure& own, int row, int vector,
                                              const P (&k)[3], ComplexOf<P> phase,
                                              const ComplexOf<P>& step,
                                              ComplexOf<P> (&sums)[WaveRun::most]) const {
    const auto [charge, p] = PointCharge<double, dipoles>::read([&](int i) SHIFTLESS_INLINED {
      return all.number_of_source<dipoles>(row, vector, i, 1 / own.pairs.range);
    });
    const double(&s)[3] = own.wave_step;
    P along = k[0] * p[0] + k[1] * p[1] + k[2] * p[2];
    SHIFTLESS_UNROLL
    for (int wave = 0; wave < WaveRun::most; ++wave) {
      sums[wave].add(phase, charge);
      if constexpr (dipoles) {
        sums[wave].add({-along * phase.imaginary, along * phase.real});
        along += s[0] * p[0] + s[1] * p[1] + s[2] * p[2];
      }
      phase = phase * step;
    }
  }
};

}  // namespace shiftless::detail
