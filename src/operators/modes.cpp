#include "operators/modes.hpp"

#include <cmath>

namespace shiftless::detail {

Modes::Modes(int dimension, int order)
    : dimension(dimension), order(order), of_parity(1 << dimension) {
  for (int k = 0; k <= (dimension == 3 ? order : 0); ++k) {
    for (int j = 0; j + k <= order; ++j) {
      lines.push_back({size(), order - j - k + 1, j, k});
      for (int i = 0; i + j + k <= order; ++i) {
        of_parity[i % 2 + j % 2 * 2 + k % 2 * 4].push_back(size());
        degrees.push_back({i, j, k});
      }
    }
  }
  for (int axis = 0; axis < dimension; ++axis) {
    for (Degrees mode : degrees) {
      std::swap(mode[0], mode[axis]);
      along_axis.push_back(index_of(mode));
    }
  }
}

int Modes::index_of(const Degrees& mode) const {
  const auto [i, j, k] = mode;
  return lines[k * (2 * order + 3 - k) / 2 + j].first + i;
}

std::vector<double> chebyshev_nodes(int count) {
  std::vector<double> nodes(count);
  for (int i = 0; i < count; ++i) nodes[i] = std::sin(M_PI * (count - 1 - 2 * i) / (2 * count));
  return nodes;
}

Matrix chebyshev_coefficients(Matrix values, int nodes, int dimension) {
  const Matrix transform = Matrix::generate(nodes, nodes, [=](int node, int degree) {
    const int angle = degree * (2 * node + 1) % (4 * nodes);
    return (degree == 0 ? 1.0 : 2.0) / nodes * std::cos(M_PI * angle / (2 * nodes));
  });
  // Each product transforms the fastest axis and makes it the slowest.
  for (int axis = 0; axis < dimension; ++axis) {
    values.reshape(nodes);
    values = product(values, Use::transposed, transform, Use::plain);
  }
  return values;
}

std::vector<double> chebyshev_in_powers(int order, double scale, double shift) {
  std::vector<long double> before(order + 2);
  std::vector<long double> current(order + 2);
  current[0] = 1;
  std::vector<double> rows;
  for (int i = 0; i <= order; ++i) {
    for (int j = 0; j <= i; ++j) rows.push_back(static_cast<double>(current[j]));
    // T_{i+1} = 2 y T_i - T_{i-1}, but T_1 = y T_0.
    const long double factor = i > 0 ? 2 : 1;
    for (long double& x : before) x = -x;
    for (int j = 0; j <= i; ++j) {
      before[j] += factor * shift * current[j];
      before[j + 1] += factor * scale * current[j];
    }
    std::swap(before, current);
  }
  return rows;
}

std::vector<double> powers_in_chebyshev(int order, double scale, double shift) {
  std::vector<long double> current{1};
  std::vector<double> rows;
  for (int i = 0; i <= order; ++i) {
    std::vector<long double> next(i + 2);
    for (int j = 0; j <= i; ++j) {
      rows.push_back(static_cast<double>(current[j]));
      // 2 x T_j = T_{j+1} + T_{|j-1|}
      next[j] += shift * current[j];
      next[j + 1] += scale / 2 * current[j];
      next[std::abs(j - 1)] += scale / 2 * current[j];
    }
    current = next;
  }
  return rows;
}

}  // namespace shiftless::detail
