#pragma once

namespace shiftless::detail {

enum class Method { fastest, direct, near_field_only };

}  // namespace shiftless::detail
