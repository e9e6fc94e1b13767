// With p for a wave's q along the periodic axes and k for its part along the open ones, a kernel
// that is cut off at R has its weight times
//   1 - exp(-p R) cos(k R)                              if one axis is open, with the period 2 R,
//   1 + K_0(p R) k R J_1(k R) - p R K_1(p R) J_0(k R)   if two are.
// Where p is zero, the kernel is that of a sheet, -2 pi |z|, or of a line, -2 ln(r / period).
#include "mesh/wave_weights.hpp"

#include <array>

namespace shiftless::detail {
namespace {

/// K_0(x) and x K_1(x), as integrals of exp(-x cosh t).
std::array<double, 2> decaying_bessels(double x) {
  if (x > 50) return {};
  constexpr double step = 0.1;
  std::array<double, 2> sums{};
  for (int i = 0; x * std::cosh(i * step) < x + 50; ++i) {
    const double term = (i == 0 ? step / 2 : step) * std::exp(-x * std::cosh(i * step));
    sums = {sums[0] + term, sums[1] + term * x * std::cosh(i * step)};
  }
  return sums;
}

/// (1 - x K_1(x)) / x^2, which cancels for a small x.
double screened_disc(double x) {
  if (x > 1) return (1 - decaying_bessels(x)[1]) / (x * x);
  double sum = 0;
  integrate(1, [&](double t, double weight) { sum += weight * t * decaying_bessels(x * t)[0]; });
  return sum;
}

/// The weight of the constant wave, over U. In a closed cell without screening, it takes off the
/// mean of the short-range part: that is the uniform background.
double constant_wave(const Split& split, double kappa, int open_axes, double cutoff,
                     double period) {
  if (kappa == 0) {
    return open_axes == 0   ? -split.steepness() / (2 * split.band_limit())
           : open_axes == 1 ? -cutoff * cutoff / 2
                            : cutoff * cutoff * (0.25 - std::log(cutoff / period) / 2);
  }
  return split.filter(kappa) * (open_axes == 0   ? 1 / (kappa * kappa)
                                : open_axes == 1 ? -std::expm1(-kappa * cutoff) / (kappa * kappa)
                                                 : cutoff * cutoff * screened_disc(kappa * cutoff));
}

/// What Plummer's softening adds to that. In a closed cell it keeps the mean at zero, which needs
/// the terms beyond the band too: with exp(-kappa) in place of the filter, all have a known sum.
double constant_of_softening(const Split& split, int open_axes, double cutoff, double period) {
  const std::vector<ScreenedTerm> terms = split.terms(open_axes < 2);
  if (terms.size() == 1) return 0;
  const double squared = square(split.softening);
  double sum =
      open_axes > 0
          ? 0
          : squared * (1 / (1 + std::sqrt(1 + squared)) + std::asinh(1 / split.softening)) / 2;
  for (auto term = terms.begin() + 1; term != terms.end(); ++term) {
    const auto [kappa, amplitude] = *term;
    sum += amplitude * (open_axes > 0 ? constant_wave(split, kappa, open_axes, cutoff, period)
                                      : (split.filter(kappa) - std::exp(-kappa)) / square(kappa));
  }
  return sum;
}

}  // namespace

WaveTables::WaveTables(const Lattice& lattice, const Split& split, const MeshShape& shape,
                       const std::optional<Window>& window) {
  double volume = lattice.volume_in_units_of(split.range);
  for (int i = 0; i < 3; ++i) {
    const MeshShape::Axis& along = shape.axes[i];
    if (along.is_open) volume *= along.period;
    weights_.nodes[i] = along.nodes;
    for (int axis = 0; axis < 3 && along.nodes > 1; ++axis) {
      weights_.steps[i][axis] = 2 * M_PI * lattice.duals[along.of_lattice][axis] *
                                (along.is_open ? 1 / along.period : split.range);
    }
  }
  weights_.band_limit = split.band_limit();
  weights_.is_gaussian = split.is_whole;
  weights_.steepness = split.steepness();
  weights_.screening_squared = square(split.screening);
  weights_.factor = (split.logarithm ? 2 : 4) * M_PI / volume;
  add_undamping(window);

  const int open_axes = split.dimension() - lattice.periodic_axes;
  const double cutoff = shape.cutoff;
  const double period = lattice.length(0) / split.range;
  constant_ = constant_wave(split, split.screening, open_axes, cutoff, period) +
              constant_of_softening(split, open_axes, cutoff, period);
  if (open_axes == 2 && split.screening == 0) per_wire_period_ = 1 / period;

  const std::vector<ScreenedTerm> terms = split.terms();
  for (auto term = terms.begin() + 1; term != terms.end(); ++term)
    values_.insert(values_.end(), {square(term->kappa), term->amplitude, 1});
  if (split.outer_ratio > 0) take_off_outer(split.outer(), square(split.outer_ratio));
  end_table();
  for (std::size_t i = 0; i < terms.size() && open_axes > 0; ++i)
    add_cut(shape, terms[i].kappa, open_axes, period);
  weights_.table_length = static_cast<Index>((values_.size() - ends_.back()) / (2 * terms.size()));
  end_table();
  if (open_axes > 0) {
    add_table(shape, true, [&](double k) -> std::array<double, 2> {
      const double x = cutoff * k;
      if (k > split.band_limit()) return {};
      return open_axes == 1 ? std::array{-std::round(std::cos(x)), 0.0}
                            : std::array{x * j1(x), -j0(x)};
    });
  }
  end_table();
}

void WaveTables::take_off_outer(const Split& outer, double stretch) {
  if (!outer.has_waves()) return;
  constant_ -= stretch * (constant_wave(outer, outer.screening, 0, 0, 0) +
                          constant_of_softening(outer, 0, 0, 0));
  for (const auto& [kappa, amplitude] : outer.terms())
    values_.insert(values_.end(), {square(kappa), -amplitude, stretch});
}

void WaveTables::add_cut(const MeshShape& shape, double kappa, int open_axes, double period) {
  const double cutoff = shape.cutoff;
  add_table(shape, false, [&](double k) -> std::array<double, 2> {
    const double x = cutoff * std::hypot(k, kappa);
    if (open_axes == 1) return {x > 50 ? 0 : std::exp(-x), 0};
    return x == 0 ? std::array{std::log(period / cutoff), 1.0} : decaying_bessels(x);
  });
  add_table(shape, false, [&](double k) -> std::array<double, 2> {
    const double x = cutoff * std::hypot(k, kappa);
    if (k == 0 || x > 50) return {};
    if (open_axes == 1) return {-square(cutoff) * std::exp(-x) / x, 0};
    const std::array<double, 2> bessels = decaying_bessels(x);
    return {-square(cutoff / x) * bessels[1], -square(cutoff) * bessels[0]};
  });
}

WaveWeights WaveTables::weights(Span<const double> values) const {
  const auto table = [&](int i) { return values.part(ends_[i], ends_[i + 1] - ends_[i]); };
  WaveWeights weights = weights_;
  for (int axis = 0; axis < 3; ++axis) weights.undamping[axis] = table(axis);
  weights.further_terms = table(3);
  weights.along = table(4);
  weights.across = table(5);
  return weights;
}

void WaveTables::add_undamping(const std::optional<Window>& window) {
  for (const int nodes : weights_.nodes) {
    for (int i = 0; i < nodes; ++i)
      values_.push_back(
          window ? 1 / square(window->damping(2 * M_PI * lesser(i, nodes - i) / nodes)) : 1);
    // Room for a pack past the end.
    values_.resize(values_.size() + Window::most_nodes);
    end_table();
  }
}

void WaveTables::add_table(const MeshShape& shape, bool of_open_axes,
                           const std::function<std::array<double, 2>(double)>& entry) {
  int counts[3];
  int size = 1;
  for (int i = 0; i < 3; ++i) {
    const MeshShape::Axis& axis = shape.axes[i];
    counts[i] = axis.is_open != of_open_axes ? 1 : i == 2 ? axis.waves + 1 : axis.nodes;
    weights_.strides[int{of_open_axes}][i] = counts[i] > 1 ? 2 * size : 0;
    size *= counts[i];
  }
  for (int wave = 0; wave < size; ++wave) {
    double k[3]{};
    for (int i = 0, rest = wave; i < 3; rest /= counts[i++]) {
      const int place = rest % counts[i];
      const int count = 2 * place > weights_.nodes[i] ? place - weights_.nodes[i] : place;
      for (int axis = 0; axis < 3; ++axis) k[axis] += count * weights_.steps[i][axis];
    }
    for (const double x : entry(std::sqrt(k[0] * k[0] + k[1] * k[1] + k[2] * k[2])))
      values_.push_back(x);
  }
}

}  // namespace shiftless::detail
