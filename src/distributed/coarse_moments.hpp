// Many ranks add to the moments of a coarse box, and many need them. The ranks are halved again and
// again, and each passes to a partner in the other half what that half needs, as in Lashuk and
// others, Communications of the ACM 55(5), 101 (2012). No rank then holds a whole level.
#pragma once

#include "distributed/curve.hpp"
#include "support/exchange.hpp"

namespace shiftless::detail {

/// A point within a box that is sent as moments.
struct Placeholder {
  double point[3];
  int level;
};

struct CoarseBox {
  Placeholder placeholder;
  CurveBox place;
};

class CoarseMoments {
 public:
  /// Boxes of this level have far partners, and no larger ones do.
  static constexpr int first_level = 2;

  explicit CoarseMoments(const Ranks& ranks) : ranks_(ranks) {}

  /// Given the boxes that this rank adds to. Returns the largest ones that do not touch its
  /// stretch, if it has targets. Collective.
  std::vector<Placeholder> plan(std::vector<CoarseBox> boxes, const std::vector<Key>& cuts,
                                bool has_targets);

  /// From this rank's part of the former to the whole of the latter. Each of the vectors has a row
  /// of `size` for each box. Collective.
  [[nodiscard]] std::vector<double> sum(const std::vector<double>& own, Index vectors,
                                        Index size) const;

 private:
  /// Boxes are known by their place among all that this rank has seen.
  struct Round {
    Pattern pattern;
    std::vector<int> sent, received;
  };

  const Ranks& ranks_;
  Index own_ = 0, seen_ = 0;
  std::vector<Round> rounds_;
  std::vector<int> needed_;
};

}  // namespace shiftless::detail
