#include "operators/low_rank.hpp"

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
  const int rows =
      needed_length(basis.size(), error, weight([&](int i, int r) { return svd.left(i, r); }));
  const int columns =
      needed_length(basis.size(), error, weight([&](int j, int r) { return svd.right(r, j); }));
  if (rows == 0 || columns == 0) return {};
  return {Matrix::generate(
              rows, last - first,
              [&](int i, int r) { return svd.left(i, first + r) * svd.values[first + r]; }),
          Matrix::generate(last - first, columns,
                           [&](int r, int j) { return svd.right(first + r, j) / basis.norm(j); })};
}

Interaction split_by_precision(const Svd& svd, const SharedBasis& basis,
                               const ErrorBudget& budget) {
  const int rank = static_cast<int>(svd.values.size());
  const int in_double = static_cast<int>(std::count_if(
      svd.values.begin(), svd.values.end(), [&](double x) { return x > budget.float_limit; }));
  return {factors_of(svd, 0, in_double, basis, budget.rank),
          factors_of(svd, in_double, rank, basis, budget.rank)};
}

/// With each source function scaled to the share that a source can have in it.
Svd decompose(const BoxKernel& kernel, const SharedBasis& basis,
              const std::vector<Displacement>& skeleton, Offset offset, double error) {
  const Displacement shift = kernel.place({2.0 * offset.x, 2.0 * offset.y, 2.0 * offset.z});
  Matrix form = basis.bilinear_form([&](int source, double* values) {
    const Displacement& y = skeleton[source];
    kernel.sample(skeleton, {y[0] + shift[0], y[1] + shift[1], y[2] + shift[2]}, values);
  });
  for (int j = 0; j < form.columns(); ++j) {
    const double scale = basis.norm(j) / kernel.magnitude();
    for (int i = 0; i < form.rows(); ++i) form(i, j) *= scale;
  }
  return truncated_svd(form, error,
                       static_cast<int>(basis.size() * 0.8 / std::pow(offset.squared(), 0.7)));
}

Svd permuted(const Svd& svd, const Matrix& permutation, const SharedBasis& basis) {
  const int rank = svd.right.rows();
  const Matrix unscaled = Matrix::generate(
      rank, basis.size(), [&](int r, int j) { return svd.right(r, j) / basis.norm(j); });
  const Matrix right = product(unscaled, Use::plain, permutation, Use::transposed);
  return {product(permutation, Use::plain, svd.left, Use::plain), svd.values,
          Matrix::generate(rank, basis.size(),
                           [&](int r, int j) { return right(r, j) * basis.norm(j); })};
}

/// The ways to exchange axes that change neither the kernel nor the box, the identity first.
std::vector<std::array<int, 3>> symmetries_of(const BoxKernel& kernel) {
  const int dimension = kernel.traits().dimension;
  std::vector<std::array<int, 3>> symmetries;
  std::array<int, 3> axes{0, 1, 2};
  const auto keeps_side = [&](int axis) {
    return kernel.sides()[axes[axis]] == kernel.sides()[axis];
  };
  do {
    if (keeps_side(0) && keeps_side(1)) symmetries.push_back(axes);
  } while (kernel.traits().radial && std::next_permutation(axes.begin(), axes.begin() + dimension));
  return symmetries;
}

}  // namespace

std::vector<Interaction> compress_interactions(const BoxKernel& kernel, const SharedBasis& basis,
                                               const Modes& modes, const ErrorBudget& budget,
                                               const ParallelLoop& parallel) {
  const std::vector<double> x = chebyshev_nodes(nodes_for(modes.order));
  std::vector<Displacement> skeleton;
  for (const auto& node : basis.skeleton())
    skeleton.push_back(kernel.place({x[node[0]], x[node[1]], x[node[2]]}));
  const auto symmetries = symmetries_of(kernel);
  std::vector<Matrix> permutations(symmetries.size());
  parallel(static_cast<int>(symmetries.size()) - 1,
           [&](int i) { permutations[i + 1] = basis.permutation(modes, symmetries[i + 1]); });

  // Only the first of the offsets that are images of each other is decomposed.
  struct Image {
    int offset;
    std::size_t symmetry;
  };
  std::vector<std::vector<Image>> families;
  std::vector<bool> covered(Offset::count);
  for (int index = 0; index < Offset::count; ++index) {
    const Offset offset = Offset::at(index);
    const bool is_mirrored =
        kernel.traits().mirror_symmetric && (offset.x < 0 || offset.y < 0 || offset.z < 0);
    if (covered[index] || offset.adjacent() || is_mirrored ||
        (modes.dimension == 2 && offset.z != 0))
      continue;
    families.emplace_back();
    const std::array<int, 3> steps{offset.x, offset.y, offset.z};
    for (std::size_t i = 0; i < symmetries.size(); ++i) {
      const int image =
          Offset{steps[symmetries[i][0]], steps[symmetries[i][1]], steps[symmetries[i][2]]}.index();
      if (!covered[image]) families.back().push_back({image, i});
      covered[image] = true;
    }
  }

  std::vector<Interaction> interactions(Offset::count);
  parallel(static_cast<int>(families.size()), [&](int i) {
    const Svd svd =
        decompose(kernel, basis, skeleton, Offset::at(families[i].front().offset), budget.rank);
    for (const auto [offset, symmetry] : families[i]) {
      interactions[offset] = split_by_precision(
          symmetry == 0 ? svd : permuted(svd, permutations[symmetry], basis), basis, budget);
    }
  });
  return interactions;
}

}  // namespace shiftless::detail
