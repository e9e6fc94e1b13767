#include "shiftless/detail/kernels/definition.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {

void require_length(const char* name, double value) {
  if (!(value >= 0 && std::isfinite(value)))
    refuse(name, " is ", value, ", but must be finite and not negative");
}

void require_finite(const char* name, double value) {
  if (!std::isfinite(value)) refuse(name, " is ", value, ", but must be finite");
}

}  // namespace shiftless::detail
