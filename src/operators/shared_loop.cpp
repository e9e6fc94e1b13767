#include "operators/shared_loop.hpp"

#include <algorithm>

namespace shiftless::detail {
namespace {

void append_to_message(const SharedLoop::Matrices& matrices, std::vector<double>& message) {
  message.push_back(static_cast<double>(matrices.size()));
  for (const Matrix& matrix : matrices) {
    message.insert(message.end(), {1.0 * matrix.rows(), 1.0 * matrix.columns()});
    message.insert(message.end(), matrix.values().begin(), matrix.values().end());
  }
}

SharedLoop::Matrices take_from_message(const double*& next) {
  SharedLoop::Matrices matrices(static_cast<std::size_t>(*next++));
  for (Matrix& matrix : matrices) {
    matrix = Matrix(static_cast<int>(next[0]), static_cast<int>(next[1]));
    std::copy_n(next + 2, matrix.values().size(), matrix.column(0));
    next += 2 + matrix.values().size();
  }
  return matrices;
}

}  // namespace

auto SharedLoop::matrices(int count, const std::function<Matrices(int)>& make) const
    -> std::vector<Matrices> {
  const int ranks = ranks_.size();
  const int here = ranks_.rank();
  std::vector<Matrices> all(count);
  on_threads_((count - here + ranks - 1) / ranks,
              [&](int i) { all[here + i * ranks] = make(here + i * ranks); });
  if (ranks == 1) return all;

  std::vector<double> own;
  for (int i = here; i < count; i += ranks) append_to_message(all[i], own);
  ranks_.require_same_later("the kernel", {1.0 * count});
  const std::vector<double> message = ranks_.concatenated(own);
  const double* next = message.data();
  for (int rank = 0; rank < ranks; ++rank) {
    for (int i = rank; i < count; i += ranks) all[i] = take_from_message(next);
  }
  return all;
}

std::vector<Svd> SharedLoop::decompositions(int count, const std::function<Svd(int)>& make) const {
  std::vector<Matrices> all = matrices(count, [&](int i) {
    Svd svd = make(i);
    Matrices parts(3);
    parts[0] = std::move(svd.left);
    parts[1] = Matrix::generate(static_cast<int>(svd.values.size()), 1,
                                [&](int rank, int) { return svd.values[rank]; });
    parts[2] = std::move(svd.right);
    return parts;
  });
  std::vector<Svd> svds;
  svds.reserve(count);
  for (Matrices& parts : all)
    svds.push_back({std::move(parts[0]), parts[1].values(), std::move(parts[2])});
  return svds;
}

}  // namespace shiftless::detail
