#include "paper/lagrange.hpp"

#include "operators/modes.hpp"
#include "solver/checks.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {

Lagrange::Lagrange(const PaperOptions& options, int dimension)
    : dimension(dimension), count(options.nodes_per_axis) {
  require_between("nodes_per_axis", count, 2, most_nodes);
  if (options.nodes == Nodes::paper && count != 4)
    refuse("nodes_per_axis is ", count, ", but the paper's nodes are four");
  const std::vector<double> of_paper{-2.0 / 5, -1.0 / 5, 1.0 / 5, 2.0 / 5};
  for (int i = 0; i < count; ++i)
    nodes[i] = options.nodes == Nodes::paper ? of_paper[i] : chebyshev_nodes(count)[i] / 2;
  for (int i = 0; i < count; ++i) {
    denominators[i] = 1;
    for (int j = 0; j < count; ++j) denominators[i] /= j == i ? 1 : nodes[i] - nodes[j];
  }
  for (int axis = 0; axis < dimension; ++axis) size *= count;

  // M extrapolates from a leaf to the root, which magnifies round-off with each level and degree.
  const double digits_lost = dimension * (count - 1) * options.depth * std::log10(2.0);
  if (digits_lost > 13.6) {
    refuse("depth is ", options.depth, ", at which one frame with ", count,
           " nodes along each axis drowns in round-off; lower either, or use a Plan");
  }
}

Matrix Lagrange::between(const KernelShape& kernel, const BoxPair& pair) const {
  std::vector<Displacement> places(size);
  for (int entry = 0; entry < size; ++entry) places[entry] = node(entry);
  Matrix shape(size, size);
  for (int source = 0; source < size; ++source) {
    const Displacement& y = places[source];
    kernel.sample(pair.target.side, places.data(), size,
                  {y[0] + pair.offset[0], y[1] + pair.offset[1], y[2] + pair.offset[2]},
                  shape.column(source));
  }
  const KernelScale scale = kernel.scale(pair.target.side);
  return Matrix::generate(
      size, size, [&](int i, int j) { return scale.factor * shape(i, j) + scale.constant; });
}

Matrix Lagrange::from_root(const BoxPlace& root, const BoxPlace& box) const {
  Matrix m(size, size);
  for (int entry = 0; entry < size; ++entry) {
    Displacement place = node(entry);
    for (int axis = 0; axis < 3; ++axis) place[axis] = root.center[axis] + root.side * place[axis];
    spread(box, place.data(), 1, m.column(entry));
  }
  return m;
}

}  // namespace shiftless::detail
