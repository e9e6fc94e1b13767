#include "accuracy/sampled_errors.hpp"

#include <numeric>

#include "periodic/background.hpp"

namespace shiftless::detail {

template <class Exec>
void SampledErrors<Exec>::choose(const Evaluation<Exec>& sum) {
  const PairJob all = pair_job(kernel_, sum.tree.points(), false);
  const Index targets = all.targets.size();
  const Index count = divide_among_ranks(targets);
  const Index first = own_.begin;
  const Index own = own_.size();
  const Span<int> chosen = chosen_.resize(exec_, own);
  const Span<int> source_of = source_of_.resize(exec_, count);
  const Span<double> coordinates = coordinates_.resize(exec_, 3 * count);
  fill(exec_, source_of, -1);
  fill(exec_, coordinates, 0.0);
  for_each(
      "shiftless::self_check::choose", exec_, 0, own, KOKKOS_LAMBDA(Index i) {
        const Index start = targets * i / own;
        chosen[i] = static_cast<int>(start + mix_bits(i) % (targets * (i + 1) / own - start));
        source_of[first + i] = all.source_of(chosen[i]);
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis)
          coordinates[axis * count + first + i] = all.targets.axis[axis][chosen[i]];
      });
  sum_over_ranks(coordinates);
  points_ = {
      all.sources,
      {{coordinates.column(0, count), coordinates.column(1, count), coordinates.column(2, count)}},
      all.targets_are_sources,
      source_of};
  scrambled_.resize(exec_, 0);
}

template <class Exec>
void SampledErrors<Exec>::sum_in_float(const Evaluation<Exec>& sum) {
  all_pairs_.add_in_float(points_, sum.tree.root(), 2e-5, own_strengths(sum, false),
                          cleared(exact_, sum));
  sum_over_ranks(as_doubles(exact_.span()));
}

template <class Exec>
void SampledErrors<Exec>::sum_in_double(const Evaluation<Exec>& sum) {
  all_pairs_.add_in_double(points_, sum.reach, own_strengths(sum, false), cleared(exact_, sum));
  sum_over_ranks(as_doubles(exact_.span()));
}

template <class Exec>
void SampledErrors<Exec>::sum_in_cell(const Evaluation<Exec>& sum, const SumInCell& finer) {
  ranks_.together([&] { finer(points_, own_strengths(sum, false), cleared(exact_, sum)); });
  sum_over_ranks(as_doubles(exact_.span()));
}

template <class Exec>
void SampledErrors<Exec>::sum_without_cancellation(const Evaluation<Exec>& sum) {
  const StrengthColumns sources = own_strengths(sum, true);
  const Fields fields = cleared(scrambled_, sum);
  all_pairs_.add_in_double(points_, sum.reach, sources, fields);
  int nearest = -1;
  for (int axis = 0; axis < 3; ++axis) {
    const double period = sum.cell.period(axis);
    if (period > 0 && (nearest < 0 || period < sum.cell.period(nearest))) nearest = axis;
  }
  if (nearest >= 0) {
    const Span<const double> from = points_.targets.axis[nearest];
    const Span<double> to = image_coordinates_.resize(exec_, from.size());
    const double period = sum.cell.period(nearest);
    for_each(
        "shiftless::self_check::image", exec_, 0, to.size(),
        KOKKOS_LAMBDA(Index i) { to[i] = from[i] + period; });
    PointSets image{points_.sources, points_.targets, false, {}};
    image.targets.axis[nearest] = to;
    all_pairs_.add_in_double(image, sum.reach, sources, fields);
  }
  sum_over_ranks(as_doubles(fields.all));
}

