// From the sources to the nodes, and from the nodes to the targets.
#pragma once

#include "geometry/point_order.hpp"
#include "mesh/fixed_point.hpp"
#include "mesh/patch.hpp"
#include "mesh/spread_batch.hpp"
#include "quantities/results.hpp"
#include "support/buffer.hpp"
#include "support/radix_sort.hpp"

namespace shiftless::detail {

/// Bricks of nodes, so wide that the sources of every other one touch no pack in common.
struct Bins {
  int sides[3]{}, counts[3]{};
  /// Of the patch. If there are several, there is one bin, and each takes a share of its sources.
  int copies = 1;

  KOKKOS_FORCEINLINE_FUNCTION int size() const { return counts[0] * counts[1] * counts[2]; }
  KOKKOS_FORCEINLINE_FUNCTION int at(const int (&place)[3]) const {
    return (place[2] * counts[1] + place[1]) * counts[0] + place[0];
  }
  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION Pack<int, P::width> of_nodes(
      const Pack<int, P::width> (&nodes)[3]) const {
    using Places = Pack<int, P::width>;
    // Packs of whole numbers have no division.
    const auto place = [&](int axis) SHIFTLESS_INLINED {
      return ((nodes[axis].template as<double>() + 0.5) * (1.0 / sides[axis])).template as<int>();
    };
    return (place(2) * Places::splat(counts[1]) + place(1)) * Places::splat(counts[0]) + place(0);
  }
  /// Of those that are even or odd along each axis, as the bits of a colour say.
  KOKKOS_FORCEINLINE_FUNCTION int of_colour(int colour, int axis) const {
    return (counts[axis] + 1 - (colour >> axis & 1)) / 2;
  }
};

/// A GPU divides whole numbers in some twenty steps. This is exact while the dividend times the
/// divisor is below 2^18, and the dividend itself below 2^14.
class SmallDivisor {
 public:
  KOKKOS_FORCEINLINE_FUNCTION explicit SmallDivisor(int divisor)
      : factor_(divide_up(1U << shift, static_cast<unsigned>(divisor))) {}
  KOKKOS_FORCEINLINE_FUNCTION int quotient(int dividend) const {
    return static_cast<int>(static_cast<unsigned>(dividend) * factor_ >> shift);
  }

 private:
  static constexpr unsigned shift = 18;
  unsigned factor_;
};

/// Adds to some values their copies, which follow them.
template <class P>
struct AddCopies {
  Span<typename P::value_type> values;
  int copies;

  KOKKOS_INLINE_FUNCTION void operator()(Index pack) const {
    auto* const own = &values[pack * P::width];
    P sum = P::load(own);
    for (int copy = 1; copy < copies; ++copy) sum += P::load(own + copy * values.size());
    sum.store(own);
  }
};

/// Overwrites the patch, with bits that do not depend on chance. A CPU's thread takes one bin's
/// sources in turn. A GPU has too many threads for that: they all add at once, in fixed point.
template <class Exec, class Real, bool dipoles, class P = PackOf<Exec, Real>>
struct Spread {
  using Weights = PointWeights<Exec, P, dipoles>;

  Patch<Real> patch;
  Bins bins;
  /// By bin.
  Span<const Keyed> sorted;
  Points sources;
  Strengths strengths;
  double per_unit;
  /// On a GPU, with room for all of the patch.
  FixedPointSums sums{};
  int colour = 0;

