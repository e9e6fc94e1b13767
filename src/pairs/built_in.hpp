// Compiles a built-in kernel. The build writes the sources that call the macro for each.
#pragma once

#include "shiftless/detail/pairs/erased_kernel.hpp"

namespace shiftless::detail {

template <class Exec, class Kernel>
std::unique_ptr<AnyKernel<Exec>> erase_built_in(const Kernel& kernel) {
  return std::make_unique<ErasedKernel<Exec, Kernel>>(kernel);
}

}  // namespace shiftless::detail

#define SHIFTLESS_KERNEL_IN(Exec, Kernel)                      \
  template std::unique_ptr<shiftless::detail::AnyKernel<Exec>> \
  shiftless::detail::erase_built_in<Exec>(const shiftless::Kernel&);
#define SHIFTLESS_COMPILE_KERNEL(Kernel) SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_KERNEL_IN, Kernel)
