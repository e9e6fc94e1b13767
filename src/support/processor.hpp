#pragma once

namespace shiftless::detail {

/// Runs when the library is loaded. A call makes sure that a static link takes it along.
void require_processor();

}  // namespace shiftless::detail
