#include "mesh/split.hpp"

namespace shiftless::detail {
namespace {

/// J_0(x) onwards, from the ratios of neighbours, which keeps the smallest ones accurate too.
void bessel_sequence(double x, std::vector<double>& values) {
  double ratio = 0;
  for (std::size_t j = values.size() - 1; j > 0; --j)
    values[j] = ratio = x / (2 * static_cast<double>(j) - x * ratio);
  double sum = values[0] = 1;
  for (std::size_t j = 1; j < values.size(); ++j) {
    values[j] = std::abs(values[j - 1]) < 1e-100 ? 0 : values[j] * values[j - 1];
    sum += j % 2 == 0 ? 2 * values[j] : 0;
  }
  for (double& value : values) value /= sum;
}

}  // namespace

// The tanh-sinh rule.
void integrate(double end, const std::function<void(double, double)>& add) {
  constexpr int steps = 205;
  constexpr double step = 1.0 / 64;
  for (int i = -steps; i <= steps; ++i) {
    const double odds = std::exp(M_PI * std::sinh(i * step));
    const double x = end * odds / (1 + odds);
    add(x, step * M_PI * std::cosh(i * step) * x / (1 + odds));
  }
}

// The integral over the waves, each of which has a known series:
//   J_0(2 z x) = J_0(z)^2 + 2 sum of (-1)^j J_j(z)^2 T_2j(x)         in the plane,
//   sin(z x) / x, with sin(z x) = 2 sum of (-1)^j J_2j+1(z) T_2j+1(x)   in space.
std::vector<double> Split::smooth_part(double reach) const {
  if (!has_waves()) return {0};
  const double last = greatest_wavenumber();
  // J_2j(z) dies away soon after j = z / 2.
  const std::size_t terms = static_cast<std::size_t>(0.6 * last * reach) + 16;
  std::vector<double> series(terms);
  std::vector<double> bessel(2 * terms + 8);
  integrate(last, [&](double k, double weight) {
    const double q = std::hypot(k, screening);
    bessel_sequence(logarithm ? k * reach / 2 : k * reach, bessel);
    const double factor = weight * filter(q) * k / (q * q);
    for (std::size_t j = 0; j < terms; ++j) {
      const double term = logarithm ? (j > 0 ? 2 : 1) * bessel[j] * bessel[j]
                                    : 4 / (M_PI * reach) * bessel[2 * j + 1];
      series[j] += (j % 2 == 0 ? factor : -factor) * term - (logarithm && j == 0 ? weight / k : 0);
    }
  });
  if (logarithm) {
    constexpr double euler = 0.57721566490153286061;
    series[0] += std::log(last / 2) + euler;
    return series;
  }
  double above = 0;
  for (std::size_t j = terms; j-- > 0;) series[j] = above = 2 * series[j] - above;
  series[0] /= 2;
  return series;
}

}  // namespace shiftless::detail
