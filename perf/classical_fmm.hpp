// The baseline: Greengard's method, with solid harmonics and shifts, on the library's uniform tree.
// All translations are precomputed as real matrices, in units of a box's side so that every level
// shares them. It gives the far field only, and runs on the host.
#pragma once

#include <array>
#include <complex>
#include <utility>
#include <vector>

#include "geometry/tree.hpp"
#include "shiftless/detail/paper/uniform_tree.hpp"
#include "shiftless/detail/quantities/parts.hpp"
#include "support/timed_region.hpp"

namespace shiftless::perf {

/// The regular harmonics R_n^m = r^n P_n^m e^{i m phi} / (n + m)!, or the irregular ones
/// I_n^m = (n - m)! P_n^m e^{i m phi} / r^(n + 1), for which 1 / |x - y| = sum of conj(R(y)) I(x).
/// Those with m < 0 follow by symmetry, which leaves (order + 1)^2 real numbers.
template <int order>
struct Harmonics {
  static constexpr int size = (order + 1) * (order + 1);
  std::array<double, size> values{};

  static constexpr int real_at(int n, int m) { return n * n + (m == 0 ? 0 : 2 * m - 1); }

  void set(int n, int m, double real, double imaginary) {
    values[real_at(n, m)] = real;
    if (m > 0) values[real_at(n, m) + 1] = imaginary;
  }

  std::complex<double> operator()(int n, int m) const {
    const int k = std::abs(m);
    if (n < 0 || n > order || k > n) return 0;
    const std::complex<double> value(values[real_at(n, k)], k == 0 ? 0 : values[real_at(n, k) + 1]);
    return m >= 0 ? value : std::conj(value) * (k % 2 == 0 ? 1.0 : -1.0);
  }

  template <bool regular>
  static Harmonics at(double x, double y, double z) {
    const double r2 = x * x + y * y + z * z;
    Harmonics result;
    double diagonal[2] = {regular ? 1 : 1 / std::sqrt(r2), 0};
    SHIFTLESS_UNROLL
    for (int m = 0; m <= order; ++m) {
      double current[2] = {diagonal[0], diagonal[1]};
      double before[2] = {0, 0};
      SHIFTLESS_UNROLL
      for (int n = m; n <= order; ++n) {
        result.set(n, m, current[0], current[1]);
        const double scale = regular ? 1.0 / ((n + 1 + m) * (n + 1 - m)) : 1 / r2;
        const double a = scale * (2 * n + 1) * z;
        const double b = scale * (regular ? r2 : n * n - m * m);
        for (int part = 0; part < 2; ++part)
          before[part] = std::exchange(current[part], a * current[part] - b * before[part]);
      }
      const double step = regular ? -1.0 / (2 * m + 2) : -(2 * m + 1) / r2;
      const double real = step * (x * diagonal[0] - y * diagonal[1]);
      diagonal[1] = step * (x * diagonal[1] + y * diagonal[0]);
      diagonal[0] = real;
    }
    return result;
  }
};

/// A multipole is the sum of q R(y); the potential of a local expansion L is the sum of conj(R(x))
/// L.
template <int order>
class ClassicalFmm {
  using Host = Kokkos::DefaultHostExecutionSpace;
  using Expansion = Harmonics<order>;
  using Index = detail::Index;
  static constexpr int size = Expansion::size;
  /// By columns.
  using Translation = std::array<Expansion, size>;

 public:
  explicit ClassicalFmm(const detail::Tree<Host>& tree)
      : tree_(tree), multipoles_(tree.boxes().size()), locals_(tree.boxes().size()) {
    for (int octant = 0; octant < 8; ++octant) {
      const auto along = [=](int axis) { return (octant >> axis & 1) == 1 ? 0.25 : -0.25; };
      const auto child = Expansion::template at<true>(along(0), along(1), along(2));
      to_parent_.push_back(tabulate(
          [&](int n, int m, int j, int k) { return child(n - j, m - k) * std::ldexp(1.0, -j); }));
      to_child_.push_back(tabulate([&](int n, int m, int j, int k) {
        return std::conj(child(j - n, k - m)) * std::ldexp(1.0, -n - 1);
      }));
    }
    to_local_.resize(detail::Offset::count);
    for (int index = 0; index < detail::Offset::count; ++index) {
      const auto offset = detail::Offset::at(index);
      if (offset.adjacent()) continue;
      const auto far = Harmonics<2 * order>::template at<false>(-offset.x, -offset.y, -offset.z);
      // conj(M_j^k) = (-1)^k M_j^-k
      to_local_[index] = tabulate([&](int n, int m, int j, int k) {
        return far(n + j, m - k) * ((n + k) % 2 == 0 ? 1.0 : -1.0);
      });
    }
  }

  /// Charges and fields are in the tree's order.
  Timings evaluate(const std::vector<double>& charges, std::vector<detail::Field>& fields) {
    Timings seconds;
    const Host host;
    const auto for_boxes = [&](int level, double& time, const auto& body) {
      const detail::TimedRegion region(host, "classical", time);
      const detail::Range boxes = tree_.levels()[level].boxes;
      detail::for_each("classical", host, boxes.begin, boxes.end, body);
    };
    const int depth = tree_.depth();
    for_boxes(depth, seconds.aggregate, [&](Index box) { expand_charges(box, charges); });
    for (int level = depth - 1; level >= 2; --level)
      for_boxes(level, seconds.aggregate, [&](Index box) { shift_up(box); });
    for (int level = 2; level <= depth; ++level)
      for_boxes(level, seconds.interact, [&](Index box) { shift_down_and_convert(box); });
    for_boxes(depth, seconds.evaluate_far, [&](Index box) { evaluate_local(box, fields); });
    return seconds;
  }

