#pragma once

namespace shiftless::detail {

/// What a kernel's sources and results are: real numbers, complex ones, or forces and their flow.
enum class Quantity { real, complex, flow };

enum class ComplexPart { real, imaginary };

}  // namespace shiftless::detail
