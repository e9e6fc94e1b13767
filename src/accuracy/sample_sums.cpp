#include "accuracy/sample_sums.hpp"

#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

/// Joined without squares, which might leave the range of double.
struct Norms {
  PerOutput values;

  KOKKOS_INLINE_FUNCTION void join(const Norms& other) {
    values = {std::hypot(values.potential, other.values.potential),
              std::hypot(values.gradient, other.values.gradient)};
  }
};

namespace {

template <class Exec>
Norms norms_of(const Exec& exec, Span<const Field> sums, const Sample& sample,
               const Evaluation<Exec>* sum) {
  const Span<const Field> results = sum ? sum->results.all : Span<Field>{};
  const Span<const Field> excluded =
      sum && sum->correction ? sum->correction->fields : Span<const Field>{};
  const Span<const int> order = sum ? sum->tree.targets().order() : Span<const int>{};
  const auto body = KOKKOS_LAMBDA(Index i, Norms & all) {
    Field value = sums[sample.own.begin + i];
    if (!excluded.empty()) value.add(excluded[order[sample.places[i]]]);
    if (!results.empty()) value.add(results[sample.places[i]], -1);
    const double gradient =
        std::hypot(std::hypot(value.gradient[0], value.gradient[1]), value.gradient[2]);
    all.join({{value.potential * sample.factors[i], gradient * sample.factors[i]}});
  };
  return reduce<Norms>("shiftless::self_check::norms", exec, 0, sample.own.size(), body);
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
  return root_mean_square(exact, sample, &sum);
}

template <class Exec>
PerOutput SampleSums<Exec>::error(const Evaluation<Exec>& sum, const Sample& sample) {
  const Fields exact = cleared(sum, sample);
  if (sum.lattice.periodic_axes > 0) {
    ewald_sum_(sum.lattice, {sample.points.sources, sum.tree.sources().order(), sum.own_sources},
               sum.sources, sample.points.targets, exact);
  } else {
    all_pairs_.add_in_double(kernel_, sample.points, sum.reach, own_strengths(sum), exact);
    sum_over_ranks(exec_, ranks_, as_doubles(exact.all));
  }
  return root_mean_square(exact, sample, &sum);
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
  return root_mean_square(fields, sample, nullptr);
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
  const Span<Field> sums = sums_.resize(exec_, TargetSampler<Exec>::most).part(0, count);
  fill(exec_, sums, Field{});
  return {sums, count, sum.results.with_gradient};
}

template <class Exec>
PerOutput SampleSums<Exec>::root_mean_square(const Fields& sums, const Sample& sample,
                                             const Evaluation<Exec>* sum) {
  return joined_over_ranks(ranks_, norms_of<Exec>(exec_, sums.all, sample, sum)).values;
}

#define SHIFTLESS_COMPILE(Exec) template class SampleSums<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