template <class Exec>
std::vector<SampledError> SampledErrors<Exec>::compare(const Evaluation<Exec>& sum) const {
  std::vector<SampledError> errors;
  for (int vector = 0; vector < sum.sources.vectors; ++vector) {
    const Span<const Field> fields = sum.results.fields().of(vector);
    const auto own_part = [&](const Buffer<Exec, Field>& sums) {
      return sums.span().column(vector, points_.targets.size()).part(own_.begin, own_.size());
    };
    const PerOutput greatest = sum.results.summary_of(vector).greatest;
    const PerOutput inverse{1 / greater(ranks_.max(greatest.potential), DBL_MIN),
                            1 / greater(ranks_.max(greatest.gradient), DBL_MIN)};
    PerOutput unseen;
    if (has_background(kernel_.traits(), sum.cell)) {
      const double own = net_charge(exec_, sum.sources.of(vector).charges,
                                    sum.tree.sources().order(), sum.own_sources);
      unseen = round_off_of_background(kernel_, sum.cell, ranks_.sum(own));
    }
    errors.push_back(
        {root_mean_square(own_part(exact_), inverse, fields, chosen_.span()),
         root_mean_square(fields, inverse),
         scrambled_.size() > 0 ? root_mean_square(own_part(scrambled_), inverse) : PerOutput{},
         {unseen.potential * inverse.potential, unseen.gradient * inverse.gradient}});
  }
  return errors;
}

template <class Exec>
PerOutput SampledErrors<Exec>::root_mean_square(Span<const Field> values, PerOutput factor,
                                                Span<const Field> others,
                                                Span<const int> chosen) const {
  const auto body = KOKKOS_LAMBDA(Index i, PerOutput & sum) {
    Field value = values[i];
    if (!others.empty()) value.add(others[chosen[i]], -1);
    sum.potential += (value.potential * factor.potential) * (value.potential * factor.potential);
    for (const double x : value.gradient)
      sum.gradient += (x * factor.gradient) * (x * factor.gradient);
  };
  const PerOutput sum =
      reduce<PerOutput>("shiftless::self_check::norm", exec_, 0, values.size(), body);
  const double count = ranks_.sum(static_cast<double>(values.size()));
  return {std::sqrt(ranks_.sum(sum.potential) / count),
          std::sqrt(ranks_.sum(sum.gradient) / count)};
}

/// Sets this rank's part of the sample, and returns the size of the whole.
template <class Exec>
Index SampledErrors<Exec>::divide_among_ranks(Index targets) {
  constexpr Index samples = 48;
  const std::vector<double> counts = ranks_.of_each(static_cast<double>(targets));
  const auto before =
      static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + ranks_.rank(), 0.0));
  const auto total = static_cast<Index>(std::accumulate(counts.begin(), counts.end(), 0.0));
  const Index count = lesser(total, Index{samples});
  own_ = {static_cast<int>(count * before / total),
          static_cast<int>(count * (before + targets) / total)};
  return count;
}

template <class Exec>
StrengthColumns SampledErrors<Exec>::own_strengths(const Evaluation<Exec>& sum, bool scrambled) {
  const Span<const int> order = sum.tree.sources().order();
  if (!scrambled && sum.own_sources == order.size()) return sum.sources;
  own_sources_.copy(exec_, sum.sources, order, sum.own_sources, scrambled, ranks_.rank());
  return own_sources_.columns();
}

template <class Exec>
Fields SampledErrors<Exec>::cleared(Buffer<Exec, Field>& sums, const Evaluation<Exec>& sum) const {
  fill(exec_, sums.resize(exec_, points_.targets.size() * sum.sources.vectors), Field{});
  return {sums.span(), points_.targets.size(), sum.results.fields().with_gradient};
}

template <class Exec>
void SampledErrors<Exec>::sum_over_ranks(Span<double> values) const {
  if (ranks_.size() == 1) return;
  std::vector<double> on_host = download<double>(exec_, values);
  ranks_.combine(on_host, Ranks::Operation::sum);
  copy_from_host(exec_, on_host.data(), values);
}

#define SHIFTLESS_COMPILE(Exec) template class SampledErrors<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
