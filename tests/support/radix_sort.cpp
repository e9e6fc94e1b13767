#include "support/radix_sort.hpp"

#include "harness/problem.hpp"
#include "support/mix_bits.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("The sort keeps equal keys in their order", "[views][small]") {
  using detail::Keyed;
  std::vector<Keyed> items(9001);
  detail::KeyBits bits;
  for (int i = 0; i < static_cast<int>(items.size()); ++i) {
    const auto random = static_cast<std::uint32_t>(detail::mix_bits(i));
    items[i] = {random & 0x20401803U, random / 4 % 3, i};
    bits.join({items[i].key(), items[i].key()});
  }
  detail::Buffer<Exec, Keyed> given("given");
  detail::Buffer<Exec, Keyed> spare("spare");
  given.upload(Exec(), items);
  detail::RadixSort<Exec> sort;
  const std::vector<Keyed> sorted = detail::download<Keyed>(
      Exec(), sort.sort(Exec(), given.span(), spare.resize(Exec(), given.size()), bits));

  std::stable_sort(items.begin(), items.end(),
                   [](const Keyed& a, const Keyed& b) { return a.key() < b.key(); });
  CHECK(std::equal(items.begin(), items.end(), sorted.begin(), sorted.end(),
                   [](const Keyed& a, const Keyed& b) { return a.point == b.point; }));
}

}  // namespace
}  // namespace shiftless::tests
