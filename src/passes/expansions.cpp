#include "passes/expansions.hpp"

namespace shiftless::detail {

template <class Exec>
void Compressed<Exec>::store_vectors(const Exec& exec, Range range, Span<const double> functions,
                                     Span<const int> ranks, double factor) const {
  const Span<double> precise = precise_vectors.span();
  const Span<float> rough = rough_vectors.span();
  const int stride = stride_;
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Span<const double> from = functions.column(team.league_rank(), ranks.size());
    const Index to = Index{range.begin + team.league_rank()} * stride;
    team_for<Exec>(team, static_cast<int>(ranks.size()), [&](int i) {
      if (!precise.empty()) precise[to + ranks[i]] = from[i] * factor;
      if (!rough.empty()) rough[to + ranks[i]] = static_cast<float>(from[i] * factor);
    });
  };
  for_each_team("shiftless::aggregate::store", exec, range.size(), 0, body);
}

template <class Exec>
void Compressed<Exec>::load_forms(const Exec& exec, Range range, Span<double> functions,
                                  Span<const int> ranks, double factor) const {
  const Span<const double> precise = precise_forms.span();
  const Span<const float> rough = rough_forms.span();
  const int stride = stride_;
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Span<double> to = functions.column(team.league_rank(), ranks.size());
    const Index from = Index{range.begin + team.league_rank()} * stride;
    team_for<Exec>(team, static_cast<int>(ranks.size()), [&](int i) {
      const Index at = from + ranks[i];
      to[i] = ((precise.empty() ? 0 : precise[at]) + (rough.empty() ? 0 : rough[at])) * factor;
    });
  };
  for_each_team("shiftless::accumulate::load", exec, range.size(), 0, body);
}

#define SHIFTLESS_COMPILE(Exec) template class Compressed<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
