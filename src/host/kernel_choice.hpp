// The built-in kernels, for callers that choose one at run time.
#pragma once

#include <string_view>
#include <vector>

#include "shiftless/detail/kernels/listing.hpp"
#include "shiftless/detail/quantities/quantity.hpp"

namespace shiftless::host {

struct ListedKernel : detail::Listing {
  int dimension;
  detail::Quantity quantity;
  /// Whether each source may have its own value of the parameter.
  bool softened;
};

/// By number.
const std::vector<ListedKernel>& built_in_kernels();
/// Null if there is none. Of several, the one of this dimension.
const ListedKernel* find_kernel(std::string_view name, int dimension = 3);

struct KernelChoice {
  int number = 0;
  double parameter = 0;
  int dimension = 3;

  /// Refuses a choice that is none of the kernels.
  [[nodiscard]] const ListedKernel& listed() const;
};

}  // namespace shiftless::host
