#include "operators/operator_cache.hpp"

#include "support/errors.hpp"
#include "support/host_loop.hpp"

namespace shiftless::detail {

template <class Exec>
std::vector<int> OperatorCache<Exec>::interacting_levels(const Root& root,
                                                         const std::vector<Level>& levels,
                                                         const Accuracy& accuracy) {
  std::vector<int> interacting;
  for (int level = 0; level < static_cast<int>(levels.size()); ++level) {
    const bool has_pairs =
        levels[level].far_pairs > 0 || (root.periodic() && level == root.grid_level);
    if (has_pairs && order_of(key_of(root, level, accuracy), accuracy) > 0)
      interacting.push_back(level);
  }
  return interacting;
}

template <class Exec>
int OperatorCache<Exec>::order_for(const Root& root, const std::vector<Level>& levels,
                                   const Accuracy& accuracy) {
  int order = 0;
  for (const int level : interacting_levels(root, levels, accuracy)) {
    order = greater(order, order_of(key_of(root, level, accuracy), accuracy));
  }
  return order;
}

template <class Exec>
FarOperators<Exec> OperatorCache<Exec>::for_tree(const Root& root, const std::vector<Level>& levels,
                                                 const Accuracy& accuracy, int order,
                                                 std::optional<int> top) {
  FarOperators<Exec> far;
  if (order == 0) return far;
  const std::vector<int> interacting = interacting_levels(root, levels, accuracy);
  const Modes modes(kernel_.traits().dimension, order);
  far.frames = frames_.find_or_make(order, [&] {
    return std::make_shared<Frames<Exec>>(exec_, modes,
                                          options_.span > 0 ? options_.span : span_for(order));
  });
  far.bands = {top ? *top : interacting.front(), far.frames->span()};
  far.levels.resize(levels.size());
  Index all_pairs = 0;
  for (const Level& level : levels) all_pairs += level.far_pairs;
  for (const int level : interacting) {
    // The fields of a cell's nearest images are large and mostly cancel, which float's rounding
    // does not. They meet on the coarse levels, where more accurate operators cost next to nothing.
    const bool is_coarse = level == root.grid_level || 20 * levels[level].far_pairs < all_pairs;
    const bool needs_more = root.periodic() && is_coarse && accuracy.near_field_in_float();
    const Accuracy of_level(accuracy.tolerance() / (needs_more ? 10 : 1));
    const BoxKey box = key_of(root, level, of_level);
    const OperatorKey key{box, order, root.periodic()};
    const auto operators = operators_.find_or_make(key, [&] {
      return std::make_shared<Operators<Exec>>(exec_, kernel_of(box), modes, of_level,
                                               root.periodic(), host_loop(exec_));
    });
    far.levels[level] = {operators, kernel_.scale(root.length_at(level))};
    if (root.periodic() && level == root.grid_level)
      far.images = images_of(key, *operators, root, of_level);
  }
  orders_.end_round();
  frames_.end_round();
  operators_.end_round();
  images_.end_round();
  return far;
}

template <class Exec>
auto OperatorCache<Exec>::key_of(const Root& root, int level, const Accuracy& accuracy) const
    -> BoxKey {
  Displacement sides{};
  for (int axis = 0; axis < 3; ++axis) sides[axis] = root.side[axis] / root.length_at(0);
  return {accuracy.tolerance(), kernel_.traits().self_similar ? 1 : root.length_at(level), sides};
}

template <class Exec>
BoxKernel OperatorCache<Exec>::kernel_of(const BoxKey& key) const {
  return {kernel_, std::get<1>(key), std::get<2>(key)};
}

/// Zero if nothing is left of the kernel.
template <class Exec>
int OperatorCache<Exec>::order_of(const BoxKey& key, const Accuracy& accuracy) {
  return *orders_.find_or_make(key, [&] {
    const BoxKernel kernel = kernel_of(key);
    if (kernel.magnitude() == 0) return std::make_shared<int>(0);
    // Round-off hides errors below this; two more degrees then go as far as it allows.
    constexpr double finest = 2e-12;
    // The periodic background is a polynomial of degree two.
    const int order = options_.order > 0
                          ? options_.order
                          : greater(2, kernel.order_for(greater(accuracy.truncation(), finest)));
    if (order > max_order) {
      refuse<UnresolvedKernel>(
          "no order up to ", max_order, " resolves the kernel to a tolerance of ",
          accuracy.tolerance(), " between boxes of side ", kernel.length(),
          ": it must be smooth away from zero, and not oscillate across a box");
    }
    return std::make_shared<int>(accuracy.truncation() < finest && options_.order == 0
                                     ? lesser(order + 2, max_order)
                                     : order);
  });
}

template <class Exec>
std::shared_ptr<const Images<Exec>> OperatorCache<Exec>::images_of(const OperatorKey& key,
                                                                   const Operators<Exec>& operators,
                                                                   const Root& root,
                                                                   const Accuracy& accuracy) {
  std::array<int, 3> grid{};
  for (int axis = 0; axis < 3; ++axis)
    grid[axis] = root.period[axis] > 0 ? root.grid[axis] : -root.grid[axis];
  return images_.find_or_make({key, grid}, [&] {
    const LatticeForms lattice =
        sum_lattice(kernel_of(std::get<0>(key)), operators.basis(), std::get<1>(key), root,
                    accuracy.rank(), host_loop(exec_));
    auto images = std::make_shared<Images<Exec>>();
    images->upload(exec_, lattice, operators.basis(), operators.magnitude());
    return images;
  });
}

#define SHIFTLESS_COMPILE(Exec) template class OperatorCache<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
