#include "solver/active_set.hpp"

#include <algorithm>
#include <climits>

namespace shiftless::detail {

template <class Exec>
std::vector<Index> read_indices(const Exec& exec, const GivenIndices& given,
                                Buffer<Exec, Index>& room) {
  if (given.count < 0) refuse("the count of active indices is negative");
  if (given.count > 0 && given.data == nullptr) refuse("active is null, but should have entries");
  if (!given.on_host) {
    const Span<Index> copy = room.resize(exec, given.count);
    for_each(
        "shiftless::active::read", exec, 0, given.count,
        KOKKOS_LAMBDA(Index i) { copy[i] = given[i]; });
    return download<Index>(exec, copy);
  }
  // The caller's kernels may still be writing them.
  fence(exec);
  std::vector<Index> indices(given.count);
  for (Index i = 0; i < given.count; ++i) indices[i] = given[i];
  return indices;
}

namespace {

void require_in_range(const std::vector<Index>& indices, std::optional<Index> sources) {
  for (std::size_t i = 0; i < indices.size(); ++i) {
    if (indices[i] < 0) refuse("active(", i, ") is ", indices[i], ", but must not be negative");
    if (indices[i] >= sources.value_or(INT_MAX))
      refuse("active(", i, ") is ", indices[i], ", but there are ",
             sources ? text(*sources) : "fewer", " sources");
  }
}

void require_distinct(const std::vector<Index>& indices) {
  std::vector<bool> is_seen(
      indices.empty() ? 0 : 1 + *std::max_element(indices.begin(), indices.end()));
  for (std::size_t i = 0; i < indices.size(); ++i) {
    if (is_seen[indices[i]])
      refuse("active(", i, ") is ", indices[i], ", and so is active(",
             std::find(indices.begin(), indices.end(), indices[i]) - indices.begin(), ")");
    is_seen[indices[i]] = true;
  }
}

}  // namespace

template <class Exec>
void ActiveSet<Exec>::set(const GivenIndices& given, std::optional<Index> sources) {
  std::vector<Index> indices;
  Total total;
  ranks_.together([&] {
    indices = read_indices(exec_, given, on_device_);
    require_in_range(indices, sources);
    require_distinct(indices);
    ranks_.require_same_later("whether there are active indices", {given.present ? 1.0 : 0.0});
    total = ranks_.joined(Total{static_cast<double>(indices.size())});
  });
  indices_ = std::move(indices);
  total_ = total.value;
  is_given_ = given.present;
  is_unused_ = true;
}

template <class Exec>
Span<const double> ActiveSet<Exec>::rows_of_sources(Index sources) {
  require_in_range(indices_, sources);
  const Span<const Index> indices = on_device_.upload(exec_, indices_);
  const Span<double> rows = rows_of_sources_.resize(exec_, sources);
  fill(exec_, rows, -1.0);
  for_each(
      "shiftless::active::mark", exec_, 0, indices.size(),
      KOKKOS_LAMBDA(Index i) { rows[indices[i]] = static_cast<double>(i); });
  return rows;
}

template <class Exec>
Span<const int> ActiveSet<Exec>::rows_of(Span<const int> sources) {
  const Span<const double> all = rows_of_sources_.span();
  const Span<int> rows = rows_.resize(exec_, sources.size());
  for_each(
      "shiftless::active::rows", exec_, 0, rows.size(),
      KOKKOS_LAMBDA(Index i) { rows[i] = static_cast<int>(all[sources[i]]); });
  return rows;
}

SHIFTLESS_COMPILE_CLASS(ActiveSet)

}  // namespace shiftless::detail
