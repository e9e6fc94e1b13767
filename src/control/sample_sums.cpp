#include "control/sample_sums.hpp"

#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

namespace {

template <class Exec>
FieldNorms norms_of(const Exec& exec, const Fields& exact, const Sample& sample,
                    const Evaluation<Exec>& sum, bool of_difference) {
  const Span<const Field> sums = exact.all;
  const Span<const Field> results = of_difference ? sum.results.all : Span<Field>{};
  const Span<const Field> excluded =
      of_difference && sum.correction ? sum.correction->fields : Span<const Field>{};
  const Span<const int> order = sum.tree.targets().order();
  const Index drawn = exact.targets;
  const Gauge gauge = sum.gauge;
  const auto body = KOKKOS_LAMBDA(Index i, FieldNorms & all) {
    for (int column = gauge.first; column < gauge.last; ++column) {
      Field value = sums[column * drawn + sample.own.begin + i];
      const Index first = column * order.size();
      if (!excluded.empty()) value.add(excluded[first + order[sample.places[i]]]);
      if (!results.empty()) value.add(results[first + sample.places[i]], -1);
      gauge.add(value, column, sample.factors[i], all);
    }
  };
  return reduce<FieldNorms>("shiftless::self_check::norms", exec, 0, sample.own.size(), body);
}

template <class Exec>
void shift(const Exec& exec, Span<const double> from, double step, Span<double> to) {
  for_each(
      "shiftless::self_check::image", exec, 0, from.size(),
      KOKKOS_LAMBDA(Index i) { to[i] = from[i] + step; });
}

}  // namespace

template <class Exec>
PerOutput SampleSums<Exec>::rough_error(const Evaluation<Exec>& sum, const Sample& sample) {
  const Fields exact = cleared(sum, sample);
  all_pairs_.add_in_float(kernel_, sample.points, sum.tree.root(), 2e-5, own_strengths(sum), exact);
  sum_over_ranks(exec_, ranks_, as_doubles(exact.all));
  return root_mean_square(exact, sample, sum, true);
}

template <class Exec>
PerOutput SampleSums<Exec>::error(const Evaluation<Exec>& sum, const Sample& sample) {
  const Fields exact = cleared(sum, sample);
  if (sum.lattice.periodic_axes > 0) {
    // Three more digits tell the error. What screening leaves of a result may need them all.
    const double bandwidth = kernel_.traits().screening > 0
                                 ? Split::full_bandwidth
                                 : lesser(sum.bandwidth + 7, double{Split::full_bandwidth});
    ewald_sum_(sum.lattice, {sample.points.sources, sum.tree.sources().order(), sum.own_sources},
               sum.sources, sample.points.targets, exact, bandwidth);
  } else {
    all_pairs_.add_in_double(kernel_, sample.points, sum.reach, own_strengths(sum), exact);
    sum_over_ranks(exec_, ranks_, as_doubles(exact.all));
  }
  return root_mean_square(exact, sample, sum, true);
}

template <class Exec>
PerOutput SampleSums<Exec>::uncancelled(const Evaluation<Exec>& sum, const Sample& sample,
                                        int draw) {
  const StrengthColumns sources = own_strengths(sum, draw);
  const Fields fields = cleared(sum, sample);
  all_pairs_.add_in_double(kernel_, sample.points, sum.reach, sources, fields);
  if (sum.lattice.periodic_axes > 0) {
    PointSets image{sample.points.sources, {}, false, {}};
    const Span<double> moved = image_coordinates_.resize(exec_, 3 * fields.targets);
    for (int axis = 0; axis < 3; ++axis) {
      shift(exec_, sample.points.targets.axis[axis], sum.lattice.vectors[0][axis],
            moved.column(axis, fields.targets));
      image.targets.axis[axis] = moved.column(axis, fields.targets);
    }
    all_pairs_.add_in_double(kernel_, image, sum.reach, sources, fields);
  }
  sum_over_ranks(exec_, ranks_, as_doubles(fields.all));
  return root_mean_square(fields, sample, sum, false);
}

template <class Exec>
StrengthColumns SampleSums<Exec>::own_strengths(const Evaluation<Exec>& sum,
                                                std::optional<int> draw) {
  const Span<const int> order = sum.tree.sources().order();
  if (!draw && sum.own_sources == order.size()) return sum.sources;
  own_sources_.copy(exec_, sum.sources, order, sum.own_sources, draw.has_value(),
                    draw.value_or(0) * ranks_.size() + ranks_.rank());
  return own_sources_.columns();
}

template <class Exec>
Fields SampleSums<Exec>::cleared(const Evaluation<Exec>& sum, const Sample& sample) {
  const Index count = sample.points.targets.size();
  const Quantity quantity = sum.gauge.quantity;
  const Span<Field> sums = sums_.resize(exec_, TargetSampler<Exec>::most * fields_in(quantity))
                               .part(0, count * fields_in(quantity));
  fill(exec_, sums, Field{});
  return {sums, count, sum.results.with_gradient, {}, nullptr, quantity};
}

template <class Exec>
PerOutput SampleSums<Exec>::root_mean_square(const Fields& sums, const Sample& sample,
                                             const Evaluation<Exec>& sum, bool of_difference) {
  const FieldNorms norms =
      joined_over_ranks(ranks_, norms_of(exec_, sums, sample, sum, of_difference));
  return {norms.potential.value(), norms.gradient.value()};
}

SHIFTLESS_COMPILE_CLASS(SampleSums)

}  // namespace shiftless::detail
