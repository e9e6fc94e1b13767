#include "control/excluded_rounding.hpp"

#include "control/cancellation.hpp"

namespace shiftless::detail {

namespace {

template <class Exec>
PerOutput norms_over_ranks(const Exec& exec, const Ranks& ranks, const Fields& fields) {
  const auto body = KOKKOS_LAMBDA(Index i, OutputNorms & all) {
    fields.parts.for_each_number([&](int k, int output, double weight) SHIFTLESS_INLINED {
      all[output].add(weight * fields.number(i, 0, k));
    });
  };
  return values_of(ranks.joined(
      reduce<OutputNorms>("shiftless::exclusions::norms", exec, 0, fields.targets, body)));
}

}  // namespace

template <class Exec>
void require_small_rounding(const Exec& exec, const Ranks& ranks, const Results<Exec>& results,
                            const Corrections& corrections, double targets, Outputs wanted,
                            double tolerance) {
  for (int vector = 0; vector < static_cast<int>(corrections.size()); ++vector) {
    const Correction& correction = corrections[vector];
    const auto error_against = [&](const PerOutput& result) {
      const auto of_output = [&](int i) {
        const double floor =
            cancellation_floor(tolerance) * std::sqrt(targets) * correction.uncancelled[i];
        const double rounding = correction.rounding[i].value();
        return wanted[i] && rounding > 0 ? rounding / std::max(result[i], floor) : 0;
      };
      return PerOutput::each(of_output).greatest();
    };
    if (error_against(results.greatest(vector)) <= tolerance / 2) continue;
    const double error =
        error_against(norms_over_ranks<Exec>(exec, ranks, results.fields().part(vector)));
    if (error <= tolerance / 2) continue;
    refuse<std::runtime_error>(
        "the excluded pairs outweigh all others so far that round-off may leave a relative error "
        "of ",
        error, ", above half the tolerance of ", tolerance);
  }
}

SHIFTLESS_COMPILE_FUNCTION(require_small_rounding)

}  // namespace shiftless::detail
