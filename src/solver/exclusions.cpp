#include "solver/exclusions.hpp"

#include "geometry/nearest_image.hpp"
#include "support/send_to_ranks.hpp"
#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

struct ReadPairs {
  GivenExclusions given;
  Span<ExcludedPair> pairs;

  KOKKOS_INLINE_FUNCTION void operator()(Index row) const {
    pairs[row] = {given.index(row, 0), given.index(row, 1),
                  given.scales.present ? given.scales(row, 0, 0) : given.scale};
  }
};

/// Packs some rows of an array, or all.
struct PackRows {
  ArrayRef from;
  Span<const int> rows;
  Span<double> to;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    const Index row = rows.empty() ? i : rows[i];
    Index at = i * from.columns * from.axes;
    for (Index column = 0; column < from.columns; ++column) {
      for (Index axis = 0; axis < from.axes; ++axis) to[at++] = from(row, column, axis);
    }
  }
};

struct FindDisplacements {
  GivenPoints points;
  NearestImage nearest;
  Span<const int> starts, rows;
  int first_of_higher_ranks;
  Span<ListedPair> pairs;

  KOKKOS_INLINE_FUNCTION void operator()(Index target) const {
    const double at[3] = {points(target, 0), points(target, 1), points(target, 2)};
    for (int i = starts[target]; i < starts[target + 1]; ++i) {
      const int source = rows[i];
      ListedPair pair{
          {points(source, 0) - at[0], points(source, 1) - at[1], points(source, 2) - at[2]}, 2};
      if (nearest.may_shorten(pair.displacement)) pair = with_nearest_image(pair, target, source);
      pairs[i] = pair;
    }
  }

 private:
  KOKKOS_INLINE_FUNCTION ListedPair with_nearest_image(ListedPair pair, Index target,
                                                       int source) const {
    // Where two images are equally near, both particles must choose the same.
    const Index own = starts.size() - 1;
    const bool leads = source < own ? target < source : source >= first_of_higher_ranks;
    auto& e = pair.displacement;
    const double unwrapped = std::fabs(e[0]) + std::fabs(e[1]) + std::fabs(e[2]);
    for (double& x : e) x = leads ? x : -x;
    const bool is_image = nearest.shorten(e);
    for (double& x : e) x = leads ? x : -x;
    // The position of an image is rounded in units of the cell.
    const double distance = std::fabs(e[0]) + std::fabs(e[1]) + std::fabs(e[2]);
    if (is_image && distance > 0) pair.rounding += unwrapped / distance;
    return pair;
  }
};

namespace {

template <class Exec>
std::vector<ExcludedPair> read_pairs(const Exec& exec, const GivenExclusions& given) {
  if (given.rows < 0) refuse("the count of pairs is negative");
  if (given.rows > 0 && given.columns != 2)
    refuse("pairs has ", given.columns, " columns, but must have 2");
  if (given.rows > 0 && given.pairs == nullptr) refuse("pairs is null, but should have entries");
  if (given.scales.present && (given.scales.rows != given.rows || given.scales.columns != 1))
    refuse("scales has ", given.scales.rows * given.scales.columns, " entries, but there are ",
           given.rows, " pairs");
  if (!given.on_host) {
    Buffer<Exec, ExcludedPair> pairs("shiftless::exclusions::given");
    for_each("shiftless::exclusions::read", exec, 0, given.rows,
             ReadPairs{given, pairs.resize(exec, given.rows)});
    return download<ExcludedPair>(exec, pairs.span());
  }
  // The caller's kernels may still be writing them.
  fence(exec);
  std::vector<ExcludedPair> pairs(given.rows);
  const ReadPairs read{given, {pairs.data(), given.rows}};
  for (Index row = 0; row < given.rows; ++row) read(row);
  return pairs;
}

/// The potential, gradient and Hessian of the greatest source, from as far away as two points can
/// be.
std::array<double, 3> weakest_field(const KernelShape& kernel, const PointSummary& points,
                                    const Magnitudes& magnitudes) {
  const Bounds bounds = points.in_cell() ? points.lattice.bounds_within(0) : points.bounds;
  double length = 0;
  for (int axis = 0; axis < 3; ++axis)
    length = std::hypot(length, bounds.high[axis] - bounds.low[axis]);
  if (length == 0) length = 1;
  const Displacement places[2] = {{0.9, 0, 0}, {1.1, 0, 0}};
  double values[2];
  kernel.sample(length, places, 2, {}, values);
  const double factor = kernel.scale(length).factor * magnitudes.at(length);
  const double slope = std::abs(factor * (values[0] - values[1])) / (0.2 * length);
  return {std::abs(factor * values[0]), slope, slope / length};
}

}  // namespace

