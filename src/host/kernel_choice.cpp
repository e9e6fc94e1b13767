#include <algorithm>

#include "host/erase_choice.hpp"
#include "kernel_list.hpp"
#include "solver/checks.hpp"
#include "support/errors.hpp"

namespace shiftless::host {
namespace {

template <class... Kernels>
struct KernelList {
  template <class Visit>
  static void for_each(const Visit& visit) {
    (visit(Kernels{}, detail::Definition<Kernels>{}), ...);
  }
};
using BuiltInKernels = KernelList<SHIFTLESS_BUILT_IN_KERNELS>;

}  // namespace

const std::vector<ListedKernel>& built_in_kernels() {
  static const std::vector<ListedKernel> kernels = [] {
    std::vector<ListedKernel> all;
    BuiltInKernels::for_each([&](auto kernel, auto of) {
      using Rule = typename decltype(of)::template Rule<false, false>;
      all.push_back({of.listing, kernel.dimension, Rule::quantity, of.softened});
    });
    std::stable_sort(all.begin(), all.end(),
                     [](const auto& a, const auto& b) { return a.number < b.number; });
    return all;
  }();
  return kernels;
}

const ListedKernel* find_kernel(std::string_view name, int dimension) {
  const ListedKernel* found = nullptr;
  for (const ListedKernel& kernel : built_in_kernels()) {
    if (kernel.name == name && (found == nullptr || kernel.dimension == dimension)) found = &kernel;
  }
  return found;
}

const ListedKernel& KernelChoice::listed() const {
  detail::require_between("dimension", dimension, 2, 3);
  std::string names;
  for (const ListedKernel& kernel : built_in_kernels()) {
    if (kernel.dimension != dimension) continue;
    if (kernel.number == number) return kernel;
    names += detail::text(names.empty() ? "" : ", ", kernel.name);
  }
  detail::refuse("kernel must be ", names.replace(names.rfind(", "), 2, " or "), " in ", dimension,
                 " dimensions");
}

std::unique_ptr<detail::AnyKernel<Exec>> erase(const KernelChoice& choice) {
  const ListedKernel& chosen = choice.listed();
  std::unique_ptr<detail::AnyKernel<Exec>> erased;
  BuiltInKernels::for_each([&](auto kernel, auto of) {
    if (of.listing.number != chosen.number || kernel.dimension != chosen.dimension) return;
    if constexpr (!std::is_empty_v<decltype(kernel)>) kernel = {choice.parameter};
    erased = detail::erase<Exec>(kernel);
  });
  return erased;
}

}  // namespace shiftless::host
