#include "paper/plain_sums.hpp"

namespace shiftless::detail {

template <class Exec>
void sum_children(const Exec& exec, Span<const Box> boxes, Range level, Span<double> moments,
                  int size) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const int box = level.begin + team.league_rank();
    const Range children = boxes[box].children;
    const Span<double> sum = moments.column(box, size);
    for (int child = children.begin; child < children.end; ++child) {
      const Span<const double> part = moments.column(child, size);
      const bool is_first = child == children.begin;
      team_for<Exec>(team, size, [&](int i) { sum[i] = is_first ? part[i] : sum[i] + part[i]; });
    }
  };
  for_each_team("shiftless::aggregate::children", exec, level.size(), 0, body);
}

template <class Exec>
void inherit_forms(const Exec& exec, Span<const Box> boxes, Range level, Span<double> forms,
                   int size) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const int box = level.begin + team.league_rank();
    const Span<double> form = forms.column(box, size);
    const Span<const double> parent = forms.column(boxes[box].parent, size);
    team_for<Exec>(team, size, [&](int i) { form[i] = parent[i]; });
  };
  for_each_team("shiftless::accumulate::parent", exec, level.size(), 0, body);
}

SHIFTLESS_COMPILE_FUNCTION(sum_children)
SHIFTLESS_COMPILE_FUNCTION(inherit_forms)

}  // namespace shiftless::detail
