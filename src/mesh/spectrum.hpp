// The charges' waves on a mesh, of which the short ones count most. A split's error follows from
// them. They depend neither on the order of the points nor on their ranks.
#pragma once

#include "quantities/per_output.hpp"
#include "shiftless/detail/support/launch.hpp"
#include "support/mix_bits.hpp"

namespace shiftless::detail {

/// A few random combinations of the waves. They keep the distance between two spectra to about a
/// tenth (Johnson and Lindenstrauss).
struct Sketch {
  static constexpr int size = 32;
  double parts[size]{};
  /// The squares of all waves, and of the strongest.
  double power = 0, peak = 0;

  /// What one thread has found.
  struct Share {
    double real, imaginary, power, peak;
  };

  /// Between -1 and 1. Mere signs would let a wave and its opposite cancel in one part.
  KOKKOS_FORCEINLINE_FUNCTION static double factor(Index index, int axis) {
    const std::uint64_t bits = mix_bits(3 * index + axis);
    return (bits % 2 == 0 ? 1 : -1) * static_cast<double>(256 + bits / 2 % 768) / 1024;
  }

  KOKKOS_INLINE_FUNCTION void join(const Sketch& other) {
    for (int i = 0; i < size; ++i) parts[i] += other.parts[i];
    power += other.power;
    peak = greater(peak, other.peak);
  }
};

struct Spectrum {
  /// All zero where there are no waves.
  Sketch sketch;
  /// The mesh's last wave vector along each of its axes, in units of the range.
  double last_waves[3][3]{};
  /// By how much the error at one rank's targets may change while the waves hardly do.
  PerOutput greatest_jump;

  void join(const Spectrum& other) {
    sketch.join(other.sketch);
    for (int i = 0; i < max_outputs; ++i)
      greatest_jump[i] = greater(greatest_jump[i], other.greatest_jump[i]);
  }

  /// Of a second mesh for the same points, whose error adds to this one's.
  void add_coarser(const Spectrum& other) {
    sketch.join(other.sketch);
    greatest_jump.join(other.greatest_jump);
  }

  /// A few for layers and crystals, and hundreds for a liquid.
  [[nodiscard]] double strong_waves() const {
    return sketch.peak > 0 ? sketch.power / sketch.peak : 0;
  }

  /// How far the cell's strain moves a wave's phase across the range.
  [[nodiscard]] double strain_from(const Spectrum& other) const {
    double strain = 0;
    for (int i = 0; i < 9; ++i)
      strain = greater(strain, std::abs(last_waves[i / 3][i % 3] - other.last_waves[i / 3][i % 3]));
    return strain;
  }

  /// That and the waves' own change, in radians. It is about 1.4 if they are unrelated.
  [[nodiscard]] double distance_from(const Spectrum& other) const {
    double difference = 0;
    double squares[2]{};
    for (int i = 0; i < Sketch::size; ++i) {
      difference += square(sketch.parts[i] - other.sketch.parts[i]);
      squares[0] += square(sketch.parts[i]);
      squares[1] += square(other.sketch.parts[i]);
    }
    const double size = lesser(squares[0], squares[1]);
    return size > 0 ? std::sqrt(difference / size) + strain_from(other) : HUGE_VAL;
  }
};

}  // namespace shiftless::detail
