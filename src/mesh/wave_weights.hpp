// What each wave of the mesh is multiplied by, to turn charges into their potential. This alone
// knows the cell's shape.
#pragma once

#include "mesh/mesh_shape.hpp"
#include "mesh/window.hpp"

namespace shiftless::detail {

template <class P>
struct Wave {
  P vector[3];
  /// The slope is twice the weight's derivative by the square of the vector's periodic part.
  P weight = 0, slope = 0;
};

/// Lengths are in units of the range.
struct WaveWeights {
  int nodes[3];
  /// The wave vector of one step along each axis.
  double steps[3][3];
  double band_limit, steepness, screening_squared;
  bool is_gaussian;
  /// U over the volume.
  double factor;
  /// For each axis and wave: what undoes the window, on the way there and back.
  Span<const double> undamping[3];
  /// Cutting the kernel off multiplies a wave by 1 + a0 b0 + a1 b1. These hold a for each wave
  /// along the periodic axes, and b for each along the open ones. Empty if none is open.
  Span<const double> along, across;
  /// `along` has two tables of this length for each term: a, and then its slope.
  Index table_length = 0;
  /// For each: the square of its kappa, its amplitude, and the square of its own unit of length.
  Span<const double> further_terms;
  /// In those two, of a step along each axis.
  int strides[2][3];

  /// If not negative, the weights give minus the potential's derivative by this part of a strain.
  int strain = -1;

  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION P weight_at(int x, int first_y, int z) const {
    const Wave<P> wave = at<P>(x, first_y, z);
    if (__builtin_expect(strain < 0, 1)) return wave.weight;
    const auto& [a, b, c] = wave.vector;
    if (strain < 3) return wave.weight + wave.slope * square(strain == 0 ? a : strain == 1 ? b : c);
    return wave.slope * (strain == 3 ? b * c : strain == 4 ? a * c : a * b);
  }

  /// With a wave in each lane, from `first_y` on. The constant wave gets zero.
  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION Wave<P> at(int x, int first_y, int z) const {
    Wave<P> wave;
    const P squared = find_vector(x, first_y, z, wave.vector);
    add_term(x, first_y, z, squared, 0, {screening_squared, 1, 1}, wave);
    for (int i = 0; i < further_terms.size(); i += 3)
      add_term(x, first_y, z, squared, 1 + i / 3,
               {further_terms[i], further_terms[i + 1], further_terms[i + 2]}, wave);
    return wave;
  }

  /// Turns the mesh's wave into the charges' own, times the wavenumber. Zero past the last one.
  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION P to_spectrum(int x, int first_y, int z) const {
    P vector[3];
    const P squared = find_vector(x, first_y, z, vector);
    return squared
        .if_below(band_limit * band_limit - screening_squared,
                  squared * undamping_of<P>(x, first_y, z), 0)
        .sqrt();
  }

 private:
  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION void add_term(int x, int first_y, int z, const P& squared, int term,
                                            const double (&numbers)[3], Wave<P>& wave) const {
    const auto [kappa_squared, amplitude, stretch] = numbers;
    const P q2 = squared * stretch + kappa_squared;
    const P room = band_limit * band_limit - q2;
    if (P(0).below(room) == 0) return;
    const P root = is_gaussian ? P(band_limit) : room.if_below(0, 0, room).sqrt();
    const P filter = (-steepness * q2 / (band_limit + root)).exp();
    const P uncut = filter / q2 * undamping_of<P>(x, first_y, z) * (factor * amplitude * stretch);
    const Index table = Index{term} * 2 * table_length;
    P weight = uncut;
    if (!along.empty()) weight = weight * cut<P>(1, along.part(table, table_length), x, first_y, z);
    // The filter falls steeply at its very end, where it is as small as the error.
    P slope = weight * (-2 / q2 - steepness / root.if_below(1, 1, root)) * stretch;
    if (!along.empty())
      slope += uncut * cut<P>(0, along.part(table + table_length, table_length), x, first_y, z);
    wave.weight += P(0).if_below(room, P(0).if_below(squared, weight, 0), 0);
    wave.slope += P(0).if_below(room, P(0).if_below(squared, slope, 0), 0);
  }

  /// Returns its square.
  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION P find_vector(int x, int first_y, int z, P (&vector)[3]) const {
    using Real = typename P::value_type;
    const P y = P::generate([](int lane) { return static_cast<Real>(lane); }) + first_y;
    const P signed_y = y.if_below(0.5 * nodes[1] + 0.25, y, y - nodes[1]);
    const int signed_x = 2 * x > nodes[0] ? x - nodes[0] : x;
    P squared = 0;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      vector[axis] = signed_y * steps[1][axis] + (signed_x * steps[0][axis] + z * steps[2][axis]);
      squared += square(vector[axis]);
    }
    return squared;
  }

  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION P undamping_of(int x, int first_y, int z) const {
    using Real = typename P::value_type;
    return P::generate([&](int lane) { return static_cast<Real>(undamping[1][first_y + lane]); }) *
           (undamping[0][x] * undamping[2][z]);
  }

  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION P cut(double plus, Span<const double> of_periodic, int x, int first_y,
                                    int z) const {
    return P::generate([&](int lane) {
      const int y = lesser(first_y + lane, nodes[1] - 1);
      const int a = x * strides[0][0] + y * strides[0][1] + z * strides[0][2];
      const int b = x * strides[1][0] + y * strides[1][1] + z * strides[1][2];
      return static_cast<typename P::value_type>(
          plus + (of_periodic[a] * across[b] + of_periodic[a + 1] * across[b + 1]));
    });
  }
};

/// The same on the host, with the tables in one piece.
class WaveTables {
 public:
  /// Without a window, the waves are of the charges themselves.
  WaveTables(const Lattice& lattice, const Split& split, const MeshShape& shape,
             const std::optional<Window>& window);

  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  /// Given a copy of the values.
  [[nodiscard]] WaveWeights weights(Span<const double> values) const;
  /// The constant potential of a unit net charge.
  [[nodiscard]] double of_net_charge() const { return weights_.factor * constant_; }
  /// Its virial along each periodic axis.
  [[nodiscard]] double virial_of_net_charge() const {
    return of_net_charge() / 2 - per_wire_period_;
  }

 private:
  void add_undamping(const std::optional<Window>& window);
  void end_table() { ends_.push_back(static_cast<Index>(values_.size())); }
  /// In a cell without open axes.
  void take_off_outer(const Split& outer, double stretch);
  void add_cut(const MeshShape& shape, double kappa, int open_axes, double period);
  /// Appends a table of two numbers for each wave along the open or the periodic axes alone.
  void add_table(const MeshShape& shape, bool of_open_axes,
                 const std::function<std::array<double, 2>(double wavenumber)>& entry);

  WaveWeights weights_{};
  std::vector<double> values_;
  /// Where each table ends.
  std::vector<Index> ends_{0};
  double constant_ = 0;
  /// The potential of a charged wire is zero one period away, which moves as that stretches.
  double per_wire_period_ = 0;
};

}  // namespace shiftless::detail
