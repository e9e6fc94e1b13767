// The nodes that the points touch, and the weights with which they do.
#pragma once

#include "mesh/window.hpp"
#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

/// Of a pack of points, along each axis: the first node that they touch, and how far they are
/// beyond the first place that has it so.
template <class P>
struct Footprints {
  Pack<int, P::width> first[3];
  P beyond[3];
};

/// One rank's nodes. They may overlap themselves along a periodic axis of the mesh.
template <class Real>
struct Patch {
  /// x runs fastest, in rows with room for some packs past the end. Some rows follow the last.
  Span<Real> values;
  int nodes[3]{};
  Index row = 0, plane = 0;
  /// How many nodes a point touches along each axis.
  int widths[3]{};
  /// A point's place along an axis, in spacings, is its product with that slope, less the offset.
  double origin[3]{}, slopes[3][3]{}, offsets[3]{};
  /// In spacings. Zero along an open axis, and if the patch has room for the points to drift.
  double periods[3]{};
  /// Of the window.
  Span<const Real> polynomials;

  /// Returns how many values it needs.
  template <class Exec>
  Index set_strides() {
    constexpr int pack = PackOf<Exec, Real>::width;
    // With odd strides, the rows of one point do not compete for the same sets of a cache.
    constexpr int line = 64 / sizeof(Real);
    row = Index{divide_up(nodes[0] + 2 * pack, line) | 1} * line;
    plane = (nodes[1] | 1) * row;
    return nodes[2] * plane + (pack - 1) * row;
  }

  KOKKOS_FORCEINLINE_FUNCTION Real* at(int x, int y, int z) const {
    return &values[z * plane + y * row + x];
  }

  /// Of the points index_of(lane). Fused here, so that all kernels find the same nodes.
  template <class P, class IndexOf>
  KOKKOS_FORCEINLINE_FUNCTION Footprints<P> footprints(const Points& points,
                                                       const IndexOf& index_of) const {
    P x[3];
    SHIFTLESS_UNROLL
    for (int i = 0; i < 3; ++i)
      x[i] =
          opaque(P::generate([&](int lane) { return points.axis[i][index_of(lane)]; }) - origin[i]);
    Footprints<P> found;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      P place = -offsets[axis];
      SHIFTLESS_UNROLL
      for (int i = 0; i < 3; ++i) place = x[i].times_plus(slopes[axis][i], place);
      // A point may have drifted out of the cell.
      const P period = periods[axis];
      place = place.if_below(0, place + period, period.if_below(place, place - period, place));
      found.first[axis] = place.clamped(0, nodes[axis] - widths[axis]).template as<int>();
      found.beyond[axis] = place - found.first[axis].template as<double>();
    }
    return found;
  }
};

/// The weights of a few points, in a team's scratch memory.
template <class Exec, class P, int derivatives>
class PointWeights {
  using Real = typename P::value_type;
  using Wide = PackOf<Exec, double>;
  static constexpr int most = Window::most_nodes;

 public:
  /// A CPU needs its first cache for the nodes.
  static constexpr int batch = Shape<Exec>::gpu ? 32 : greater(int{Wide::width}, 4);

  struct OfPoint {
    /// The weights along each axis, then their derivatives. Zeros fill the last pack.
    Real rows[3 * (1 + derivatives)][most];
    int first[3];
    /// Keeps a CPU's packs aligned, and a GPU's threads on different banks.
    char padding[Shape<Exec>::gpu ? sizeof(Real) == 8 ? 12 : 8 : 52];

    KOKKOS_FORCEINLINE_FUNCTION const Real* weights(int axis) const { return rows[axis]; }
    KOKKOS_FORCEINLINE_FUNCTION const Real* slopes(int axis) const { return weights(3 + axis); }
  };

  static constexpr std::size_t scratch() { return scratch_bytes<OfPoint>(batch); }

  KOKKOS_FORCEINLINE_FUNCTION explicit PointWeights(const Team<Exec>& team)
      : all_(take_scratch<Exec, OfPoint>(team, batch)) {}

  KOKKOS_FORCEINLINE_FUNCTION const OfPoint& operator[](int i) const { return all_[i]; }

  template <class IndexOf>
  KOKKOS_FORCEINLINE_FUNCTION void find(const Team<Exec>& team, const Patch<Real>& patch,
                                        const Points& points, int count,
                                        const IndexOf& index_of) const {
    const int width = greater(patch.widths[0], greater(patch.widths[1], patch.widths[2]));
    team_for<Exec>(team, divide_up(count, int{Wide::width}), [&](int pack) SHIFTLESS_INLINED {
      const int first = pack * Wide::width;
      const Footprints<Wide> at = patch.template footprints<Wide>(
          points,
          [&](int lane) SHIFTLESS_INLINED { return index_of(lesser(first + lane, count - 1)); });
      int nodes[3][Wide::width];
      Real x[3][Wide::width];
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        at.first[axis].store(nodes[axis]);
        (1 - 2 * at.beyond[axis]).template as<Real>().store(x[axis]);
      }
      for (int lane = 0; lane < lesser(count - first, int{Wide::width}); ++lane) {
        OfPoint& point = all_[first + lane];
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis) point.first[axis] = nodes[axis][lane];
        for (int node = 0; node < width; node += P::width)
          evaluate(patch, {x[0][lane], x[1][lane], x[2][lane]}, node, point);
      }
    });
    barrier<Exec>(team);
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static void evaluate(const Patch<Real>& patch, const Real (&x)[3],
                                                   int node, OfPoint& point) {
    P weights[3]{0, 0, 0};
    P slopes[3]{0, 0, 0};
    P bends[3]{0, 0, 0};
    for (Index at = node; at < patch.polynomials.size(); at += 2 * most) {
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        weights[axis] = weights[axis] * x[axis] + P::load(&patch.polynomials[at]);
        bends[axis] = bends[axis] * x[axis] - 2 * slopes[axis];
        slopes[axis] = slopes[axis] * x[axis] + P::load(&patch.polynomials[at + most]);
      }
    }
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      if (patch.widths[axis] == 1) {
        weights[axis] = P::generate([&](int lane) { return node + lane == 0 ? Real{1} : Real{0}; });
        slopes[axis] = bends[axis] = 0;
      }
      weights[axis].store(point.rows[axis] + node);
      if constexpr (derivatives > 0) slopes[axis].store(point.rows[3 + axis] + node);
      if constexpr (derivatives > 1) bends[axis].store(point.rows[6 + axis] + node);
    }
  }

  OfPoint* all_;
};

}  // namespace shiftless::detail