 private:
  /// The real matrix of the map out(n, m) = sum of entry(n, m, j, k) in(j, k).
  template <class Entry>
  static Translation tabulate(const Entry& entry) {
    Translation matrix;
    for (int column = 0; column < size; ++column) {
      Expansion in;
      in.values[column] = 1;
      const int j = static_cast<int>(std::sqrt(column));
      for (int n = 0; n <= order; ++n) {
        for (int m = 0; m <= n; ++m) {
          std::complex<double> sum = 0;
          for (int k = -j; k <= j; ++k) sum += entry(n, m, j, k) * in(j, k);
          matrix[column].set(n, m, sum.real(), sum.imag());
        }
      }
    }
    return matrix;
  }

  static void add_translated(const Translation& matrix, const Expansion& in, Expansion& out) {
    // The whole result stays in registers.
    using P = detail::PackOf<Host, double>;
    constexpr int packs = size / P::width;
    std::array<P, packs> sums;
    for (int p = 0; p < packs; ++p) sums[p] = P::load(&out.values[p * P::width]);
    for (int j = 0; j < size; ++j) {
      SHIFTLESS_UNROLL
      for (int p = 0; p < packs; ++p)
        sums[p] += P::load(&matrix[j].values[p * P::width]) * in.values[j];
      for (int i = packs * P::width; i < size; ++i)
        out.values[i] += matrix[j].values[i] * in.values[j];
    }
    for (int p = 0; p < packs; ++p) sums[p].store(&out.values[p * P::width]);
  }

  static int octant_of(const detail::Box& box) {
    return box.position[0] % 2 + box.position[1] % 2 * 2 + box.position[2] % 2 * 4;
  }

  [[nodiscard]] Expansion harmonics_of(const detail::Box& box, double inverse_side,
                                       int point) const {
    const auto along = [&](int axis) {
      return box.center[axis].to(points_.axis[axis][point]) * inverse_side;
    };
    return Expansion::template at<true>(along(0), along(1), along(2));
  }

  void expand_charges(Index index, const std::vector<double>& charges) {
    const detail::Box& box = tree_.boxes()[index];
    const double inverse_side = 1 / tree_.root().length_at(box.level);
    Expansion sum;
    for (int point = box.sources.begin; point < box.sources.end; ++point) {
      const Expansion r = harmonics_of(box, inverse_side, point);
      for (int i = 0; i < size; ++i) sum.values[i] += charges[point] * r.values[i];
    }
    multipoles_[index] = sum;
  }

  void shift_up(Index index) {
    Expansion sum;
    const detail::Range children = tree_.boxes()[index].children;
    for (int child = children.begin; child < children.end; ++child) {
      add_translated(to_parent_[octant_of(tree_.boxes()[child])], multipoles_[child], sum);
    }
    multipoles_[index] = sum;
  }

  void shift_down_and_convert(Index index) {
    const detail::Box& box = tree_.boxes()[index];
    Expansion sum;
    if (box.level > 2) add_translated(to_child_[octant_of(box)], locals_[box.parent], sum);
    detail::for_each_cousin(tree_.boxes(), tree_.partners(), box,
                            [&](int source, detail::Offset offset) {
                              if (!offset.adjacent())
                                add_translated(to_local_[offset.index()], multipoles_[source], sum);
                            });
    locals_[index] = sum;
  }

  void evaluate_local(Index index, std::vector<detail::Field>& fields) const {
    const detail::Box& box = tree_.boxes()[index];
    const double inverse_side = 1 / tree_.root().length_at(box.level);
    // The gradient is three more expansions. Each m > 0 also stands for its negative.
    const Expansion& local = locals_[index];
    std::array<std::array<double, 4>, size> weights{};
    for (int n = 0; n <= order; ++n) {
      for (int m = 0; m <= n; ++m) {
        const std::complex<double> up = local(n + 1, m + 1) * inverse_side / 2.0;
        const std::complex<double> down = local(n + 1, m - 1) * inverse_side / 2.0;
        const std::array<std::complex<double>, 4> parts{local(n, m), down - up,
                                                        std::complex<double>(0, 1) * (up + down),
                                                        local(n + 1, m) * inverse_side};
        for (int part = 0; part < 4; ++part) {
          const std::complex<double> weight = parts[part] * inverse_side * (m == 0 ? 1.0 : 2.0);
          weights[Expansion::real_at(n, m)][part] = weight.real();
          if (m > 0) weights[Expansion::real_at(n, m) + 1][part] = weight.imag();
        }
      }
    }
    for (int point = box.targets.begin; point < box.targets.end; ++point) {
      const Expansion r = harmonics_of(box, inverse_side, point);
      std::array<double, 4> sums{};
      for (int i = 0; i < size; ++i) {
        for (int part = 0; part < 4; ++part) sums[part] += weights[i][part] * r.values[i];
      }
      fields[point] = {sums[0], {sums[1], sums[2], sums[3]}};
    }
  }

  const detail::Tree<Host>& tree_;
  detail::Points points_ = tree_.sources().points();
  std::vector<Translation> to_parent_, to_child_, to_local_;
  std::vector<Expansion> multipoles_, locals_;
};

}  // namespace shiftless::perf
