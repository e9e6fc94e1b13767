#pragma once

#include <cstdint>

#include "shiftless/cell.hpp"

namespace shiftless {

/// One of a batch's independent sums. Its points follow those of the one before.
struct Structure {
  std::int64_t size = 0;
  Cell cell{};
};

}  // namespace shiftless
