#include "support/gemm.hpp"

#include <numeric>

#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

void upload(const std::vector<detail::Matrix>& blocks,
            detail::BlockDiagonalStore<Exec, double>& store) {
  std::vector<std::pair<int, int>> shapes;
  shapes.reserve(blocks.size());
  for (const detail::Matrix& block : blocks) shapes.emplace_back(block.rows(), block.columns());
  store.generate(Exec(), shapes, [&](int index, detail::Span<double> to) {
    std::copy_n(blocks[index].values().data(), to.size(), to.data());
  });
}

TEST_CASE("A block without terms gives zeros, and one without rows nothing", "[views][small]") {
  const auto twos = [](int rows, int columns) {
    return detail::Matrix::generate(rows, columns, [](int, int) { return 2.0; });
  };
  detail::BlockDiagonalStore<Exec, double> store;
  upload({twos(1, 2), twos(2, 0), twos(0, 1), twos(1, 1)}, store);
  const Scalars given = to_view(std::vector<double>{1, 2, 3, 4, 5, 6, 7, 8});
  const Scalars result = to_view(std::vector<double>(8, 7));
  detail::gemm<Exec, double>(Exec(), store.matrix(), {given.data(), 8}, {result.data(), 8}, 2);
  Kokkos::fence();
  CHECK(to_host(result) == std::vector<double>{6, 0, 0, 8, 22, 0, 0, 16});
}

TEST_CASE("Products are right for few columns and for many", "[views][small]") {
  const int columns = GENERATE(1, 7, 2051);
  const auto entry = [](int row, int column) { return 1.0 + row - 2 * column; };
  detail::BlockDiagonalStore<Exec, double> store;
  upload({detail::Matrix::generate(5, 3, entry), detail::Matrix::generate(2, 6, entry)}, store);
  std::vector<double> given(std::size_t{9} * columns);
  std::iota(given.begin(), given.end(), 0);
  std::vector<double> exact(std::size_t{7} * columns);
  for (std::size_t i = 0; i < exact.size(); ++i) {
    const int row = static_cast<int>(i % 7);
    for (int k = 0; k < (row < 5 ? 3 : 6); ++k)
      exact[i] += entry(row % 5, k) * given[i / 7 * 9 + (row < 5 ? 0 : 3) + k];
  }
  const Scalars from = to_view(given);
  const Scalars to("result", exact.size());
  detail::gemm<Exec, double>(Exec(), store.matrix(), {from.data(), detail::Index{9} * columns},
                             {to.data(), detail::Index{7} * columns}, columns);
  Kokkos::fence();
  CHECK(to_host(to) == exact);
}

}  // namespace
}  // namespace shiftless::tests
