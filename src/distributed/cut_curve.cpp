#include "distributed/cut_curve.hpp"

#include <utility>

namespace shiftless::detail {
namespace {

constexpr int octants = 8;

/// For the place on the curve that has a given weight before it, one level at a time.
struct CutSearch {
  /// It holds that place.
  CurveBox box;
  /// What is still lacking at the start of the box.
  double lacking = 0;
  Key cut;
  bool is_done = false;

  void descend(const double* of_children, double slack) {
    int child = 0;
    for (; child + 1 < octants && of_children[child] <= lacking + slack && lacking > slack;
         ++child) {
      lacking -= of_children[child];
      // Points in one place would else draw the cut down to the last level.
      if (of_children[child] > 0) cut = box.child(child + 1).first;
    }
    box = box.child(child);
    is_done = lacking <= slack || box.level == curve_levels;
  }
};

}  // namespace

std::vector<Key> cut_curve(const Ranks& ranks, std::vector<WeightedKey> sample) {
  std::sort(sample.begin(), sample.end(),
            [](const WeightedKey& a, const WeightedKey& b) { return a.key < b.key; });
  std::vector<double> weight_before{0};
  for (const WeightedKey& point : sample)
    weight_before.push_back(weight_before.back() + point.weight);
  const auto own_weight_of = [&](const CurveBox& box) {
    const auto before = [&](const auto& is_before) {
      return weight_before[std::partition_point(sample.begin(), sample.end(), is_before) -
                           sample.begin()];
    };
    return before([&](const WeightedKey& point) { return !(box.last() < point.key); }) -
           before([&](const WeightedKey& point) { return point.key < box.first; });
  };

  const double share = ranks.sum(weight_before.back()) / ranks.size();
  // A choice: well below the imbalance at which the curve is cut again.
  const double slack = share / 64;
  std::vector<CutSearch> searches(ranks.size());
  for (int rank = 0; rank < ranks.size(); ++rank) searches[rank].lacking = rank * share;
  const auto is_done = [](const CutSearch& search) { return search.is_done; };
  while (!std::all_of(searches.begin(), searches.end(), is_done)) {
    std::vector<double> weights;
    for (const CutSearch& search : searches) {
      for (int child = 0; child < octants && !search.is_done; ++child)
        weights.push_back(own_weight_of(search.box.child(child)));
    }
    ranks.sum_each(weights);
    const double* next = weights.data();
    for (CutSearch& search : searches) {
      if (!search.is_done) search.descend(std::exchange(next, next + octants), slack);
    }
  }
  std::vector<Key> cuts;
  cuts.reserve(searches.size() + 1);
  for (const CutSearch& search : searches) cuts.push_back(search.cut);
  cuts.push_back(end_of_curve());
  return cuts;
}

}  // namespace shiftless::detail
