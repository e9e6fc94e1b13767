// Sources copied into team scratch, relative to the target box and in units of its side.
#pragma once

#include "shiftless/detail/kernels/definition.hpp"
#include "shiftless/detail/pairs/close_sources.hpp"
#include "shiftless/detail/pairs/pair_job.hpp"
#include "shiftless/detail/pairs/tile_bounds.hpp"
#include "shiftless/detail/support/lane_bits.hpp"
#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/support/read_pack.hpp"
#include "shiftless/detail/support/records.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// A source has `numbers` for each of the `vectors`, and collects `reactions` numbers. A walk that
/// picks out single sources gets them in records. Many kernels and walks
/// share a tile, and so the code that fills it.
template <class Exec, class Real, int dimension_of_space, int monopoles, int numbers,
          int vectors_of_charges, bool with_softening, int reactions, bool with_records>
class SourceRows {
 public:
  using P = PackOf<Exec, Real>;
  static constexpr int dimension = dimension_of_space, vectors = vectors_of_charges;
  static constexpr bool mutual = reactions > 0, softened = with_softening,
                        in_records = with_records;
  static constexpr int strengths = vectors * numbers + int{softened};
  /// Of each source: its position, and then its strengths.
  static constexpr int records = in_records ? divide_up(dimension + strengths, 4) : 0;
  /// Packs that are worked on together, so that their latencies overlap.
  static constexpr int batch = 4;
  static constexpr int batch_size = batch * P::width;
  /// Room for a leaf's usual partners, since each further tile has its own sums to finish.
  static constexpr int row_bytes = vectors > 1 ? 16384 : 8192;
  static constexpr int capacity = lesser<int>(most_batches * batch_size, row_bytes / sizeof(Real));

  static constexpr std::size_t scratch() {
    return scratch_bytes<Real>(all_rows * row_length) + scratch_bytes<unsigned>(row_length);
  }

  KOKKOS_FORCEINLINE_FUNCTION explicit SourceRows(const Team<Exec>& team)
      : rows_(take_scratch<Exec, Real>(team, all_rows * row_length)),
        source_(take_scratch<Exec, unsigned>(team, row_length)) {}

  KOKKOS_FORCEINLINE_FUNCTION int size() const { return size_; }
  KOKKOS_FORCEINLINE_FUNCTION int source(int i) const { return static_cast<int>(source_[i]); }
  KOKKOS_FORCEINLINE_FUNCTION P position(int axis, Index i) const { return P::load(row(axis) + i); }
  /// The numbers of each vector's sources in turn, and then their softening.
  KOKKOS_FORCEINLINE_FUNCTION P strength(int index, int i) const {
    return P::load(row(dimension + index) + i);
  }

  /// With records, the strengths have no rows, and this has one.
  KOKKOS_FORCEINLINE_FUNCTION P squared_norm(Index i) const { return P::load(row(dimension) + i); }
  KOKKOS_FORCEINLINE_FUNCTION Real* record(int index) const { return row(rows + 4 * index); }

  /// A row for each number of a result.
  KOKKOS_FORCEINLINE_FUNCTION Real* reaction(int index) const {
    return record(records) + index * row_length;
  }

  /// Only so many of the first sources collect one.
  KOKKOS_FORCEINLINE_FUNCTION int reacting() const { return reacting_; }
  KOKKOS_FORCEINLINE_FUNCTION void let_all_react() { reacting_ = size_; }

  /// Copies as many of the sources as fit, and returns how many. Their box has the given center,
  /// and is `offset` units from the target box.
  SHIFTLESS_OUT_OF_LINE int add(const Team<Exec>& team, const PairJob& job, Range sources,
                                const DoubleDouble (&center)[3], const double (&offset)[3]) {
    const int count = lesser(sources.size(), capacity - size_);
    // Copies, which the stores to the tile cannot change.
    const SourceRows tile = *this;
    const double inverse = 1 / job.length;
    Axis axes[dimension];
    Weight weights[strengths];
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < dimension; ++axis)
      axes[axis] = {job.points.sources.axis[axis], center[axis], offset[axis]};
    SHIFTLESS_UNROLL
    for (int index = 0; index < strengths; ++index) weights[index] = weight(job, index);