  void run(const Exec& exec) {
    const char* label = "shiftless::mesh::spread";
    if constexpr (Shape<Exec>::gpu) {
      fill(exec, sums.words, AtomicWord{0});
      for_each_team(label, exec, divide_up<Index>(sorted.size(), Weights::batch),
                    Weights::scratch(), *this);
      for_each("shiftless::mesh::nodes", exec, 0, patch.values.size(),
               ReadFixedPoint<Real>{sums, patch.values});
    } else if (bins.copies > 1) {
      for_each_team(label, exec, bins.copies, Weights::scratch(), *this);
      for_each("shiftless::mesh::copies", exec, 0, patch.values.size() / P::width,
               AddCopies<P>{patch.values, bins.copies});
    } else {
      fill_with_zeros(exec, patch.values);
      for (colour = 0; colour < 8; ++colour) {
        const int teams =
            bins.of_colour(colour, 0) * bins.of_colour(colour, 1) * bins.of_colour(colour, 2);
        for_each_team(label, exec, teams, Weights::scratch(), *this);
      }
    }
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int rank = team.league_rank();
    const Index all = sorted.size();
    if constexpr (Shape<Exec>::gpu) {
      add(team,
          {rank * Weights::batch, lesser((rank + 1) * Weights::batch, static_cast<int>(all))});
    } else {
      Spread own = *this;
      Range members{static_cast<int>(all * rank / bins.copies),
                    static_cast<int>(all * (rank + 1) / bins.copies)};
      if (bins.copies > 1) {
        own.patch.values = {patch.values.data() + rank * patch.values.size(), patch.values.size()};
        for (Index i = 0; i < patch.values.size(); ++i) own.patch.values[i] = 0;
      } else {
        members = bin_of(rank);
      }
      own.add(team, members);
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void add(const Team<Exec>& team, Range members) const {
    const Weights weights(team);
    for (int first = members.begin; first < members.end; first += Weights::batch) {
      const int count = lesser(members.end - first, int{Weights::batch});
      for (int i = first + 2 * count; i < lesser(first + 3 * count, members.end); ++i) {
        for (const auto& axis : sources.axis) prefetch(&axis[sorted[i].point]);
        prefetch(&strengths.charges[sorted[i].point]);
      }
      weights.find(team, patch, sources, count, [&](int i) { return sorted[first + i].point; });
      if constexpr (Shape<Exec>::gpu) {
        // Neighbouring threads have neighbouring nodes.
        static_assert(Weights::batch * square(Window::most_nodes) <= 1 << 13);
        const int along_x = patch.widths[0];
        const int along_z = patch.widths[2];
        const SmallDivisor by_x(along_x), by_z(along_z);
        team_for<Exec>(team, count * along_x * along_z, [&](int item) SHIFTLESS_INLINED {
          const int row = by_x.quotient(item);
          const int i = by_z.quotient(row);
          add_line(weights[i], strengths_of(sorted[first + i].point), item - row * along_x,
                   row - i * along_z);
        });
      } else if (count < Weights::batch || !add_together(weights, first)) {
        for (int i = 0; i < count; ++i) add(weights[i], strengths_of(sorted[first + i].point));
      }
    }
  }

  /// False if the batch is better added one by one.
  KOKKOS_FORCEINLINE_FUNCTION bool add_together(const Weights& weights, int first) const {
    // Narrow rows are stored too fast to gain by it.
    if (dipoles || patch.widths[1] <= 8) return false;
    const SpreadBatch<Weights, P> batch(patch, weights);
    const int next_of_colour = (batch.along_x().begin / bins.sides[0] + 2) * bins.sides[0];
    if (!batch.pays() || batch.along_x().end > next_of_colour) return false;
    batch.add([&](int i) { return strengths_of(sorted[first + i].point).charge; });
    return true;
  }

  KOKKOS_FORCEINLINE_FUNCTION Range bin_of(int team) const {
    int place[3];
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      place[axis] = 2 * (team % bins.of_colour(colour, axis)) + (colour >> axis & 1);
      team /= bins.of_colour(colour, axis);
    }
    const auto start_of = [&](unsigned bin) {
      return first_where(0, static_cast<int>(sorted.size()),
                         [&](int i) { return sorted[i].cell >= bin; });
    };
    return {start_of(bins.at(place)), start_of(bins.at(place) + 1)};
  }

  /// The dipole is along the axes of the mesh.
  KOKKOS_FORCEINLINE_FUNCTION PointCharge<Real, dipoles> strengths_of(int source) const {
    const double scale = Shape<Exec>::gpu ? sums.scale : 1;
    PointCharge<Real, dipoles> own{static_cast<Real>(strengths.charges[source] * per_unit * scale),
                                   {}};
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < (dipoles ? 3 : 0); ++axis) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < 3; ++i)
        own.dipole[axis] += static_cast<Real>(strengths.dipoles[i * sources.size() + source] *
                                              per_unit * patch.slopes[axis][i] * scale);
    }
    return own;
  }

  KOKKOS_FORCEINLINE_FUNCTION void add(const typename Weights::OfPoint& point,
                                       const PointCharge<Real, dipoles>& source) const {
    for (int x = 0; x < patch.widths[0]; x += P::width) {
      for (int z = 0; z < patch.widths[2]; ++z) add_line(point, source, x, z);
    }
  }

  /// A pack of nodes, all along y.
  KOKKOS_FORCEINLINE_FUNCTION void add_line(const typename Weights::OfPoint& point,
                                            const PointCharge<Real, dipoles>& source, int x,
                                            int z) const {
    const auto& [charge, dipole] = source;
    const P along_x = P::load(point.weights(0) + x);
    P of_weight = along_x * (charge * point.weights(2)[z]);
    if constexpr (dipoles) {
      of_weight += P::load(point.slopes(0) + x) * (dipole[0] * point.weights(2)[z]) +
                   along_x * (dipole[2] * point.slopes(2)[z]);
    }
    const P of_slope = along_x * (dipole[1] * point.weights(2)[z]);
    const Index row = patch.row;
    const int width = patch.widths[1];
    Real* nodes = patch.at(point.first[0] + x, point.first[1], point.first[2] + z);
    const auto term = [&](int y) SHIFTLESS_INLINED {
      const P of_charge = of_weight * point.weights(1)[y];
      return dipoles ? of_charge + of_slope * point.slopes(1)[y] : of_charge;
    };
    if constexpr (Shape<Exec>::gpu) {
      sums.add_each(nodes - patch.values.data(), row, width, [&](int y) { return term(y)[0]; });
    } else {
      SHIFTLESS_UNROLL
      for (int y = 0; y < Window::most_nodes; ++y, nodes += row) {
        if (y == width) break;
        (P::load(nodes) + term(y)).store(nodes);
      }
    }
  }
};

