// From the charges at the nodes to their potential: to waves, axis by axis, and back. A team takes
// a pack of lines. The charges are real, so the waves that run down the z axis are left out.
#pragma once

#include "mesh/patch.hpp"
#include "mesh/pencils.hpp"
#include "mesh/spectrum.hpp"
#include "mesh/wave_weights.hpp"
#include "support/fourier_line.hpp"

namespace shiftless::detail {

/// For each wave along z and each y: a row of real parts, and one of imaginary parts.
template <class Real>
struct Waves {
  Brick brick;
  Span<Real> values;
};

template <class Exec, class Real>
struct Convolve {
  using P = PackOf<Exec, Real>;
  using Line = FourierLine<Exec, Real>;

  enum class Step { z_to_waves, y_to_waves, weigh_along_x, y_to_nodes, z_to_nodes };

  Patch<Real> patch;
  WaveWeights weights;
  typename Line::Roots roots[3];
  /// The patch's nodes along x, but for those that it has twice.
  int width;
  /// If not empty, they get the waves' virial and their sketch, each in `parts_of` the waves.
  Span<Symmetric> virials{};
  Span<Sketch::Share> sketches{};
  Step step = Step::z_to_waves;
  /// Places are counted from the corner of their brick, but for those of the weights.
  Waves<Real> waves{};
  int planes = 0, row = 0;

  static constexpr int parts_of_team = Shape<Exec>::gpu ? 16 : 1;

  static int row_for(int nodes) { return round_up(nodes, 2 * P::width); }
  static Index parts_of(const Brick& brick) { return lines_along_x(brick) * parts_of_team; }

  void run(const Exec& exec, Step next, const Waves<Real>& own) {
    step = next;
    waves = own;
    row = own.brick.size[0];
    planes = own.brick.size[2];
    const int axis = std::abs(static_cast<int>(step) - static_cast<int>(Step::weigh_along_x));
    const Index teams = axis == 0 ? lines_along_x(own.brick)
                        : axis == 1
                            ? Index{planes} * divide_up(row, stretch(P::width))
                            : Index{own.brick.size[1]} * divide_up(row, stretch(2 * P::width));
    for_each_team("shiftless::mesh::transform", exec, teams, Line::scratch(weights.nodes[axis]),
                  *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int rank = team.league_rank();
    if (step == Step::weigh_along_x) {
      const int packs = divide_up(waves.brick.size[1], int{P::width});
      return weigh_along_x(team, rank % packs * P::width, rank / packs);
    }
    const bool is_along_y = step == Step::y_to_waves || step == Step::y_to_nodes;
    const int lines = is_along_y ? P::width : 2 * P::width;
    const int stretches = divide_up(row, stretch(lines));
    const int first = rank % stretches * stretch(lines);
    Line line(team, is_along_y ? roots[1] : roots[2]);
    for (int x = first; x < lesser(first + stretch(lines), row); x += lines) {
      if (is_along_y) along_y(team, line, x, rank / stretches);
      if (step == Step::z_to_waves) z_to_waves(team, line, x, rank / stretches);
      if (step == Step::z_to_nodes) z_to_nodes(team, line, x, rank / stretches);
    }
  }

 private:
  /// A team's part of a row, if it takes so many lines at once. A CPU's threads must not write to
  /// the same cache lines.
  KOKKOS_FORCEINLINE_FUNCTION static int stretch(int lines) {
    return Shape<Exec>::gpu ? lines : 64;
  }

  static Index lines_along_x(const Brick& brick) {
    return Index{brick.size[2]} * divide_up(brick.size[1], int{P::width});
  }

  KOKKOS_FORCEINLINE_FUNCTION Real* at(int x, int y, int z) const {
    return &waves.values[(Index{z} * waves.brick.size[1] + y) * 2 * row + x];
  }
  KOKKOS_FORCEINLINE_FUNCTION Complex<P> load(int x, int y, int z) const {
    return {P::load(at(x, y, z)), P::load(at(x, y, z) + row)};
  }
  KOKKOS_FORCEINLINE_FUNCTION void store(const Complex<P>& value, int x, int y, int z) const {
    value.real.store(at(x, y, z));
    value.imaginary.store(at(x, y, z) + row);
  }

  /// Calls visit(nodes) for each place of the patch that stands for a node of the mesh.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_copy(int x, int y, int z, const Visit& visit) const {
    for (int k = z; k < patch.nodes[2]; k += weights.nodes[2]) {
      for (int j = y; j < patch.nodes[1]; j += weights.nodes[1]) {
        for (int i = x; i < patch.nodes[0]; i += weights.nodes[0]) visit(patch.at(i, j, k));
      }
    }
  }

