// What the kernels of a batch see. They work in units of each structure's range.
#pragma once

#include "batch/wave_list.hpp"
#include "mesh/short_range_pair.hpp"
#include "shiftless/detail/support/read_pack.hpp"
#include "shiftless/detail/support/sine_and_cosine.hpp"

namespace shiftless::detail {

template <class T>
struct ComplexOf {
  T real = 0, imaginary = 0;

  KOKKOS_FORCEINLINE_FUNCTION ComplexOf operator*(const ComplexOf& other) const {
    return {real * other.real - imaginary * other.imaginary,
            real * other.imaginary + imaginary * other.real};
  }
  KOKKOS_FORCEINLINE_FUNCTION void add(const ComplexOf& other, double factor = 1) {
    real += factor * other.real, imaginary += factor * other.imaginary;
  }
};

/// exp(i k . x), with x in turns.
template <class P, class Vector, class Turns>
KOKKOS_FORCEINLINE_FUNCTION ComplexOf<P> phase_of(const Vector (&k)[3], const Turns (&x)[3]) {
  const auto [sine, cosine] = of_turns<P>(k[0] * x[0] + k[1] * x[1] + k[2] * x[2]);
  return {cosine, sine};
}

struct SmallStructure {
  Range rows, runs;
  double wave_step[3];
  Lattice lattice;
  ShortRange pairs;
  /// The first two slopes of a particle with itself, and with another in the same place.
  double of_own[2], of_coincident[2];
};

/// A team's share of one structure's points or waves.
struct Share {
  int structure, first;
};

struct SmallStructures {
  Span<const SmallStructure> structures;
  Span<const WaveRun> runs;
  /// By columns.
  Span<const double> points;
  ArrayRef charges, dipoles;
  /// Of each vector and wave: the sum of (charge + i k . dipole) exp(i k . x).
  Span<ComplexOf<double>> amplitudes;

  KOKKOS_FORCEINLINE_FUNCTION ComplexOf<double>& amplitude(int vector, int run, int wave) const {
    return amplitudes[(vector * runs.size() + run) * WaveRun::most + wave];
  }

  /// From the structure's first point, in turns of a unit wave.
  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T in_turns(const SmallStructure& own, int axis, const T& x) const {
    return (x - column(axis)[own.rows.begin]) * (1 / (2 * M_PI * own.pairs.range));
  }

  KOKKOS_FORCEINLINE_FUNCTION Span<const double> column(int axis) const {
    return points.column(axis, points.size() / 3);
  }

  template <bool with_dipole>
  KOKKOS_FORCEINLINE_FUNCTION double number_of_source(Index row, int vector, int i,
                                                      double per_range) const {
    if (i > 0) return dipoles(row, vector, i - 1) * per_range;
    return with_dipole && !charges.present ? 0 : charges(row, vector, 0);
  }
};

/// Calls body(structure, the first of a pack, vector) for a team's packs.
template <class Exec, class Body>
struct InShares {
  static constexpr int width = PackOf<Exec, double>::width, length = width * Shape<Exec>::team_size;

  Span<const Share> shares;
  Body body;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const Share share = shares[team.league_rank() % shares.size()];
    const int vector = static_cast<int>(team.league_rank() / shares.size());
    team_for<Exec>(team, Shape<Exec>::team_size, [&](int pack) {
      body(body.all.structures[share.structure], share.first + pack * width, vector);
    });
  }
};

}  // namespace shiftless::detail
