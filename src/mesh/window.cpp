#include "mesh/window.hpp"

#include <algorithm>
#include <cmath>

#include "operators/modes.hpp"

namespace shiftless::detail {
namespace {

/// I_0 of the root of its argument.
double bessel_of_root(double squared) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > 1e-17 * sum; ++k) sum += term *= squared / (4.0 * k * k);
  return sum;
}

/// The powers, from zero up, of the polynomial through some values at Chebyshev's nodes.
std::vector<double> interpolate(const Matrix& values) {
  const int count = values.rows();
  const Matrix series = chebyshev_coefficients(values, count, 1);
  const std::vector<double> rows = chebyshev_in_powers(count - 1, 1, 0);
  std::vector<double> powers(count);
  for (int j = count - 1; j >= 0; --j) {
    for (int power = 0; power <= j; ++power)
      powers[power] += series.values()[j] * rows[j * (j + 1) / 2 + power];
  }
  return powers;
}

}  // namespace

// Waves of the mesh are mistaken for shorter ones by about exp(-shape). The two constants are
// empirical; `benchmark cells` shows their errors and their cost.
Window::Window(double bandwidth, bool is_for_gaussian) {
  // A Gaussian's short waves are too weak to matter, so its window may let their aliases in, and is
  // then the more exact for the long ones. These three make the worst wave's error least.
  if (const double spacings = std::max(std::ceil(0.43 * bandwidth), 3.0);
      is_for_gaussian && spacings < most_nodes) {
    nodes_ = static_cast<int>(spacings) + 1;
    oversampling_ = 1.15;
    shape_ = 2.37 * spacings;
    return;
  }
  constexpr double usual_oversampling = 1.3;
  const double wanted = bandwidth - 1.5;
  const double spacings = std::clamp(std::ceil(2 * wanted / (M_PI * (2 - 1 / usual_oversampling))),
                                     2.0, most_nodes - 1.0);
  nodes_ = static_cast<int>(spacings) + 1;
  oversampling_ = std::max(1 / (2 - 2 * wanted / (M_PI * spacings)), 1.0);
  shape_ = M_PI * spacings / 2 * (2 - 1 / oversampling_);
}

double Window::damping(double wavenumber) const {
  const double phase = wavenumber * (nodes_ - 1) / 2;
  const double root = std::sqrt(std::max(shape_ * shape_ - phase * phase, 1e-10));
  const double of_average = wavenumber == 0 ? 1 : std::sin(wavenumber / 2) / (wavenumber / 2);
  return of_average * std::sinh(root) / root * shape_ / std::sinh(shape_);
}

std::vector<double> Window::polynomials() const {
  const int terms = std::max(nodes_ - 1, 4);
  const std::vector<double> x = chebyshev_nodes(terms);
  const double area = (nodes_ - 1) * std::sinh(shape_) / shape_;
  const auto kaiser = [&](int piece) {
    return interpolate(Matrix::generate(terms, 1, [&](int i, int) {
      const double place = (2 * piece + 1 + x[i]) / (nodes_ - 1);
      const bool is_within = piece >= 0 && piece < nodes_ - 1;
      return is_within ? bessel_of_root(shape_ * shape_ * place * (2 - place)) / area : 0;
    }));
  };
  Matrix table(2 * most_nodes, terms + 1);
  double at_start = 0;
  for (int node = 0; node < nodes_; ++node) {
    const std::vector<double> entering = kaiser(node);
    const std::vector<double> leaving = kaiser(node - 1);
    double& constant = table(node, terms) = at_start;
    for (int power = 0; power < terms; ++power) {
      const double slope = entering[power] - leaving[power];
      const double integral = slope / (2 * (power + 1));
      table(most_nodes + node, terms - power) = -slope;
      table(node, terms - power - 1) = integral;
      constant += power % 2 == 0 ? integral : -integral;
      at_start += power % 2 == 0 ? 2 * integral : 0;
    }
  }
  return table.values();
}

}  // namespace shiftless::detail
