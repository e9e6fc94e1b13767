#pragma once

#include <cstdint>

namespace shiftless {

struct BoxPlace {
  int level;
  double center[3];
  double side;
};

/// Two boxes of one level that are not adjacent, but whose parents are.
struct BoxPair {
  BoxPlace target, source;
  /// Where the source is from the target, in sides: -3 to 3.
  int offset[3];
  /// From 0 to BilinearForms::pairs() - 1.
  std::int64_t index;
};

}  // namespace shiftless
