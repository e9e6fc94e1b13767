#include "harness/ewald.hpp"

#include "harness/lattices.hpp"

namespace shiftless::tests {
namespace {

/// The sources repeated at each shift, acting on every `step`th target but each on itself.
Fields sum_images(const Formula& formula, const Problem& problem, int dimension,
                  const std::vector<Point>& shifts, std::size_t step) {
  Problem images;
  images.targets.emplace();
  for (std::size_t i = 0; i < problem.target_points().size(); i += step)
    images.targets->push_back(problem.target_points()[i]);
  for (const Point& shift : shifts) {
    const auto shifted = moved(problem.sources, 1, shift);
    images.sources.insert(images.sources.end(), shifted.begin(), shifted.end());
    images.charges.insert(images.charges.end(), problem.charges.begin(), problem.charges.end());
    images.dipoles.insert(images.dipoles.end(), problem.dipoles.begin(), problem.dipoles.end());
  }
  return sum_exactly(formula, images, dimension, images.targets->size() + 1).fields;
}

Formula short_range(int dimension, double alpha, double kappa, double cutoff) {
  return [=](double r) -> Derivatives {
    if (r == 0) return {INFINITY, 0, 0};
    if (r > cutoff) return {};
    const double gauss = std::exp(-alpha * alpha * r * r - kappa * kappa / (4 * alpha * alpha));
    if (dimension == 2)
      return {-std::expint(-alpha * alpha * r * r) / 2, -gauss / r,
              gauss * (2 * alpha * alpha + 1 / (r * r))};
    const double grows = std::exp(kappa * r) * std::erfc(alpha * r + kappa / (2 * alpha)) / 2;
    const double falls =
        kappa == 0 ? grows : std::exp(-kappa * r) * std::erfc(alpha * r - kappa / (2 * alpha)) / 2;
    const double peak = 2 * alpha / std::sqrt(M_PI) * gauss;
    const double value = (grows + falls) / r;
    const double first = (kappa * (grows - falls) - peak - value) / r;
    return {value, first, kappa * kappa * value + 2 * alpha * alpha * peak - 2 * first / r};
  };
}

}  // namespace

Exact sum_by_ewald(const Problem& problem, int dimension, double kappa, std::size_t samples) {
  const std::vector<Point>& targets = problem.target_points();
  Vectors periods = vectors_of(problem.cell);
  if (dimension == 2) periods[2] = {0, 0, 1};
  const double volume = std::abs(dot(periods[0], cross(periods[1], periods[2])));
  constexpr double widths = 6;
  const double alpha = 5 / std::pow(volume, 1.0 / dimension);
  Vectors waves{};
  std::array<int, 3> shift_counts{};
  std::array<int, 3> wave_counts{};
  for (int axis = 0; axis < dimension; ++axis) {
    const Point normal = cross(periods[(axis + 1) % 3], periods[(axis + 2) % 3]);
    waves[axis] = moved({normal}, 2 * M_PI / volume)[0];
    const double thickness = volume / std::sqrt(dot(normal, normal));
    shift_counts[axis] = static_cast<int>(widths / alpha / thickness) + (problem.targets ? 2 : 1);
    wave_counts[axis] = static_cast<int>(alpha * widths * problem.cell.period(axis) / M_PI);
  }
  Exact exact{{}, targets.size() / samples | 1U};
  exact.fields = sum_images(short_range(dimension, alpha, kappa, widths / alpha), problem,
                            dimension, lattice(periods, shift_counts), exact.step);

  const double charge_unit = (dimension == 3 ? 4 : 2) * M_PI / volume;
  using Complex = PlaneWaves::Complex;
  PlaneWaves at_sources(waves, wave_counts, problem.sources, 1);
  PlaneWaves at_targets(waves, wave_counts, targets, exact.step);
  for (const Point& multiples : lattice({{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, wave_counts)) {
    const Point k = in_basis(multiples, waves);
    const double k2 = dot(k, k) + kappa * kappa;
    if (dot(k, k) > std::pow(2 * alpha * widths, 2)) continue;
    const double weight = charge_unit * (k2 == 0 ? -1 / (4 * alpha * alpha)
                                                 : std::exp(-k2 / (4 * alpha * alpha)) / k2);
    Complex structure = 0;
    at_sources.for_each(multiples, [&](std::size_t j, const Complex& phase) {
      const double of_dipole = problem.dipoles.empty() ? 0 : -dot(k, problem.dipoles[j]);
      structure += Complex(problem.charges[j], of_dipole) * Kokkos::conj(phase);
    });
    at_targets.for_each(multiples, [&](std::size_t i, const Complex& phase) {
      const Complex wave = weight * structure * phase;
      exact.fields.potential[i] += wave.real();
      for (int axis = 0; axis < dimension; ++axis)
        exact.fields.gradient[i * dimension + axis] -= k[axis] * wave.imag();
    });
  }

  // The waves include each particle's own smooth part.
  constexpr double euler = 0.57721566490153286061;
  const double half = kappa / (2 * alpha);
  const double own = dimension == 2 ? euler / 2 + std::log(alpha)
                                    : 2 * alpha / std::sqrt(M_PI) * std::exp(-half * half) -
                                          kappa * std::erfc(half);
  const double own_curvature =
      dimension == 2 ? alpha * alpha
                     : (4 * std::pow(alpha, 3) / std::sqrt(M_PI) * std::exp(-half * half) -
                        kappa * kappa * own) /
                           3;
  for (std::size_t i = 0; !problem.targets && i * exact.step < targets.size(); ++i) {
    exact.fields.potential[i] -= own * problem.charges[i * exact.step];
    for (int axis = 0; axis < dimension && !problem.dipoles.empty(); ++axis) {
      exact.fields.gradient[i * dimension + axis] -=
          own_curvature * problem.dipoles[i * exact.step][axis];
    }
  }
  return exact;
}

Exact sum_images_within(const Formula& formula, const Problem& problem, double distance,
                        std::size_t samples) {
  const std::size_t step = problem.target_points().size() / samples | 1U;
  std::array<int, 3> counts{};
  for (int axis = 0; axis < 3; ++axis) {
    const double period = problem.cell.period(axis);
    if (period > 0) counts[axis] = static_cast<int>(distance / period) + 2;
  }
  return {sum_images(formula, problem, 3, lattice(vectors_of(problem.cell), counts), step), step};
}

Exact sum_by_extrapolation(const Formula& formula, const Problem& problem, int dimension,
                           std::size_t samples) {
  const std::size_t step = problem.target_points().size() / samples | 1U;
  // What is left out is a series in one over the distance; Neville's scheme takes that to zero.
  std::vector<Fields> sums;
  std::vector<double> inverse;
  for (const int count : {4, 5, 6, 8, 10, 13, 17, 23}) {
    const int reach = problem.cell.periodic_axes() == 1 ? 8 * count : count;
    const auto along = [&](int axis) { return problem.cell.period(axis) > 0 ? reach : 0; };
    sums.push_back(sum_images(formula, problem, dimension,
                              lattice(vectors_of(problem.cell), {along(0), along(1), along(2)}),
                              step));
    inverse.push_back(1 / (reach + 0.5));
  }
  for (std::size_t gap = 1; gap < sums.size(); ++gap) {
    for (std::size_t i = 0; i + gap < sums.size(); ++i) {
      const double weight = inverse[i] / (inverse[i] - inverse[i + gap]);
      for (const auto part : {&Fields::potential, &Fields::gradient}) {
        for (std::size_t k = 0; k < (sums[i].*part).size(); ++k)
          (sums[i].*part)[k] += weight * ((sums[i + 1].*part)[k] - (sums[i].*part)[k]);
      }
    }
  }
  return {sums[0], step};
}

}  // namespace shiftless::tests
