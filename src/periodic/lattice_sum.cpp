#include "periodic/lattice_sum.hpp"

#include <algorithm>
#include <cmath>

namespace shiftless::detail {
namespace {

const double root_pi = std::sqrt(M_PI);

/// One axis of the grid, in units of the grid level's length.
struct Axis {
  double side;
  int boxes;
  bool periodic;

  [[nodiscard]] double period() const { return side * boxes; }

  /// A Gaussian's mean over a period.
  [[nodiscard]] double mean(double t) const { return periodic ? root_pi / (t * period()) : 1; }

  /// The sum over all images at distance d, relative to the mean, less one.
  [[nodiscard]] double ripple(double t, double d) const {
    if (!periodic) return std::expm1(-t * t * d * d);
    constexpr int terms = 4;
    const double width = t * period();
    const double phase = std::remainder(d / period(), 1.0);
    double sum = 0;
    if (width < root_pi) {
      for (int k = 1; k <= terms && k < 2 * width; ++k) {
        sum += 2 * std::exp(-std::pow(M_PI * k / width, 2)) * std::cos(2 * M_PI * k * phase);
      }
      return sum;
    }
    for (int n = -terms; n <= terms; ++n) sum += std::exp(-std::pow(width * (phase + n), 2));
    return sum / mean(t) - 1;
  }

  /// The sum over the images of a box at `offset` that are the target box's neighbours.
  [[nodiscard]] double neighbours(double t, double within_boxes, int offset) const {
    double sum = 0;
    for (int step = -1; step <= 1; ++step) {
      if (periodic ? (step - offset) % boxes == 0 : step == offset) {
        sum += std::exp(-std::pow(t * (within_boxes - step * side), 2));
      }
    }
    return sum;
  }
};

/// The trapezoidal rule in ln t.
class Gaussians {
 public:
  Gaussians(const BoxKernel& kernel, const std::array<Axis, 3>& axes, double error)
      : axes_(axes),
        logarithm_(kernel.traits().periodic == KernelTraits::Periodic::logarithm),
        screening_(kernel.traits().screening * kernel.length()),
        step_(M_PI * M_PI / (2 * std::log(100 / error))) {
    const double gap = *std::min_element(kernel.sides().begin(), kernel.sides().end());
    greatest_ = std::sqrt(std::log(100 / error)) / gap;
    count_ =
        static_cast<int>(std::log(greatest_ / std::max(error / 100, screening_ / 14)) / step_) + 1;
    count_ = std::max(count_, 0);
  }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] double t(int i) const { return greatest_ * std::exp(-i * step_); }

  [[nodiscard]] double weight(int i) const {
    if (logarithm_) return step_;
    return step_ * t(i) * 2 / root_pi * std::exp(-std::pow(screening_ / (2 * t(i)), 2));
  }

  [[nodiscard]] double weighted_mean(int i) const {
    return weight(i) * axes_[0].mean(t(i)) * axes_[1].mean(t(i)) * axes_[2].mean(t(i));
  }

  /// A screened kernel gets its means back. Any other loses those of the narrow Gaussians too,
  /// which is the uniform background, and does nothing to a neutral cell.
  [[nodiscard]] double constant(bool fully_periodic) const {
    double sum = 0;
    if (screening_ > 0) {
      for (int i = 0; t(i) > screening_ / 14; ++i) sum += weighted_mean(i);
    } else if (fully_periodic) {
      for (int i = -1; t(i) < 1e18; --i) sum -= weighted_mean(i);
    }
    return sum;
  }

  /// By how much the Gaussians exceed -ln r.
  [[nodiscard]] double excess() const {
    double sum = 0;
    for (int i = 0; i < count_ && logarithm_; ++i) sum += weight(i) * std::exp(-t(i) * t(i));
    return sum;
  }

 private:
  std::array<Axis, 3> axes_;
  bool logarithm_;
  double screening_, step_, greatest_;
  int count_;
};

/// For one axis and offset: a column of all Gaussians for each pair of nodes.
struct AxisTables {
  Matrix ripple, neighbours;
};

AxisTables tabulate(const Axis& axis, int offset, const std::vector<double>& nodes,
                    const Gaussians& gaussians) {
  const int count = static_cast<int>(nodes.size());
  const auto within = [&](int pair) {
    return (nodes[pair % count] - nodes[pair / count]) * axis.side / 2;
  };
  std::vector<double> t(gaussians.count());
  for (int i = 0; i < gaussians.count(); ++i) t[i] = gaussians.t(i);
  return {Matrix::generate(gaussians.count(), count * count,
                           [&](int i, int pair) {
                             return axis.ripple(t[i], within(pair) - offset * axis.side);
                           }),
          Matrix::generate(gaussians.count(), count * count, [&](int i, int pair) {
            return axis.neighbours(t[i], within(pair), offset);
          })};
}

}  // namespace

LatticeForms sum_lattice(const BoxKernel& kernel, const SharedBasis& basis, int order,
                         const Root& root, double error, const ParallelLoop& parallel) {
  const int dimension = kernel.traits().dimension;
  LatticeForms lattice;
  std::array<Axis, 3> axes{};
  int periodic_axes = 0;
  for (int a = 0; a < 3; ++a) {
    axes[a] = {a < dimension ? kernel.sides()[a] : 0, root.grid[a], root.period[a] > 0};
    lattice.offsets[a] = axes[a].periodic ? root.grid[a] / 2 + 1 : root.grid[a];
    periodic_axes += int{axes[a].periodic};
  }
  const Gaussians gaussians(kernel, axes, error);
  lattice.constant = gaussians.constant(periodic_axes == dimension);
  lattice.logarithm_excess = gaussians.excess();

  const int nodes = nodes_for(order);
  std::array<std::vector<AxisTables>, 3> tables;
  for (int a = 0; a < 3; ++a) {
    tables[a].resize(lattice.offsets[a]);
    parallel(lattice.offsets[a], [&](int offset) {
      tables[a][offset] = tabulate(axes[a], offset, chebyshev_nodes(nodes), gaussians);
    });
  }
  std::vector<double> weight(gaussians.count());
  std::vector<double> mean(gaussians.count());
  for (int i = 0; i < gaussians.count(); ++i) {
    weight[i] = gaussians.weight(i);
    mean[i] = gaussians.weighted_mean(i);
  }

  const auto [nx, ny, nz] = lattice.offsets;
  lattice.forms.resize(static_cast<std::size_t>(nx) * ny * nz);
  parallel(nx * ny * nz, [&, nx = nx, ny = ny](int index) {
    const std::array<int, 3> offset{index % nx, index / nx % ny, index / nx / ny};
    lattice.forms[index] = basis.bilinear_form([&](int source, double* values) {
      for (const SharedBasis::Node& target : basis.skeleton()) {
        std::array<const double*, 3> ripple{};
        std::array<const double*, 3> seen{};
        for (int a = 0; a < 3; ++a) {
          const int pair = basis.skeleton()[source][a] * nodes + target[a];
          ripple[a] = tables[a][offset[a]].ripple.column(pair);
          seen[a] = tables[a][offset[a]].neighbours.column(pair);
        }
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int i = 0; i < gaussians.count(); ++i) {
          // The product of the three (1 + ripple), less one, without losing the small ones.
          const double two = ripple[0][i] + ripple[1][i] + ripple[0][i] * ripple[1][i];
          sum += mean[i] * (two + ripple[2][i] + two * ripple[2][i]) -
                 weight[i] * seen[0][i] * seen[1][i] * seen[2][i];
        }
        *values++ = sum;
      }
    });
  });
  return lattice;
}

}  // namespace shiftless::detail
