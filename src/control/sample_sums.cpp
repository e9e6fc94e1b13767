#include "control/sample_sums.hpp"

#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

namespace {

/// Of the sums, or of their difference from the evaluation.
template <class Exec>
void start_norms(const Exec& exec, const Fields& exact, const Sample& sample,
                 const Evaluation<Exec>& sum, bool of_difference, Later<Exec, OutputNorms>& norms) {
  const Fields results = of_difference ? sum.results : Fields{};
  const Fields excluded = of_difference && sum.correction ? sum.correction->fields : Fields{};
  const Span<const int> order = sum.geometry.tree().targets().order();
  const auto body = KOKKOS_LAMBDA(Index i, OutputNorms & all) {
    exact.parts.for_each_number([&](int k, int output, double weight) SHIFTLESS_INLINED {
      double value = exact.number(sample.own.begin + i, 0, k);
      if (excluded.targets > 0) value += excluded.number(order[sample.places[i]], 0, k);
      if (results.targets > 0) value -= results.number(sample.places[i], 0, k);
      all[output].add(sample.factors[i] * weight * value);
    });
  };
  start_reduce("shiftless::self_check::norms", exec, 0, sample.own.size(), body,
               norms.expect(exec)[0]);
}

template <class Exec>
void shift(const Exec& exec, Span<const double> from, double step, Span<double> to) {
  for_each(
      "shiftless::self_check::image", exec, 0, from.size(),
      KOKKOS_LAMBDA(Index i) { to[i] = from[i] + step; });
}

}  // namespace

template <class Exec>
void SampleSums<Exec>::start_rough_error(const Evaluation<Exec>& sum, const Sample& sample) {
  const Fields exact = cleared(sum, sample);
  all_pairs_.add_in_float(kernel_, sample.points, sum.geometry.tree().root(), 2e-5,
                          own_strengths(sum), exact, sum.geometry.tree().without_outer_copies());
  sum_over_ranks(exec_, ranks_, exact.values);
  start_norms(exec_, exact, sample, sum, true, norms_);
}

template <class Exec>
void SampleSums<Exec>::start_error(const Evaluation<Exec>& sum, const Sample& sample) {
  const Fields exact = cleared(sum, sample);
  if (sum.geometry.in_cell()) {
    ewald_sum_(sum.geometry.layout().points, sum.geometry.own_lattice(), sum.geometry.own_sources(),
               sum.sources, sample.points, exact,
               bandwidth_of_sample(kernel_.traits(), sum.bandwidth));
  } else {
    all_pairs_.add_in_double(kernel_, sample.points, sum.geometry.layout().reach,
                             own_strengths(sum), exact, sum.geometry.tree().without_outer_copies());
    sum_over_ranks(exec_, ranks_, exact.values);
  }
  start_norms(exec_, exact, sample, sum, true, norms_);
}

template <class Exec>
PerOutput SampleSums<Exec>::uncancelled(const Evaluation<Exec>& sum, const Sample& sample,
                                        int draw) {
  const Sources sources = own_strengths(sum, draw);
  const Fields fields = cleared(sum, sample);
  all_pairs_.add_in_double(kernel_, sample.points, sum.geometry.layout().reach, sources, fields);
  if (sum.geometry.in_cell()) {
    PointSets image{sample.points.sources,    {}, false, {}, sample.points.softening,
                    sample.points.coincidence};
    const Span<double> moved = image_coordinates_.resize(exec_, 3 * fields.targets);
    for (int axis = 0; axis < 3; ++axis) {
      shift(exec_, sample.points.targets.axis[axis], sum.geometry.lattice().vectors[0][axis],
            moved.column(axis, fields.targets));
      image.targets.axis[axis] = moved.column(axis, fields.targets);
    }
    all_pairs_.add_in_double(kernel_, image, sum.geometry.layout().reach, sources, fields);
  }
  sum_over_ranks(exec_, ranks_, fields.values);
  start_norms(exec_, fields, sample, sum, false, norms_);
  return result();
}

template <class Exec>
Sources SampleSums<Exec>::own_strengths(const Evaluation<Exec>& sum, std::optional<int> draw) {
  const Span<const int> order = sum.geometry.tree().sources().order();
  if (!draw &&
      sum.geometry.own_sources().count == sum.geometry.tree().without_outer_copies().size())
    return sum.sources;
  own_sources_.copy(exec_, sum.sources, order, sum.geometry.own_sources().count,
                    draw ? std::optional(*draw * ranks_.size() + ranks_.rank()) : draw);
  return own_sources_.view();
}

template <class Exec>
Fields SampleSums<Exec>::cleared(const Evaluation<Exec>& sum, const Sample& sample) {
  // Room for the largest sample spares a later call an allocation.
  const FieldParts parts = sum.results.parts.without_virial();
  sums_.resize(exec_, TargetSampler<Exec>::most, 1, parts);
  return sums_.clear(exec_, sample.points.targets.size(), 1, parts);
}

SHIFTLESS_COMPILE_CLASS(SampleSums)

}  // namespace shiftless::detail
