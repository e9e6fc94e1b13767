#include "operators/box_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/errors.hpp"

namespace shiftless::detail {

double mode_norm(const Degrees& degrees) {
  return std::sqrt(1.0 / (1 << (int{degrees[0] > 0} + int{degrees[1] > 0} + int{degrees[2] > 0})));
}

double mode_weight(const Degrees& degrees) {
  // A far field changes by about a quarter of itself over half a side.
  const int squared = std::inner_product(degrees.begin(), degrees.end(), degrees.begin(), 0);
  return mode_norm(degrees) * std::sqrt(1.0 / 16 + squared);
}

BoxKernel::BoxKernel(const KernelShape& kernel, double length)
    : kernel_(kernel), traits_(kernel.traits()), length_(length) {
  const Modes modes(traits_.dimension, 4);
  const auto targets = grid(nodes_for(modes.order));
  for (const Displacement& source : probes()) {
    double norm = 0;
    for (const double x : expand(modes, targets, source)) norm = std::hypot(norm, x);
    magnitude_ = std::max(magnitude_, norm);
  }
  if (magnitude_ < 1e-290) {
    magnitude_ = 0;
    return;
  }
  const double allowance = decay_allowance();
  // The factor is a choice: it picks the estimate's formula, which the hard layouts test.
  is_decayed_ = allowance > 30 * magnitude_;
  magnitude_ = std::max(magnitude_, allowance);
}

/// The kernel's absolute values, both ways along each axis.
std::vector<double> BoxKernel::along_axes(double distance) const {
  std::vector<Displacement> around;
  for (int axis = 0; axis < traits_.dimension; ++axis) {
    for (const double step : {-distance, distance}) around.emplace_back()[axis] = step;
  }
  std::vector<double> values(around.size());
  kernel_.sample(length_, around.data(), static_cast<int>(around.size()), {}, values.data());
  for (double& x : values) x = std::abs(x);
  return values;
}

/// A kernel that dies away within a box needs its far field only to the accuracy of the near one,
/// if there is one: the self-check holds the allowance against the result. For 1 / r it is just
/// below the magnitude itself.
double BoxKernel::decay_allowance() const {
  const std::vector<double> values = along_axes(0.5);
  const double least = *std::min_element(values.begin(), values.end());
  return std::isfinite(least) ? least / 16 : 0;
}

BoxKernel::Peak BoxKernel::peak() const {
  constexpr double step = 1e-4;
  const std::vector<double> nearest = along_axes(1);
  const std::vector<double> next = along_axes(1 + step);
  Peak peak;
  for (std::size_t i = 0; i < nearest.size(); ++i) {
    peak = {std::max(peak.value, nearest[i]),
            std::max(peak.slope, std::abs(nearest[i] - next[i]) / step)};
  }
  return peak;
}

std::vector<Displacement> BoxKernel::probes() const {
  std::vector<Displacement> sources;
  for (int axis = 0; axis < traits_.dimension; ++axis) {
    for (const double side : {3, -3}) {
      if (side < 0 && traits_.mirror_symmetric) continue;
      Displacement coordinates{0.4, 0.4, 0.4};
      coordinates[axis] = side;
      sources.push_back(place(coordinates));
    }
  }
  // A kernel with a length of its own may be at its roughest at any distance.
  if (!traits_.self_similar) {
    for (const Displacement& further : {Displacement{5, 1, 0}, {6, 4, 2}, {7, 6, 4}, {7, 7, 7}}) {
      sources.push_back(place(further));
    }
  }
  return sources;
}

int BoxKernel::order_for(double error) const {
  // The error is known from the next few degrees.
  constexpr int lookahead = 3;
  int order = 1;
  for (int trial = 8; order <= max_order; trial = std::min(trial + 6, max_order + lookahead)) {
    const Modes modes(traits_.dimension, trial);
    const auto targets = grid(nodes_for(trial));
    for (const Displacement& source : probes()) {
      const std::vector<double> coefficients = expand(modes, targets, source);
      std::vector<double> of_degree(trial + 1);
      for (int mode = 0; mode < modes.size(); ++mode) {
        const Degrees& degrees = modes.degrees[mode];
        const double relative = coefficients[mode] / magnitude_;
        of_degree[degrees[0] + degrees[1] + degrees[2]] += relative * relative;
      }
      while (order < trial &&
             std::accumulate(of_degree.begin() + order + 1, of_degree.end(), 0.0) > error * error) {
        ++order;
      }
      if (order + lookahead > trial) break;
    }
    if (order + lookahead <= trial) break;
  }
  return order;
}

Displacement BoxKernel::place(const Displacement& coordinates) const {
  Displacement point{};
  for (int axis = 0; axis < traits_.dimension; ++axis) point[axis] = coordinates[axis] / 2;
  return point;
}

std::vector<Displacement> BoxKernel::grid(int nodes) const {
  const std::vector<double> x = chebyshev_nodes(nodes);
  std::vector<Displacement> points;
  for (int k = 0; k < (traits_.dimension == 3 ? nodes : 1); ++k) {
    for (int j = 0; j < nodes; ++j) {
      for (int i = 0; i < nodes; ++i) points.push_back(place({x[i], x[j], x[k]}));
    }
  }
  return points;
}

void BoxKernel::sample(const std::vector<Displacement>& targets, const Displacement& source,
                       double* values) const {
  kernel_.sample(length_, targets.data(), static_cast<int>(targets.size()), source, values);
  int unfit = 0;
  for (std::size_t i = 0; i < targets.size(); ++i) unfit |= int{!(std::abs(values[i]) <= DBL_MAX)};
  for (std::size_t i = 0; i < targets.size() && unfit != 0; ++i) {
    if (std::isfinite(values[i])) continue;
    refuse("the kernel is ", values[i], " at the displacement (",
           (targets[i][0] - source[0]) * length_, ", ", (targets[i][1] - source[1]) * length_, ", ",
           (targets[i][2] - source[2]) * length_, ")");
  }
}

std::vector<double> BoxKernel::expand(const Modes& modes, const std::vector<Displacement>& grid,
                                      const Displacement& source) const {
  const int nodes = nodes_for(modes.order);
  Matrix values(static_cast<int>(grid.size()), 1);
  sample(grid, source, values.column(0));
  const Matrix all = chebyshev_coefficients(std::move(values), nodes, modes.dimension);
  std::vector<double> coefficients;
  coefficients.reserve(modes.size());
  for (const Degrees& degrees : modes.degrees) {
    coefficients.push_back(all.values()[(degrees[2] * nodes + degrees[1]) * nodes + degrees[0]] *
                           mode_weight(degrees));
  }
  return coefficients;
}

}  // namespace shiftless::detail
