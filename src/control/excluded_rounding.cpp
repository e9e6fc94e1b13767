#include "control/excluded_rounding.hpp"

#include "control/cancellation.hpp"
#include "shiftless/detail/support/norm.hpp"
#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

namespace {

template <class Exec>
PerOutput norms_over_ranks(const Exec& exec, const Ranks& ranks, const Fields& results,
                           Gauge gauge) {
  const Span<const Field> fields = results.all;
  const Index targets = results.targets;
  const auto body = KOKKOS_LAMBDA(Index i, FieldNorms & all) {
    for (int column = gauge.first; column < gauge.last; ++column)
      gauge.add(fields[column * targets + i], column, 1, all);
  };
  const FieldNorms norms = joined_over_ranks(
      ranks, reduce<FieldNorms>("shiftless::exclusions::norms", exec, 0, targets, body));
  return {norms.potential.value(), norms.gradient.value()};
}

}  // namespace

template <class Exec>
void require_small_rounding(const Exec& exec, const Ranks& ranks, const Results<Exec>& results,
                            const Corrections& corrections, double targets, const Gauge& gauge,
                            Outputs wanted, double tolerance) {
  for (int vector = 0; vector < static_cast<int>(corrections.size()); ++vector) {
    const Correction::Sizes& correction = corrections[vector].of(gauge);
    const auto error_against = [&](const PerOutput& result) {
      const auto of = [&](bool is_wanted, double PerOutput::*part) {
        const double floor =
            cancellation_floor(tolerance) * std::sqrt(targets) * correction.uncancelled.*part;
        return is_wanted && correction.rounding.*part > 0
                   ? correction.rounding.*part / std::max(result.*part, floor)
                   : 0;
      };
      return std::max(of(wanted.potential, &PerOutput::potential),
                      of(wanted.gradient, &PerOutput::gradient));
    };
    if (error_against(results.greatest_over(ranks, vector, gauge)) <= tolerance / 2) continue;
    const double error =
        error_against(norms_over_ranks<Exec>(exec, ranks, results.fields().part(vector), gauge));
    if (error <= tolerance / 2) continue;
    refuse<std::runtime_error>(
        "the excluded pairs outweigh all others so far that round-off may leave a relative error "
        "of ",
        error, ", above half the tolerance of ", tolerance);
  }
}

SHIFTLESS_COMPILE_FUNCTION(require_small_rounding)

}  // namespace shiftless::detail
