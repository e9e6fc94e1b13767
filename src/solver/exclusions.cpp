#include "solver/exclusions.hpp"

#include <numeric>

namespace shiftless::detail {

struct ReadPairs {
  GivenExclusions given;
  Span<ExcludedPair> pairs;

  KOKKOS_INLINE_FUNCTION void operator()(Index row) const {
    pairs[row] = {given.index(row, 0), given.index(row, 1),
                  given.scales.present ? given.scales(row, 0, 0) : given.scale};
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

/// The outputs of the greatest source, from as far away as two points can be.
PerOutput weakest_field(const KernelShape& kernel, const PointSummary& points,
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
  const double value = std::abs(factor * values[0]);
  if (kernel.traits().quantity == Quantity::flow)
    return {2 * per_eight_pi * slope, per_eight_pi * value};
  return {value, slope, slope / length};
}

}  // namespace

template <class Exec>
void Exclusions<Exec>::set(const GivenExclusions& given, std::optional<Index> points) {
  std::vector<ExcludedPair> pairs;
  ranks_.together([&] { pairs = read_pairs(exec_, given); });
  check_pairs(ranks_, pairs, points);
  given_ = std::move(pairs);
  has_pairs_ = ranks_.max(given_.empty() ? 0 : 1) > 0;
  forget_counts();
  counts_.clear();
}

template <class Exec>
void Exclusions<Exec>::make_lists(Index own) {
  const std::vector<double> counts = ranks_.of_each(static_cast<double>(own));
  if (counts != counts_) {
    counts_.clear();
    const PartnerLists lists = list_partners(ranks_, given_, counts);
    ranks_.together([&] {
      starts_.upload(exec_, lists.starts);
      rows_.upload(exec_, lists.rows);
      scales_.upload(exec_, lists.scales);
      row_labels_.upload(exec_, lists.labels);
      std::vector<int> in_turn(own);
      std::iota(in_turn.begin(), in_turn.end(), 0);
      in_turn_.upload(exec_, in_turn);
      pairs_.resize(exec_, rows_.size());
      weights_.resize(exec_, rows_.size());
      Pattern pattern;
      pattern.sent = lists.lent_counts;
      pattern.received = lists.borrowed_counts;
      partners_.set(std::move(pattern), lent_.upload(exec_, lists.lent));
      counts_.reserve(counts.size());
    });
    first_of_higher_ranks_ = lists.first_of_higher_ranks;
    counts_ = counts;
  }
  has_lists_ = true;
}

template <class Exec>
void Exclusions<Exec>::set_points(const ArrayRef& points, const Geometry<Exec>& geometry,
                                  double tolerance) {
  if (!has_lists_) make_lists(points.rows);
  const Lattice& lattice = geometry.lattice();
  const FindDisplacements find{{with_borrowed(points, columns_)},
                               NearestImage(lattice),
                               lattice.coincidence,
                               tight_distance(geometry, tolerance),
                               starts_.span(),
                               rows_.span(),
                               first_of_higher_ranks_,
                               scales_.span(),
                               pairs_.span(),
                               weights_.span()};
  start_reduce("shiftless::exclusions::displacements", exec_, 0, points.rows, find,
               tight_.expect(exec_)[0]);
  const TightPairs tight = ranks_.joined(tight_.get(ranks_.size() == 1)[0]);
  left_out_ = {};
  if (tight.most_of_one_particle > 0) {
    const int columns = 1 + static_cast<int>(tight.most_of_one_particle);
    ranks_.together([&] { labels_.resize(exec_, columns * points.rows); });
    for_each("shiftless::exclusions::labels", exec_, 0, points.rows,
             LabelTightPairs{starts_.span(), rows_.span(), pairs_.span(), row_labels_.span(),
                             labels_.span()});
    // The walks see images, whose positions are rounded.
    const double rounding = geometry.in_cell() ? 2 * lattice.coincidence.distance +
                                                     64 * DBL_EPSILON * geometry.layout().reach
                                               : 0;
    left_out_ = {1.75 * (tight.longest + rounding), labels_.span(), columns};
  }
  has_points_ = true;
}

template <class Exec>
Corrections Exclusions<Exec>::corrections(const Arguments& arguments, const Magnitudes* magnitudes,
                                          Span<const double> softening,
                                          const PointSummary& points) {
  const KernelTraits traits = kernel_.traits();
  const Index own = in_turn_.size();
  strengths_.gather(exec_, arguments, traits.quantity, in_turn_.span());
  fields_.resize(exec_, own, arguments.vectors(),
                 {traits.quantity, traits.dimension, true, outputs_wanted_by(arguments)[2], false,
                  arguments.virial_shares.present});
  const auto of_all = [&](Span<const double> values, Index columns, Buffer<Exec, double>& room) {
    const ArrayRef all = with_borrowed(ArrayRef::by_columns(values.data(), own, columns), room);
    return Span<const double>(static_cast<const double*>(all.data), all.rows * columns);
  };
  Sources sources = strengths_.view();
  sources.magnitudes = magnitudes;
  const int columns = sources.vectors * sources.width();
  sources.values = of_all(sources.values, columns, columns_);
  sources.count = sources.values.size() / greater(columns, 1);
  if (traits.is_spline) softening = of_all(softening, 1, lengths_);

  Corrections corrections;
  const Span<ListedSums> of_vectors = sums_.expect(exec_, sources.vectors);
  for (int vector = 0; vector < sources.vectors; ++vector) {
    const Fields fields = fields_.fields().part(vector);
    ListedSums& sums = of_vectors[vector];
    kernel_.sum_listed(exec_,
                       {starts_.span(), rows_.span(), weights_.span(), pairs_.span(),
                        sources.part(vector), softening, fields},
                       sums);
    const PerOutput weakest = weakest_field(kernel_, points, sources.magnitudes[vector]);
    corrections.push_back({fields, &sums.virial, sums.rounding, PerOutput::each([&](int i) {
                             return std::sqrt(points.sources) * weakest[i];
                           })});
  }
  for (int vector = 0; vector < sources.vectors && ranks_.size() > 1; ++vector)
    ranks_.join_later(sums_.get()[vector]);
  return corrections;
}

template <class Exec>
ArrayRef Exclusions<Exec>::with_borrowed(const ArrayRef& own, Buffer<Exec, double>& room) {
  if (ranks_.size() == 1) return own;
  const Index rows = own.rows + partners_.rows_received();
  partners_.fetch(own, {}, room.resize(exec_, rows * own.axes));
  return ArrayRef::by_columns(room.span().data(), rows, own.axes);
}

SHIFTLESS_COMPILE_CLASS(Exclusions)

}  // namespace shiftless::detail
