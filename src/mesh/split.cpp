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

// The trapezoidal rule in ln(kappa). Beyond the range, the integrand is analytic within an angle of
// atan(1 / epsilon), which sets the step.
std::vector<ScreenedTerm> Split::terms(bool each) const {
  std::vector<ScreenedTerm> all{{screening, 1}};
  if (softening * bandwidth < 1e-9) return all;
  const double digits = std::fmax(bandwidth + 3 + 2 * std::log(std::fmin(softening, 1)), 4);
  const double step = 2 * M_PI * 0.85 * std::atan(1 / softening) / digits;
  const double weakest = std::sqrt(error()) / (4 * softening);
  ScreenedTerm rest{0, 0};
  for (int node = 0;; ++node) {
    const double kappa = bandwidth * std::exp(-(node + 0.5) * step);
    const double amplitude = -step * softening * kappa * j1(softening * kappa);
    if (each || kappa > weakest) {
      all.push_back({kappa, amplitude});
    } else {
      rest = {rest.kappa + amplitude * std::log(kappa), rest.amplitude + amplitude};
    }
    if (kappa * std::fmax(softening, 1) < 1e-16) break;
  }
  // This mean keeps the constant in a wire's potential.
  if (!each) all.push_back({std::exp(rest.kappa / rest.amplitude), rest.amplitude});
  return all;
}

// The integral over the waves, each of which has a known series:
//   J_0(2 z x) = J_0(z)^2 + 2 sum of (-1)^j J_j(z)^2 T_2j(x)         in the plane,
//   sin(z x) / x, with sin(z x) = 2 sum of (-1)^j J_2j+1(z) T_2j+1(x)   in space.
std::vector<double> Split::smooth_part(double reach) const {
  if (!has_waves()) return {0};
  const double last = greatest_wavenumber();
  // J_2j(z) dies away soon after j = z / 2.
  const std::size_t length = static_cast<std::size_t>(0.6 * last * reach) + 16;
  std::vector<double> series(length);
  std::vector<double> bessel(2 * length + 8);
  for (const ScreenedTerm& own : terms()) {
    integrate(std::sqrt((band_limit() - own.kappa) * (band_limit() + own.kappa)),
              [&](double k, double weight) {
                const double q = std::hypot(k, own.kappa);
                bessel_sequence(logarithm ? k * reach / 2 : k * reach, bessel);
                const double factor = own.amplitude * weight * filter(q) * k / (q * q);
                for (std::size_t j = 0; j < length; ++j) {
                  const double term = logarithm ? (j > 0 ? 2 : 1) * bessel[j] * bessel[j]
                                                : 4 / (M_PI * reach) * bessel[2 * j + 1];
                  series[j] += (j % 2 == 0 ? factor : -factor) * term -
                               (logarithm && j == 0 ? weight / k : 0);
                }
              });
  }
  if (logarithm) {
    constexpr double euler = 0.57721566490153286061;
    series[0] += std::log(last / 2) + euler;
    return series;
  }
  double above = 0;
  for (std::size_t j = length; j-- > 0;) series[j] = above = 2 * series[j] - above;
  series[0] /= 2;
  return series;
}

}  // namespace shiftless::detail
