// The kernel as the boxes of one level see it.
#pragma once

#include <vector>

#include "operators/modes.hpp"
#include "shiftless/detail/kernels/kernel_shape.hpp"

namespace shiftless::detail {

inline constexpr int max_order = 30;

class BoxKernel {
 public:
  BoxKernel(const KernelShape& kernel, double length);

  [[nodiscard]] const KernelTraits& traits() const { return traits_; }
  [[nodiscard]] double length() const { return length_; }

  /// The size of the field next to a box, to which all errors are relative. Zero if none is left.
  [[nodiscard]] double magnitude() const { return magnitude_; }

  /// Whether the kernel dies away within a box, so that the magnitude far exceeds the far field.
  [[nodiscard]] bool is_decayed() const { return is_decayed_; }

  /// The most that the kernel and its slope are between two separated boxes.
  struct Peak {
    double value = 0, slope = 0;
  };
  [[nodiscard]] Peak peak() const;

  /// The least order whose truncation error is below `error`; above max_order if there is none.
  [[nodiscard]] int order_for(double error) const;

  /// A point of the box, from coordinates between -1 and 1.
  [[nodiscard]] Displacement place(const Displacement& coordinates) const;
  /// The tensor grid of Chebyshev nodes, x fastest.
  [[nodiscard]] std::vector<Displacement> grid(int nodes) const;

  void sample(const std::vector<Displacement>& targets, const Displacement& source,
              double* values) const;

  /// The coefficients of a source's field, each times its mode's weight.
  [[nodiscard]] std::vector<double> expand(const Modes& modes,
                                           const std::vector<Displacement>& grid,
                                           const Displacement& source) const;

 private:
  [[nodiscard]] std::vector<Displacement> probes() const;
  [[nodiscard]] std::vector<double> along_axes(double distance) const;
  [[nodiscard]] double decay_allowance() const;

  const KernelShape& kernel_;
  KernelTraits traits_;
  double length_;
  double magnitude_ = 0;
  bool is_decayed_ = false;
};

/// An even number, so that the grid is made of mirror images.
inline int nodes_for(int order) { return order / 2 * 2 + 2; }

/// The root mean square of a mode.
double mode_norm(const Degrees& degrees);

/// What a mode adds to the potential and the gradient together.
double mode_weight(const Degrees& degrees);

}  // namespace shiftless::detail
