// The weights with which a point meets the nodes of a mesh, along one axis.
//
// It is Kaiser's window, averaged over one spacing. The weights then sum to exactly one, so a large
// smooth potential leaves no ripple in the gradient.
#pragma once

#include <vector>

namespace shiftless::detail {

class Window {
 public:
  static constexpr int most_nodes = 16;

  /// For a mesh that is about as accurate as a split of this bandwidth.
  explicit Window(double bandwidth, bool is_for_gaussian = false);

  [[nodiscard]] int nodes() const { return nodes_; }
  /// How much finer the mesh has to be than its shortest wave asks for.
  [[nodiscard]] double oversampling() const { return oversampling_; }
  /// By which it multiplies a wave of so many radians for each spacing.
  [[nodiscard]] double damping(double wavenumber) const;

  /// Polynomials in x, which falls from 1 to -1 as the point moves on by one spacing. For each
  /// power, from the highest down: `most_nodes` weights, and as many slopes by the point's place.
  [[nodiscard]] std::vector<double> polynomials() const;

 private:
  int nodes_;
  double oversampling_, shape_;
};

}  // namespace shiftless::detail
