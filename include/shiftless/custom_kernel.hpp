// Include this where a plan is made with a kernel of your own: its pair sums are compiled there.
#pragma once

#include "shiftless/detail/pairs/erased_kernel.hpp"
#include "shiftless/shiftless.hpp"

namespace shiftless::detail {

template <class Exec, class Kernel>
class IncludeCustomKernelHeader {
 public:
  static std::unique_ptr<AnyKernel<Exec>> erase(const Kernel& kernel) {
    return std::make_unique<ErasedKernel<Exec, Kernel>>(kernel);
  }
};

}  // namespace shiftless::detail
