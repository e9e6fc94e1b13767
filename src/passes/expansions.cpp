#include "passes/expansions.hpp"

namespace shiftless::detail {

template <class Exec>
void Compressed<Exec>::store_vectors(const Exec& exec, Range range, Span<const double> functions,
                                     Span<const int> ranks, double factor) const {
  const Span<double> in_double = double_moments.span();
  const Span<float> in_float = float_moments.span();
  const int stride = stride_;
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Span<const double> from = functions.column(team.league_rank(), ranks.size());
    const Index to = Index{range.begin + team.league_rank()} * stride;
    team_for<Exec>(team, static_cast<int>(ranks.size()), [&](int i) {
      if (!in_double.empty()) in_double[to + ranks[i]] = from[i] * factor;
      if (!in_float.empty()) in_float[to + ranks[i]] = static_cast<float>(from[i] * factor);
    });
  };
  for_each_team("shiftless::aggregate::store", exec, range.size(), 0, body);
}

template <class Exec>
void Compressed<Exec>::load_forms(const Exec& exec, Range range, Span<double> functions,
                                  Span<const int> ranks, double factor) const {
  const Span<const double> in_double = double_forms.span();
  const Span<const float> in_float = float_forms.span();
  const int stride = stride_;
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Span<double> to = functions.column(team.league_rank(), ranks.size());
    const Index from = Index{range.begin + team.league_rank()} * stride;
    team_for<Exec>(team, static_cast<int>(ranks.size()), [&](int i) {
      const Index at = from + ranks[i];
      to[i] = ((in_double.empty() ? 0 : in_double[at]) + (in_float.empty() ? 0 : in_float[at])) *
              factor;
    });
  };
  for_each_team("shiftless::accumulate::load", exec, range.size(), 0, body);
}

#define SHIFTLESS_COMPILE(Exec) template class Compressed<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