    // Whole packs are copied. What comes next overwrites the lanes past the last source.
    const Range rest{sources.begin, static_cast<int>(job.sources.count)};
    team_for<Exec>(team, divide_up(count, int{Wide::width}), [&](int pack) SHIFTLESS_INLINED {
      const int place = tile.size_ + pack * Wide::width;
      const auto read = [&](Span<const double> all) SHIFTLESS_INLINED {
        return Wide::width == 1 ? Wide(all[rest.begin + pack])
                                : read_pack<Wide>(all, rest, pack, 1);
      };
      Narrow values[dimension + strengths];
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < dimension; ++axis) {
        const Axis& from = axes[axis];
        const Wide x = read(from.values);
        const Wide within = ((x - from.center.high).in_register() - from.center.low).in_register();
        values[axis] = (within * inverse + from.offset).template as<Real>();
      }
      SHIFTLESS_UNROLL
      for (int index = 0; index < strengths; ++index) {
        const Wide scaled = read(weights[index].values) * weights[index].factor;
        values[dimension + index] = scaled.template as<Real>();
      }
      tile.store(values, place);
      using Indices = Pack<unsigned, Wide::width>;
      const Indices lanes = Indices::generate([](unsigned lane) { return lane; });
      (lanes + Indices::splat(rest.begin + pack * Wide::width)).store(tile.source_ + place);
    });
    size_ += count;
    return count;
  }

  /// Drops the sources from a place on that are beyond a distance from some bounds.
  SHIFTLESS_OUT_OF_LINE void cull(int first, const TileBounds bounds, double distance_squared) {
    static_assert(!in_records && !mutual && dimension == 3);
    const SourceRows tile = *this;
    int kept = first;
    for (int place = first; place < tile.size_; place += P::width) {
      const P x[3]{tile.position(0, place), tile.position(1, place), tile.position(2, place)};
      const unsigned bits = bounds.reach(x, distance_squared) &
                            lowest_bits(lesser(tile.size_ - place, int{P::width}));
      SHIFTLESS_UNROLL
      for (int index = 0; index < rows; ++index)
        store_chosen(P::load(tile.row(index) + place), bits, tile.row(index) + kept);
      store_chosen(Pack<unsigned, P::width>::load(tile.source_ + place), bits, tile.source_ + kept);
      kept += count_bits(bits);
    }
    size_ = kept;
  }

  /// Of all sources, before it is sealed.
  SHIFTLESS_OUT_OF_LINE TileBounds bounds() const {
    TileBounds all;
    for (int axis = 0; axis < dimension; ++axis) {
      P low = row(axis)[0];
      P high = low;
      for (int place = 0; place < size_; place += P::width) {
        const P x = size_ < P::width
                        ? P::generate([&](int lane) { return row(axis)[lesser(lane, size_ - 1)]; })
                        : position(axis, lesser(place, size_ - P::width));
        low = low.at_most(x), high = high.at_least(x);
      }
      all.set(axis, -(-low).greatest(), high.greatest());
    }
    return all;
  }

  /// Fills the last batch with sources of no strength, outside any target box. Records always get
  /// one such.
  SHIFTLESS_OUT_OF_LINE void seal(const Team<Exec>& team) const {
    const SourceRows tile = *this;
    const int end = round_up(size_ + int{in_records}, int{batch_size});
    Narrow nothing[dimension + strengths];
    SHIFTLESS_UNROLL
    for (int index = 0; index < dimension + strengths; ++index)
      nothing[index] = index < dimension ? 2 : 0;
    team_for<Exec>(team, divide_up(end - size_, int{Wide::width}), [&](int pack) SHIFTLESS_INLINED {
      tile.store(nothing, tile.size_ + pack * Wide::width);
    });
    barrier<Exec>(team);
  }

  KOKKOS_FORCEINLINE_FUNCTION void clear_reactions() const {
    const SourceRows tile = *this;
    for (int i = 0; i < round_up(tile.reacting_, int{batch_size}); i += P::width) {
      SHIFTLESS_UNROLL
      for (int index = 0; index < reactions; ++index) P(0).store(tile.reaction(index) + i);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void clear(const Team<Exec>& team) {
    barrier<Exec>(team);
    size_ = reacting_ = 0;
  }

 private:
  using Wide = PackOf<Exec, double>;
  using Narrow = Pack<Real, Wide::width>;
  static constexpr int rows = dimension + (in_records ? 1 : strengths);
  static constexpr int all_rows = rows + 4 * records + reactions;
  // Room for a batch past the end. Rows a power of two apart would also compete for cache sets, and
  // a load would wait for a recent store to the same place of another page.
  static constexpr int row_length = capacity + (mutual || in_records ? 512 : 64) / sizeof(Real);

  struct Axis {
    Span<const double> values;
    DoubleDouble center;
    double offset = 0;
  };

  struct Weight {
    Span<const double> values;
    double factor = 0;
  };

  KOKKOS_FORCEINLINE_FUNCTION static Weight weight(const PairJob& job, int index) {
    const double inverse = opaque(1 / job.length);
    if (softened && index == strengths - 1) return {job.points.softening.of_sources, inverse};
    // Rows past the last vector repeat it; their sums are dropped.
    if (vectors > 1)
      return {job.sources.column(0, lesser(index, job.sources.vectors - 1)), 1 / job.units[index]};
    return {job.sources.column(index), (index < monopoles ? 1 : inverse) / job.units[0]};
  }

  KOKKOS_FORCEINLINE_FUNCTION void store(const Narrow (&values)[dimension + strengths],
                                         Index place) const {
    SHIFTLESS_UNROLL
    for (int index = 0; index < (in_records ? dimension : rows); ++index)
      values[index].store(row(index) + place);
    if constexpr (in_records) {
      (square(values[0]) + square(values[1]) + square(values[2])).store(row(dimension) + place);
      SHIFTLESS_UNROLL
      for (int index = 0; index < records; ++index) {
        Narrow four[4];
        SHIFTLESS_UNROLL
        for (int i = 0; i < 4; ++i)
          four[i] = values[lesser(4 * index + i, dimension + strengths - 1)];
        write_records(
            [&](int lane) SHIFTLESS_INLINED { return record(index) + 4 * (place + lane); }, four);
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION Real* row(int index) const { return rows_ + index * row_length; }

  Real* rows_;
  unsigned* source_;
  int size_ = 0, reacting_ = 0;
};

/// How a walk goes through the pairs of a rule.
struct Walk {
  enum : unsigned {
    plain = 0,
    /// The sources also collect the field of the targets: their reaction.
    mutual = 1,
    /// Several vectors of charges share the field of a unit charge.
    many_vectors = 2,
    potential_only = 4,
    /// The sources in range of each target are picked out first.
    in_range = 8,
    virial = 16
  };
};

/// The rows as one rule and one walk see them.
template <class Exec, class Real, class Rule, unsigned walk,
          class SourceType = typename Rule::template Source<PackOf<Exec, Real>>,
          class ResultType = typename Rule::template Result<PackOf<Exec, Real>>>
struct Tile
    : SourceRows<Exec, Real, Rule::Kernel::dimension, SourceType::monopoles, SourceType::size,
                 (walk & Walk::many_vectors) != 0 ? PairJob::max_vectors : 1,
                 Definition<typename Rule::Kernel>::softened,
                 (walk & Walk::mutual) != 0 ? ResultType::size : 0, (walk & Walk::in_range) != 0> {
  using Rows = typename Tile::SourceRows;
  using Source = SourceType;
  using Result = ResultType;
  static constexpr bool with_virial = (walk & Walk::virial) != 0;
  /// So many numbers of a result are wanted. What a walk ignores, the compiler drops.
  static constexpr int results = (walk & Walk::potential_only) != 0 ? 1
                                 : Result::size == 4                ? 1 + Rows::dimension
                                                                    : Result::size;

  KOKKOS_FORCEINLINE_FUNCTION explicit Tile(const Team<Exec>& team) : Rows(team) {}
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
