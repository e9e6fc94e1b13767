// The nodes that the points touch, and the weights with which they do.
#pragma once

#include "mesh/window.hpp"
#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

/// It overlaps itself along a periodic axis of the mesh, and covers a part of an open one.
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
  /// Of the window.
  Span<const Real> polynomials;

  KOKKOS_FORCEINLINE_FUNCTION Real* at(int x, int y, int z) const {
    return &values[z * plane + y * row + x];
  }

  /// Fused here, so that all kernels find the same first node.
  KOKKOS_FORCEINLINE_FUNCTION double place(const Points& points, Index point, int axis) const {
    double sum = -offsets[axis];
    SHIFTLESS_UNROLL
    for (int i = 0; i < 3; ++i)
      sum = std::fma(points.axis[i][point] - origin[i], slopes[axis][i], sum);
    return sum;
  }

  KOKKOS_FORCEINLINE_FUNCTION int first_node(double place, int axis) const {
    return static_cast<int>(lesser<double>(greater(place, 0.0), nodes[axis] - widths[axis]));
  }
};

/// The weights of a few points, in a team's scratch memory.
template <class Exec, class Real, int derivatives>
class PointWeights {
  using P = PackOf<Exec, Real>;
  static constexpr int most = Window::most_nodes;

 public:
  /// A CPU needs its first cache for the nodes.
  static constexpr int batch = Shape<Exec>::gpu ? 32 : 4;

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
    team_for<Exec>(team, count, [&](int i) SHIFTLESS_INLINED {
      Real x[3];
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        const double place = patch.place(points, index_of(i), axis);
        all_[i].first[axis] = patch.first_node(place, axis);
        x[axis] = static_cast<Real>(1 - 2 * (place - all_[i].first[axis]));
      }
      const int width = greater(patch.widths[0], greater(patch.widths[1], patch.widths[2]));
      for (int node = 0; node < width; node += P::width) evaluate(patch, x, node, all_[i]);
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