  /// Two packs of real lines go as the two parts of one complex pack.
  KOKKOS_FORCEINLINE_FUNCTION void z_to_waves(const Team<Exec>& team, Line& line, int x,
                                              int y) const {
    const int size = weights.nodes[2];
    team_for<Exec>(team, size, [&](int z) SHIFTLESS_INLINED {
      Complex<P> sum{0, 0};
      for_each_copy(x, y, z, [&](const Real* nodes) SHIFTLESS_INLINED {
        sum.real += P::load(nodes);
        sum.imaginary += P::load(nodes + P::width);
      });
      line[z] = sum;
    });
    line.transform(team);
    team_for<Exec>(team, planes, [&](int z) SHIFTLESS_INLINED {
      const Complex<P>& up = line[z];
      const Complex<P>& down = line[z > 0 ? size - z : 0];
      store({0.5 * (up.real + down.real), 0.5 * (up.imaginary - down.imaginary)}, x, y, z);
      store({0.5 * (up.imaginary + down.imaginary), 0.5 * (down.real - up.real)}, x + P::width, y,
            z);
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void along_y(const Team<Exec>& team, Line& line, int x, int z) const {
    team_for<Exec>(team, weights.nodes[1],
                   [&](int y) SHIFTLESS_INLINED { line[y] = load(x, y, z); });
    line.transform(team);
    team_for<Exec>(team, weights.nodes[1],
                   [&](int y) SHIFTLESS_INLINED { store(line[y], x, y, z); });
  }

  /// From here on the parts are swapped, so that the same transform leads back.
  KOKKOS_FORCEINLINE_FUNCTION void weigh_along_x(const Team<Exec>& team, int own_y,
                                                 int own_z) const {
    const int size = weights.nodes[0];
    const int y = waves.brick.first[1] + own_y;
    const int z = waves.brick.first[2] + own_z;
    const int lanes = lesser(weights.nodes[1] - y, int{P::width});
    Real* rows[P::width];
    for (int lane = 0; lane < P::width; ++lane)
      rows[lane] = at(0, own_y + lesser(lane, lanes - 1), own_z);
    Line line(team, roots[0]);
    team_for<Exec>(team, size, [&](int x) SHIFTLESS_INLINED {
      line[x] = {P::generate([&](int lane) { return rows[lane][x]; }),
                 P::generate([&](int lane) { return rows[lane][row + x]; })};
    });
    line.transform(team);
    if (!virials.empty()) sum_virial(team, line, y, z);
    if (!sketches.empty()) sum_sketch(team, line, y, z);
    team_for<Exec>(team, size, [&](int x) SHIFTLESS_INLINED {
      const P weight = weights.weight_at<P>(x, y, z);
      line[x] = {line[x].imaginary * weight, line[x].real * weight};
    });
    line.transform(team);
    for (int lane = 0; lane < lanes; ++lane) {
      const Real* numbers = reinterpret_cast<const Real*>(&line[0]) + lane;
      team_for<Exec>(team, row, [&](int x) SHIFTLESS_INLINED {
        rows[lane][x] = x < size ? numbers[2 * x * P::width] : 0;
        rows[lane][row + x] = x < size ? numbers[(2 * x + 1) * P::width] : 0;
      });
    }
  }

  /// A strain leaves each wave's amplitude as it is, and changes its vector and the volume.
  KOKKOS_FORCEINLINE_FUNCTION void sum_virial(const Team<Exec>& team, Line& line, int y,
                                              int z) const {
    team_for<Exec>(team, parts_of_team, [&](int part) SHIFTLESS_INLINED {
      SymmetricOf<P> sum;
      for (int x = part; x < weights.nodes[0]; x += parts_of_team) {
        const Wave<P> wave = weights.at<P>(x, y, z);
        const P power = square(line[x].real) + square(line[x].imaginary);
        const P pull = power * wave.slope;
        sum.add_product({pull * wave.vector[0], pull * wave.vector[1], pull * wave.vector[2]},
                        wave.vector);
        sum.add_to_diagonal(power * wave.weight);
      }
      SHIFTLESS_UNROLL
      for (int i = 0; i < 6; ++i)
        virials[Index{team.league_rank()} * parts_of_team + part].parts[i] =
            sum.parts[i].sum() * (z > 0 ? 1 : 0.5);
    });
    barrier<Exec>(team);
  }

  KOKKOS_FORCEINLINE_FUNCTION void sum_sketch(const Team<Exec>& team, Line& line, int y,
                                              int z) const {
    team_for<Exec>(team, parts_of_team, [&](int part) SHIFTLESS_INLINED {
      P real = 0, imaginary = 0, power = 0, peak = 0;
      for (int x = part; x < weights.nodes[0]; x += parts_of_team) {
        const P weight = weights.to_spectrum<P>(x, y, z);
        const Complex<P> wave{weight * line[x].real, weight * line[x].imaginary};
        const P squared = square(wave.real) + square(wave.imaginary);
        real += wave.real * Sketch::factor(x, 0);
        imaginary += wave.imaginary * Sketch::factor(x, 0);
        power += squared;
        peak = peak.at_least(squared);
      }
      Sketch::Share share{};
      for (int lane = 0; lane < lesser(weights.nodes[1] - y, int{P::width}); ++lane) {
        const double factor = Sketch::factor(y + lane, 1);
        share = {share.real + factor * real[lane], share.imaginary + factor * imaginary[lane],
                 share.power + power[lane], greater<double>(share.peak, peak[lane])};
      }
      sketches[Index{team.league_rank()} * parts_of_team + part] = share;
    });
    barrier<Exec>(team);
  }

  KOKKOS_FORCEINLINE_FUNCTION void z_to_nodes(const Team<Exec>& team, Line& line, int x,
                                              int y) const {
    const int size = weights.nodes[2];
    team_for<Exec>(team, size / 2 + 1, [&](int z) SHIFTLESS_INLINED {
      const Complex<P> a = z < planes ? load(x, y, z) : Complex<P>{0, 0};
      const Complex<P> b = z < planes ? load(x + P::width, y, z) : Complex<P>{0, 0};
      if (z > 0) line[size - z] = {b.imaginary - a.real, a.imaginary + b.real};
      line[z] = z > 0 ? Complex<P>{b.imaginary + a.real, a.imaginary - b.real}
                      : Complex<P>{b.imaginary, a.imaginary};
    });
    line.transform(team);
    const int lanes = lesser(width - x, 2 * P::width);
    team_for<Exec>(team, size, [&](int z) SHIFTLESS_INLINED {
      const P low = line[z].imaginary.in_register();
      const P high = line[z].real.in_register();
      for_each_copy(x, y, z, [&](Real* nodes) SHIFTLESS_INLINED {
        if (lanes == 2 * P::width) {
          low.store(nodes);
          high.store(nodes + P::width);
        } else {
          for (int lane = 0; lane < lesser(lanes, 2 * P::width - 1); ++lane)
            nodes[lane] = lane < P::width ? low[lane] : high[lane - P::width];
        }
      });
    });
  }
};

}  // namespace shiftless::detail