/// Adds `unit` times the nodes' potential, and a constant.
template <class Exec, class Real, bool with_hessian, class P = PackOf<Exec, Real>>
struct Interpolate {
  using Weights = PointWeights<Exec, P, with_hessian ? 2 : 1>;
  static constexpr int targets_per_team = Shape<Exec>::gpu ? Weights::batch : 256;

  Patch<Real> patch;
  Points targets;
  double unit, constant;
  Fields fields;

  void run(const Exec& exec) const {
    for_each_team("shiftless::mesh::interpolate", exec,
                  divide_up<Index>(targets.size(), targets_per_team), Weights::scratch(), *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const Index begin = Index{team.league_rank()} * targets_per_team;
    const Index end = lesser(begin + targets_per_team, targets.size());
    const Weights weights(team);
    for (Index first = begin; first < end; first += Weights::batch) {
      const int count = static_cast<int>(lesser<Index>(end - first, Weights::batch));
      weights.find(team, patch, targets, count, [&](int i) { return first + i; });
      team_for<Exec>(team, count, [&](int i) SHIFTLESS_INLINED {
        // Rows past the last weigh zero, and are wasted.
        if (P::width >= 4 && round_up(patch.widths[1], 5) < round_up(patch.widths[1], 4)) {
          add<lesser(int{P::width} + 1, 5)>(weights[i], fields.field(first + i));
        } else {
          add<lesser(int{P::width}, 4)>(weights[i], fields.field(first + i));
        }
        if constexpr (with_hessian) add_hessian(weights[i], first + i);
      });
    }
  }

 private:
  /// It reads some rows at once, to overlap their latencies. In line, their sums would be spilled.
  template <int rows>
  SHIFTLESS_OUT_OF_LINE void add(const typename Weights::OfPoint& point, Field& field) const {
    const Index row = patch.row;
    const Index plane = patch.plane;
    FieldOf<P> sum;
    for (int x = 0; x < patch.widths[0]; x += P::width) {
      P value = 0;
      P along_y = 0;
      P along_z = 0;
      for (int y = 0; y < patch.widths[1]; y += rows) {
        const Real* nodes = patch.at(point.first[0] + x, point.first[1] + y, point.first[2]);
        P of_line[rows]{};
        P slope[rows]{};
        for (int z = 0; z < patch.widths[2]; ++z, nodes += plane) {
          SHIFTLESS_UNROLL
          for (int i = 0; i < rows; ++i) {
            const P given = P::load(nodes + i * row).in_register();
            of_line[i] += given * point.weights(2)[z];
            slope[i] += given * point.slopes(2)[z];
          }
        }
        SHIFTLESS_UNROLL
        for (int i = 0; i < rows; ++i) {
          value += of_line[i] * point.weights(1)[y + i];
          along_y += of_line[i] * point.slopes(1)[y + i];
          along_z += slope[i] * point.weights(1)[y + i];
        }
      }
      sum.add({value, {0, along_y, along_z}}, P::load(point.weights(0) + x));
      sum.gradient[0] += value * P::load(point.slopes(0) + x);
    }
    Real totals[4];
    P::sum_each(sum.potential, sum.gradient[0], sum.gradient[1], sum.gradient[2], totals);
    field.potential += totals[0] * unit + constant;
    SHIFTLESS_UNROLL
    for (int i = 0; i < 3; ++i) {
      field.gradient[i] += unit * (totals[1] * patch.slopes[0][i] + totals[2] * patch.slopes[1][i] +
                                   totals[3] * patch.slopes[2][i]);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_hessian(const typename Weights::OfPoint& point,
                                               Index target) const {
    // Along the mesh's axes.
    SymmetricOf<P> sums;
    for (int x = 0; x < patch.widths[0]; x += P::width) {
      for (int z = 0; z < patch.widths[2]; ++z) {
        const Real* nodes = patch.at(point.first[0] + x, point.first[1], point.first[2] + z);
        P along_y[3]{0, 0, 0};
        for (int y = 0; y < patch.widths[1]; ++y, nodes += patch.row) {
          SHIFTLESS_UNROLL
          for (int n = 0; n < 3; ++n) along_y[n] += P::load(nodes) * point.weights(3 * n + 1)[y];
        }
        SHIFTLESS_UNROLL
        for (int i = 0; i < 6; ++i) {
          const auto times = [&](int axis) {
            return i < 3 ? 2 * int{axis == i} : int{axis != i - 3};
          };
          sums.parts[i] += along_y[times(1)] * P::load(point.weights(3 * times(0)) + x) *
                           point.weights(3 * times(2) + 2)[z];
        }
      }
    }
    SHIFTLESS_UNROLL
    for (int i = 0; i < 6; ++i) {
      const int a = i < 3 ? i : (i + 1) % 3;
      const int b = i < 3 ? i : (i + 2) % 3;
      double sum = 0;
      SHIFTLESS_UNROLL
      for (int k = 0; k < 9; ++k) {
        sum += unit * sums(k / 3, k % 3).sum() * patch.slopes[k / 3][a] * patch.slopes[k % 3][b];
      }
      fields.hessian(target).parts[i] += sum;
    }
  }
};

}  // namespace shiftless::detail
