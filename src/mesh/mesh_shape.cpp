#include "mesh/mesh_shape.hpp"

#include <algorithm>

#include "mesh/window.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {
namespace {

/// The next one with no factors but 2, 3 and 5.
int transformable_size(int least) {
  for (int size = least;; ++size) {
    int rest = size;
    for (const int factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return size;
  }
}

}  // namespace

std::optional<MeshShape> MeshShape::of(const Lattice& lattice, const Split& split) {
  MeshShape shape;
  if (!split.has_waves()) return shape;
  const int dimension = split.dimension();
  for (int axis = lattice.periodic_axes; axis < dimension; ++axis)
    shape.cutoff = std::hypot(shape.cutoff, lattice.thickness(axis) / split.range);
  // The smooth part blurs the cut by one range.
  shape.cutoff += 1;
  const Window window = split.window();
  for (int i = 0; i < dimension; ++i) {
    Axis& axis = shape.axes[i];
    axis.is_open = i >= lattice.periodic_axes;
    axis.period = axis.is_open ? lattice.thickness(i) / split.range + shape.cutoff + 1
                               : lattice.length(i) / split.range;
    const double waves = split.greatest_wavenumber() * axis.period / (2 * M_PI);
    const double least_nodes = 2 * waves * window.oversampling() + 1;
    if (!(least_nodes < longest_axis)) return {};
    if (waves < 1) continue;
    axis.waves = static_cast<int>(waves);
    axis.nodes = transformable_size(static_cast<int>(least_nodes));
    shape.size *= axis.nodes + (axis.is_open ? 0 : window.nodes() / 2);
  }
  std::stable_sort(shape.axes.begin(), shape.axes.end(),
                   [](const Axis& a, const Axis& b) { return a.nodes > b.nodes; });
  return shape;
}

MeshShape MeshShape::required(const Lattice& lattice, const Split& split, int ranks) {
  const double most_nodes = 4e8 * ranks;
  const auto shape = of(lattice, split);
  if (!shape || shape->size > most_nodes)
    refuse<UnresolvedKernel>("this cell's mesh would be too large at the accuracy that is needed");
  return *shape;
}

double cost_of_mesh(const Lattice& lattice, const Split& split, const MeshAccuracy& accuracy,
                    MeshSharing sharing) {
  // This leaves room for a higher accuracy at the same range.
  constexpr double most_nodes = 4e7;
  // In the cost model's pairs, and fitted with it.
  constexpr double of_node_in_float = 55, of_node_in_double = 130, of_further_term = 0.15;
  const auto shape = MeshShape::of(lattice, split);
  if (!shape || shape->size > most_nodes * sharing.parts) return HUGE_VAL;
  return (shape->fits_float(accuracy) ? of_node_in_float : of_node_in_double) * shape->size *
         sharing.copies * (1 + of_further_term * static_cast<double>(split.terms().size() - 1));
}

CostedRange cheapest_range(const Lattice& lattice, const KernelTraits& kernel,
                           const MeshAccuracy& accuracy, double copied_points, MeshSharing sharing,
                           const std::function<double(double range)>& cost_of_pairs) {
  // This bounds their memory.
  constexpr double most_images = 3e7;
  CostedRange best;
  for (int exponent = std::ilogb(4 * lattice.widest());; --exponent) {
    for (const int sixteenths : {30, 28, 26, 24, 22, 21, 20, 19, 18, 17, 16}) {
      const Split split(kernel, std::ldexp(sixteenths, exponent - 4), accuracy.bandwidth);
      const double of_mesh = cost_of_mesh(lattice, split, accuracy, sharing);
      if (of_mesh >= best.cost) return best;
      if (split.is_whole) {
        const double cost = of_mesh + cost_of_pairs(0);
        return cost < best.cost ? CostedRange{0, cost} : best;
      }
      if (copied_points * (lattice.copies_within(split.range) - 27) > most_images) continue;
      const double cost = of_mesh + cost_of_pairs(split.range);
      if (cost < best.cost) best = {split.range, cost};
    }
  }
}

void refuse_as_too_wide(const Lattice& lattice) {
  refuse("the cell and the points span ", lattice.widest() / lattice.length(0),
         " times the shortest period, which is too wide for this many points and this tolerance");
}

}  // namespace shiftless::detail
