#pragma once

#include "host/kernel_choice.hpp"
#include "shiftless/detail/pairs/any_kernel.hpp"

namespace shiftless::host {

using Exec = Kokkos::DefaultExecutionSpace;

std::unique_ptr<detail::AnyKernel<Exec>> erase(const KernelChoice& choice);

}  // namespace shiftless::host
