#include "basis/interactions.hpp"

#include <algorithm>
#include <cmath>

#include "tree/offsets.hpp"

namespace shiftless::detail {
namespace {

/// How many leading entries hold all but `error` of the norm, given each one's square.
template <class Squared>
int needed_length(int length, double error, const Squared& squared) {
  double dropped = 0;
  while (length > 0 && (dropped += squared(length - 1)) <= error * error) --length;
  return length;
}

Factors factors_of(const Svd& svd, int first, int last, const SharedBasis& basis, double error) {
  const auto weight = [&](const auto& entry) {
    return [&, entry](int function) {
      double sum = 0;
      for (int r = first; r < last; ++r) sum += std::pow(svd.values[r] * entry(function, r), 2);
      return sum;
    };
  };
  const int rows = needed_length(basis.size(), error, weight([&](int i, int r) { return svd.left(i, r); }));
  const int columns = needed_length(basis.size(), error, weight([&](int j, int r) { return svd.right(r, j); }));
  if (rows == 0 || columns == 0) return {};
  return {Matrix::generate(rows, last - first,
                           [&](int i, int r) { return svd.left(i, first + r) * svd.values[first + r]; }),
          Matrix::generate(last - first, columns,
                           [&](int r, int j) { return svd.right(first + r, j) / basis.norm(j); })};
}

Interaction compress(Matrix form, const SharedBasis& basis, double magnitude,
                     const Accuracy& accuracy, int guess) {
  for (int j = 0; j < form.columns(); ++j) {
    const double scale = basis.norm(j) / magnitude;
    for (int i = 0; i < form.rows(); ++i) form(i, j) *= scale;
  }
  const Svd svd = truncated_svd(form, accuracy.rank(), guess);
  const int rank = static_cast<int>(svd.values.size());
  const int precise = static_cast<int>(std::count_if(
      svd.values.begin(), svd.values.end(), [&](double x) { return x > accuracy.float_limit(); }));
  return {factors_of(svd, 0, precise, basis, accuracy.rank()),
          factors_of(svd, precise, rank, basis, accuracy.rank())};
}

}  // namespace

std::vector<Interaction> compress_interactions(const BoxKernel& kernel, const SharedBasis& basis,
                                               int order, const Accuracy& accuracy,
                                               const ParallelLoop& parallel) {
  const std::vector<double> x = chebyshev_nodes(nodes_for(order));
  std::vector<Displacement> points;
  for (const auto& node : basis.skeleton()) points.push_back(kernel.place({x[node[0]], x[node[1]], x[node[2]]}));

  const KernelTraits& traits = kernel.traits();
  std::vector<Offset> offsets;
  for (int index = 0; index < Offset::count; ++index) {
    const Offset offset = Offset::at(index);
    const bool is_image = traits.mirror_symmetric && (offset.x < 0 || offset.y < 0 || offset.z < 0);
    if (!offset.adjacent() && !is_image && (traits.dimension == 3 || offset.z == 0)) {
      offsets.push_back(offset);
    }
  }

  std::vector<Interaction> interactions(Offset::count);
  parallel(static_cast<int>(offsets.size()), [&](int i) {
    const Offset offset = offsets[i];
    const Displacement shift = kernel.place({2.0 * offset.x, 2.0 * offset.y, 2.0 * offset.z});
    Matrix form = basis.bilinear_form([&](int source, double* values) {
      const Displacement& y = points[source];
      kernel.sample(points, {y[0] + shift[0], y[1] + shift[1], y[2] + shift[2]}, values);
    });
    const int guess = static_cast<int>(basis.size() * 0.8 / std::pow(offset.squared(), 0.7));
    interactions[offset.index()] = compress(std::move(form), basis, kernel.magnitude(), accuracy, guess);
  });
  return interactions;
}

}  // namespace shiftless::detail
