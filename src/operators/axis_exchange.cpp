#include "operators/axis_exchange.hpp"

#include <algorithm>
#include <map>

namespace shiftless::detail {

AxisExchange::AxisExchange(const SharedBasis& basis, const Modes& modes,
                           const std::array<int, 3>& axes)
    : axes_(axes) {
  std::map<Degrees, int> row_in_class;
  for (const std::vector<int>& members : modes.of_parity) {
    int row = 0;
    for (const int mode : members) row_in_class[modes.degrees[mode]] = row++;
  }
  for (int parity = 0; parity < modes.parity_classes(); ++parity) {
    const ScatteredBlock& from = basis.blocks()[parity];
    const ScatteredBlock& to = basis.blocks()[of_bits(parity)];
    // The functions are orthonormal in the weights of the modes.
    Matrix moved(to.values.rows(), from.values.columns());
    for (int i = 0; i < moved.rows(); ++i) {
      const Degrees& d = modes.degrees[from.rows[i]];
      const int row = row_in_class.at({d[axes[0]], d[axes[1]], d[axes[2]]});
      const double weight = mode_weight(d);
      for (int j = 0; j < moved.columns(); ++j) moved(row, j) = from.values(i, j) * weight * weight;
    }
    blocks_.push_back(
        {product(moved, Use::transposed, to.values, Use::plain), from.columns, to.columns});
  }
}

Matrix AxisExchange::of_columns(const Matrix& matrix) const {
  const int rows = matrix.rows();
  Matrix image(rows, matrix.columns());
  for (const ScatteredBlock& block : blocks_) {
    Matrix of_class(rows, block.values.rows());
    for (int j = 0; j < of_class.columns(); ++j)
      std::copy_n(matrix.column(block.rows[j]), rows, of_class.column(j));
    const Matrix moved = product(of_class, Use::plain, block.values, Use::plain);
    for (int j = 0; j < moved.columns(); ++j)
      std::copy_n(moved.column(j), rows, image.column(block.columns[j]));
  }
  return image;
}

std::vector<AxisExchange> axis_exchanges(const BoxKernel& kernel, const SharedBasis& basis,
                                         const Modes& modes) {
  std::vector<AxisExchange> exchanges;
  std::array<int, 3> axes{0, 1, 2};
  while (kernel.traits().radial &&
         std::next_permutation(axes.begin(), axes.begin() + modes.dimension)) {
    exchanges.emplace_back(basis, modes, axes);
  }
  return exchanges;
}

}  // namespace shiftless::detail
