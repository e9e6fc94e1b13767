// A spline's polynomials meet at half its length and at all of it. Operators across those joints
// converge slowly, and may take seconds to build, though often only a core's few outliers need
// them.
#pragma once

#include <set>
#include <vector>

#include "control/outlook.hpp"
#include "control/parameters.hpp"
#include "geometry/cousin_lists.hpp"
#include "geometry/geometry.hpp"

namespace shiftless::detail {

class SplineJoints {
 public:
  /// Finds the levels whose far partners are better summed pair by pair. Ranks that share a tree
  /// have no copies of those.
  template <class Exec>
  void choose(const Exec& exec, const Geometry<Exec>& geometry, const Accuracy& accuracy,
              const Outlook& outlook) {
    in_pairs_.clear();
    point_pairs_ = box_pairs_ = 0;
    const Layout& layout = geometry.layout();
    if (layout.direct || !layout.follows_softening || geometry.routes() != nullptr) return;
    const Tree<Exec>& tree = geometry.tree();
    for (int level = 0; level <= tree.depth(); ++level) {
      const double side = tree.root().length_at(level) / layout.points.softening.least;
      if (side >= 1 || side < innermost_side || !tree.levels()[level].interacts) continue;
      const Level lists = count_cousin_pairs(exec, tree, level);
      const std::pair key{accuracy.tolerance(), side};
      // Cores come in time loops.
      const double sums = outlook.sums(10) * (built_.count(key) == 1 ? 100 : 1);
      if (sums * cost_of_pairs(lists, accuracy) > cost_of_operators(side, accuracy)) {
        built_.insert(key);
        continue;
      }
      in_pairs_.push_back(level);
      point_pairs_ += lists.near_pairs;
      box_pairs_ += tree.levels()[level].far_pairs;
    }
  }

  [[nodiscard]] const std::vector<int>& levels_in_pairs() const { return in_pairs_; }
  // Of those levels.
  [[nodiscard]] Index point_pairs() const { return point_pairs_; }
  [[nodiscard]] Index box_pairs() const { return box_pairs_; }

 private:
  // In the cost model's pairs, and fitted to the cores of `benchmark uneven`.
  static double cost_of_pairs(const Level& lists, const Accuracy& accuracy) {
    return (accuracy.near_field_in_float() ? 3 : 7) *
           static_cast<double>(lists.near_pairs + 10 * lists.listed_sources);
  }

  /// The gradient has three continuous derivatives, so the order goes as the error's fourth root.
  static double cost_of_operators(double side, const Accuracy& accuracy) {
    const double resolution = side * std::pow(accuracy.tolerance(), -0.25);
    // Beyond that, the order would pass the highest.
    return resolution < 45 ? 2e6 * std::pow(resolution, 3) : HUGE_VAL;
  }

  std::vector<int> in_pairs_;
  Index point_pairs_ = 0, box_pairs_ = 0;
  /// By tolerance and side.
  std::set<std::pair<double, double>> built_;
};

}  // namespace shiftless::detail
