// The basis: products of polynomials of degrees i in x, j in y and k in z, with i + j + k <= order.
#pragma once

#include <array>
#include <vector>

#include "support/matrix.hpp"

namespace shiftless::detail {

using Degrees = std::array<int, 3>;

/// The modes that differ only in the degree along one axis, which runs from zero.
struct Line {
  int first, length;
  /// The degrees along the other two axes.
  int second, third;
};

struct Modes {
  Modes(int dimension, int order);

  [[nodiscard]] int size() const { return static_cast<int>(degrees.size()); }
  /// A mode is even or odd along each axis, and a symmetric box never mixes these classes.
  [[nodiscard]] int parity_classes() const { return 1 << dimension; }

  [[nodiscard]] int index_of(const Degrees& mode) const;

  int dimension, order;
  /// In the order of the lines along x.
  std::vector<Degrees> degrees;
  std::vector<Line> lines;
  /// For each axis, the modes in the order of the lines along that axis.
  std::vector<int> along_axis;
  std::vector<std::vector<int>> of_parity;
};

/// The zeros of T_count, from the greatest down.
std::vector<double> chebyshev_nodes(int count);

/// From values at the tensor grid of nodes, x fastest, to coefficients in the same layout.
Matrix chebyshev_coefficients(Matrix values, int nodes, int dimension);

/// Row i holds T_i(scale x + shift) in powers of x, and starts at i (i + 1) / 2.
std::vector<double> chebyshev_in_powers(int order, double scale, double shift);

/// The same for (scale x + shift)^i in Chebyshev's polynomials of x.
std::vector<double> powers_in_chebyshev(int order, double scale, double shift);

}  // namespace shiftless::detail
