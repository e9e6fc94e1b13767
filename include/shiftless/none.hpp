#pragma once

namespace shiftless {

/// Stands in for an input that is absent or an output that is not wanted.
struct None {};
inline constexpr None none{};

}  // namespace shiftless
