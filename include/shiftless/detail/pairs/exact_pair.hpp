// Pairs at any distance, in double and in the caller's units.
#pragma once

#include "shiftless/detail/kernels/definition.hpp"
#include "shiftless/detail/pairs/pair_job.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// Takes number i of a result from a rule's units to the caller's.
template <class Result, class T>
KOKKOS_FORCEINLINE_FUNCTION T in_callers_units(T x, int i, double factor, double inverse_length) {
  x = x * factor;
  if (Result::power_of(i) > 0) x = opaque(x) * inverse_length;
  if (Result::power_of(i) > 1) x = opaque(x) * inverse_length;
  return x;
}

/// A pack of pairs, done in units of a length that is like theirs. `number(i)` is the sources'.
template <class Rule, class P, class Number>
KOKKOS_FORCEINLINE_FUNCTION auto field_in_units_of(double length,
                                                   const typename Rule::Kernel& kernel,
                                                   const P (&e)[3], const P& softening,
                                                   const Number& number) {
  using Source = typename Rule::template Source<P>;
  using Result = typename Rule::template Result<P>;
  const auto rescaled = Definition<typename Rule::Kernel>::rescale(kernel, length);
  const double inverse = 1 / length;
  const auto per_length = [&](const P& x) SHIFTLESS_INLINED { return opaque(opaque(x) * inverse); };
  const P unit[3] = {per_length(e[0]), per_length(e[1]), per_length(e[2])};
  const Distance<P, true> distance[1] = {
      {square(unit[0]) + square(unit[1]) + square(unit[2]), per_length(softening)}};
  P terms[1][Rule::terms];
  Rule::prepare(rescaled.formula, distance, terms);
  const Source source = Source::read([&](int i) SHIFTLESS_INLINED -> P {
    return i < Source::monopoles ? number(i) : per_length(number(i));
  });
  Result field;
  Rule::add(rescaled.formula, terms[0], unit, source, field);
  SHIFTLESS_UNROLL
  for (int i = 0; i < Result::size; ++i)
    field[i] = in_callers_units<Result>(opaque(field[i]), i, rescaled.factor, inverse);
  return field;
}

/// One pair. At distance zero, a derivative that does not exist counts as nothing.
template <class Rule, class Number>
KOKKOS_FORCEINLINE_FUNCTION auto exact_field(const typename Rule::Kernel& kernel,
                                             bool finite_at_zero, const double (&e)[3],
                                             double softening, const Number& number) {
  using P = Pack<double, 1>;
  typename Rule::template Result<double> field;
  const double distance = Coincidence::size_of(e);
  const double length = greater(distance, softening);
  if (length == 0 && !finite_at_zero) return field;
  const double unit = length == 0 ? Definition<typename Rule::Kernel>::length_at_zero(kernel)
                                  : greater(length, 1e-300);
  auto found = field_in_units_of<Rule, P>(unit, kernel, {e[0], e[1], e[2]}, softening,
                                          [&](int i) SHIFTLESS_INLINED { return P(number(i)); });
  SHIFTLESS_UNROLL
  for (int i = 0; i < field.size; ++i)
    field[i] = distance == 0 && !is_finite(found[i][0]) ? 0 : found[i][0];
  return field;
}

/// Adds a pair of a job, times a weight, from the caller's own coordinates.
template <class Rule>
SHIFTLESS_OUT_OF_LINE void add_exact_pair(typename Rule::Kernel kernel, const PairJob& job,
                                          int target, int source, double softening, double weight,
                                          const Fields& fields) {
  const Place e = job.points.separation<Rule::Kernel::dimension>(target, source);
  constexpr bool has_range = Definition<typename Rule::Kernel>::has_range;
  // Among the images of a target, one is at its own source.
  const bool is_itself = has_range && !job.points.source_of_target.empty() &&
                         source == job.points.source_of_target[target] &&
                         Coincidence::size_of(e.along) == 0;
  if (is_itself || job.points.left_out.has(target, source, e.along)) {
    if constexpr (!has_range) {
      return;
    } else {
      // The waves still have its smooth part, whose length is the range.
      kernel.is_left_out = true;
      softening = kernel.range;
    }
  }
  for (int vector = 0; vector < job.sources.vectors; ++vector) {
    auto field = exact_field<Rule>(kernel, job.finite_at_zero, e.along, softening,
                                   job.sources.numbers_of(source, vector));
    fields.add(target, vector, field, weight);
    if constexpr (Rule::has_virial && has_range) {
      using Source = typename Rule::template Source<double>;
      if (fields.parts.virial)
        add_pair_virial(field, e.along,
                        Source::read(job.sources.numbers_of(job.points.original_of(target))),
                        fields.virial(target));
    }
  }
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
