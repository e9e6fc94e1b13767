// The appendix of the paper: a charge as charges at fixed nodes, and the matrices M and b.
#pragma once

#include <Kokkos_Macros.hpp>

#include "shiftless/box_pair.hpp"
#include "shiftless/detail/pairs/any_kernel.hpp"
#include "shiftless/paper_method.hpp"
#include "support/matrix.hpp"

namespace shiftless::detail {

/// STEP 1: the nodes of a box, in units of its side from its centre.
struct Lagrange {
  static constexpr int most_nodes = 8;

  Lagrange(const PaperOptions& options, int dimension);

  int dimension, count, size = 1;
  double nodes[most_nodes]{};
  double denominators[most_nodes]{};

  /// The polynomials f_i of each axis at a point, and their slopes.
  struct Weights {
    double value[3][most_nodes], slope[3][most_nodes];
  };

  KOKKOS_INLINE_FUNCTION int count_along(int axis) const { return axis < dimension ? count : 1; }

  KOKKOS_INLINE_FUNCTION Weights weights(const BoxPlace& box, const double* point) const {
    Weights w{};
    w.value[2][0] = 1;
    for (int axis = 0; axis < dimension; ++axis) {
      const double x = (point[axis] - box.center[axis]) / box.side;
      for (int i = 0; i < count; ++i) {
        double value = denominators[i];
        double slope = 0;
        for (int j = 0; j < count; ++j) {
          if (j == i) continue;
          slope = slope * (x - nodes[j]) + value;
          value *= x - nodes[j];
        }
        w.value[axis][i] = value;
        w.slope[axis][i] = slope / box.side;
      }
    }
    return w;
  }

  /// Calls visit(entry, i, j, k) for each node.
  template <class Visit>
  KOKKOS_INLINE_FUNCTION void for_each_node(const Visit& visit) const {
    for (int k = 0, entry = 0; k < count_along(2); ++k) {
      for (int j = 0; j < count; ++j) {
        for (int i = 0; i < count; ++i) visit(entry++, i, j, k);
      }
    }
  }

  /// STEP 2: the map h from a charge to charges at the nodes of a box.
  KOKKOS_INLINE_FUNCTION void spread(const BoxPlace& box, const double* point, double charge,
                                     double* out) const {
    const Weights w = weights(box, point);
    for_each_node([&](int entry, int i, int j, int k) {
      out[entry] = charge * w.value[0][i] * w.value[1][j] * w.value[2][k];
    });
  }

  [[nodiscard]] Displacement node(int entry) const {
    return {nodes[entry % count], nodes[entry / count % count], nodes[entry / count / count]};
  }

  /// STEP 3: b, the kernel between the nodes of a pair of boxes.
  [[nodiscard]] Matrix between(const KernelShape& kernel, const BoxPair& pair) const;

  /// STEP 4: M, whose columns are the root's nodes spread over those of a box.
  [[nodiscard]] Matrix from_root(const BoxPlace& root, const BoxPlace& box) const;
};

}  // namespace shiftless::detail