template <class Exec>
void Exclusions<Exec>::set(const GivenExclusions& given, std::optional<Index> points) {
  std::vector<ExcludedPair> pairs;
  ranks_.together([&] { pairs = read_pairs(exec_, given); });
  check_pairs(ranks_, pairs, points);
  given_ = std::move(pairs);
  has_pairs_ = ranks_.max(given_.empty() ? 0 : 1) > 0;
  has_points_ = false;
  counts_.clear();
}

template <class Exec>
void Exclusions<Exec>::set_points(const ArrayRef& points, const Lattice& lattice) {
  const std::vector<double> counts = ranks_.of_each(static_cast<double>(points.rows));
  if (counts != counts_) {
    const PartnerLists lists = list_partners(ranks_, given_, counts);
    counts_.clear();
    ranks_.together([&] {
      starts_.upload(exec_, lists.starts);
      rows_.upload(exec_, lists.rows);
      weights_.upload(exec_, lists.weights);
      lent_.upload(exec_, lists.lent);
      pairs_.resize(exec_, rows_.size());
    });
    lent_counts_ = lists.lent_counts;
    first_of_higher_ranks_ = lists.first_of_higher_ranks;
    counts_ = counts;
  }
  for_each("shiftless::exclusions::displacements", exec_, 0, points.rows,
           FindDisplacements{{with_borrowed(points, vectors_)},
                             NearestImage(lattice),
                             starts_.span(),
                             rows_.span(),
                             first_of_higher_ranks_,
                             pairs_.span()});
  has_points_ = true;
}

template <class Exec>
Corrections Exclusions<Exec>::corrections(const Arguments& arguments,
                                          const StrengthColumns& strengths,
                                          const PointSummary& points) {
  const Index targets = starts_.size() - 1;
  const Index of_vector =
      targets * fields_in(arguments.hessian.present ? Quantity::hessian : Quantity::plain);
  ranks_.together([&] { fields_.resize(exec_, of_vector * strengths.vectors); });
  PairList list{starts_.span(),
                rows_.span(),
                weights_.span(),
                pairs_.span(),
                with_borrowed(arguments.charges, charges_),
                with_borrowed(arguments.dipoles, vectors_),
                0,
                {},
                arguments.hessian.present};
  Corrections corrections;
  for (; list.vector < strengths.vectors; ++list.vector) {
    list.fields = fields_.span().column(list.vector, of_vector);
    ListedSums sums;
    kernel_.sum_listed(exec_, list, sums);
    sums = joined_over_ranks(ranks_, sums);
    const auto weakest = weakest_field(kernel_, points, strengths.magnitudes[list.vector]);
    const double terms = std::sqrt(points.sources);
    corrections.push_back({list.fields,
                           Tensor::of([&](int a, int b) { return sums.virial[a][b]; }),
                           {{sums.potential_rounding.value(), sums.gradient_rounding.value()},
                            {terms * weakest[0], terms * weakest[1]}},
                           {{0, sums.hessian_rounding.value()}, {0, terms * weakest[2]}}});
  }
  return corrections;
}

template <class Exec>
ArrayRef Exclusions<Exec>::with_borrowed(const ArrayRef& own, Buffer<Exec, double>& room) {
  if (ranks_.size() == 1 || !own.present) return own;
  const Index width = own.columns * own.axes;
  std::vector<double> values;
  std::vector<Index> counts = lent_counts_;
  for (Index& count : counts) count *= width;
  ranks_.together([&] {
    for_each("shiftless::exclusions::pack", exec_, 0, lent_.size(),
             PackRows{own, lent_.span(), packed_.resize(exec_, lent_.size() * width)});
    values = download<double>(exec_, packed_.span());
  });
  send_in_order(ranks_, values, counts);
  const auto borrowed = static_cast<Index>(values.size());
  ranks_.together([&] { room.resize(exec_, own.rows * width + borrowed); });
  for_each("shiftless::exclusions::pack", exec_, 0, own.rows, PackRows{own, {}, room.span()});
  copy_from_host(exec_, values.data(), room.span().part(own.rows * width, borrowed));
  ArrayRef all = ArrayRef::by_rows(
      room.span().data(), own.rows + borrowed / greater<Index>(width, 1), own.axes, own.columns);
  all.row_stride = width;
  all.column_stride = own.axes;
  return all;
}

SHIFTLESS_COMPILE_CLASS(Exclusions)

}  // namespace shiftless::detail
