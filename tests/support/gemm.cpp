#include "support/gemm.hpp"

#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("A block without terms gives zeros, and one without rows nothing", "[views][small]") {
  const auto twos = [](int rows, int columns) {
    return detail::Matrix::generate(rows, columns, [](int, int) { return 2.0; });
  };
  detail::BlockDiagonalStore<Exec, double> store;
  store.upload(Exec(), {twos(1, 2), twos(2, 0), twos(0, 1), twos(1, 1)});
  const Scalars given = to_view(std::vector<double>{1, 2, 3, 4, 5, 6, 7, 8});
  const Scalars result = to_view(std::vector<double>(8, 7));
  detail::gemm<Exec, double>(Exec(), store.matrix(), {given.data(), 8}, {result.data(), 8}, 2);
  Kokkos::fence();
  CHECK(to_host(result) == std::vector<double>{6, 0, 0, 8, 22, 0, 0, 16});
}

}  // namespace
}  // namespace shiftless::tests
