// Sources copied into team scratch, relative to the target box and in units of its side.
#pragma once

#include "shiftless/detail/launch.hpp"
#include "shiftless/detail/near/pair_job.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

enum class Sources { charges, dipoles, many_vectors };

template <class Exec, class Real, int dimension, Sources kind>
class Tile {
 public:
  using P = PackOf<Exec, Real>;
  static constexpr bool dipoles = kind == Sources::dipoles;
  static constexpr int vectors = kind == Sources::many_vectors ? PairJob::max_vectors : 1;
  /// Packs that are worked on together, so that their latencies overlap.
  static constexpr int batch = 4;
  static constexpr int batch_size = batch * P::width;
  /// One bit of a word can stand for each batch.
  static constexpr int capacity = lesser<int>(64 * batch_size, 4096 / sizeof(Real));

  static constexpr std::size_t scratch() {
    return scratch_bytes<Real>(rows * row_length) + scratch_bytes<int>(capacity);
  }

  KOKKOS_FORCEINLINE_FUNCTION explicit Tile(const Team<Exec>& team)
      : rows_(take_scratch<Exec, Real>(team, rows * row_length)),
        source_(take_scratch<Exec, int>(team, capacity)) {}

  KOKKOS_FORCEINLINE_FUNCTION int size() const { return size_; }
  KOKKOS_FORCEINLINE_FUNCTION int source(int i) const { return source_[i]; }
  KOKKOS_FORCEINLINE_FUNCTION P position(int axis, int i) const { return P::load(row(axis) + i); }
  /// Row 0 is the charge; further rows are the dipole, or the charges of further vectors.
  KOKKOS_FORCEINLINE_FUNCTION P strength(int index, int i) const {
    return P::load(row(dimension + index) + i);
  }

  /// Copies as many of the sources as fit, and returns how many. Their box has the given center,
  /// and is `offset` units from the target box.
  SHIFTLESS_OUT_OF_LINE int add(const Team<Exec>& team, const PairJob& job, Range sources,
                                const Anchor (&center)[3], const double (&offset)[3]) {
    const int count = lesser(sources.size(), capacity - size_);
    const double inverse = 1 / job.length;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < dimension; ++axis) {
      const double* __restrict in = job.sources.axis[axis].part(sources.begin, count).data();
      Real* __restrict out = row(axis) + size_;
      const Anchor from = center[axis];
      const double shift = offset[axis];
      team_for<Exec>(team, count,
                     [&](int i) { out[i] = static_cast<Real>(from.to(in[i]) * inverse + shift); });
    }
    SHIFTLESS_UNROLL
    for (int index = 0; index < rows - dimension; ++index) {
      const bool is_dipole = dipoles && index > 0;
      // Rows past the last vector repeat it; their sums are dropped.
      const int vector = vectors == 1 ? 0 : lesser(index, job.vectors - 1);
      const auto column = is_dipole ? job.strengths.dipoles.column(index - 1, job.sources.size())
                                    : job.strengths.charges.column(vector, job.sources.size());
      const double* __restrict in = column.part(sources.begin, count).data();
      Real* __restrict out = row(dimension + index) + size_;
      const double unit = (is_dipole ? inverse : 1) / job.strength[vectors == 1 ? 0 : index];
      team_for<Exec>(team, count, [&](int i) { out[i] = static_cast<Real>(in[i] * unit); });
    }
    int* __restrict source = source_ + size_;
    team_for<Exec>(team, count, [&](int i) { source[i] = sources.begin + i; });
    size_ += count;
    return count;
  }

  /// Fills the last batch with sources of no strength, outside any target box.
  SHIFTLESS_OUT_OF_LINE void seal(const Team<Exec>& team) const {
    team_for<Exec>(team, round_up(size_, batch_size) - size_, [&](int i) {
      for (int index = 0; index < rows; ++index) row(index)[size_ + i] = index < dimension ? 2 : 0;
    });
    barrier<Exec>(team);
  }

  KOKKOS_FORCEINLINE_FUNCTION void clear(const Team<Exec>& team) {
    barrier<Exec>(team);
    size_ = 0;
  }

 private:
  static constexpr int rows = dimension + (dipoles ? 1 + dimension : vectors);
  // Rows a power of two apart would compete for the same cache sets.
  static constexpr int row_length = capacity + 64 / sizeof(Real);

  KOKKOS_FORCEINLINE_FUNCTION Real* row(int index) const { return rows_ + index * row_length; }

  Real* rows_;
  int* source_;
  int size_ = 0;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
