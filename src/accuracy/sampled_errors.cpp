#include "accuracy/sampled_errors.hpp"

namespace shiftless::detail {

template <class Exec>
void SampledErrors<Exec>::choose_sample(bool gradient) {
  const PairJob all = phases_.near.job(gradient);
  const Index targets = all.targets.size();
  const Index count = share_out_samples(targets);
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
  job_ = all;
  job_.targets = {
      {coordinates.column(0, count), coordinates.column(1, count), coordinates.column(2, count)}};
  job_.source_of_target = source_of;
  scrambled_.resize(exec_, 0);
  estimates_.resize(phases_.sources.vectors());
}

template <class Exec>
void SampledErrors<Exec>::sum_without_cancellation() {
  const Cell& cell = phases_.layout().cell;
  int nearest = -1;
  for (int axis = 0; axis < 3; ++axis) {
    if (cell.period(axis) > 0 && (nearest < 0 || cell.period(axis) < cell.period(nearest)))
      nearest = axis;
  }
  if (nearest < 0) return sum_directly(true, {exact_job()}, scrambled_);

  PairJob image = exact_job();
  const Span<const double> from = image.targets.axis[nearest];
  const Span<double> to = image_coordinates_.resize(exec_, from.size());
  const double period = cell.period(nearest);
  for_each(
      "shiftless::self_check::image", exec_, 0, to.size(),
      KOKKOS_LAMBDA(Index i) { to[i] = from[i] + period; });
  image.targets.axis[nearest] = to;
  image.targets_are_sources = false;
  sum_directly(true, {exact_job(), image}, scrambled_);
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

#define SHIFTLESS_COMPILE(Exec) template class SampledErrors<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
