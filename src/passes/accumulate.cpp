#include "passes/accumulate.hpp"

#include "passes/change_basis.hpp"
#include "passes/plain_sums.hpp"

namespace shiftless::detail {

namespace {

/// Fills `functions` with the boxes of `range` by parity class; `ranks` says where each one is.
template <class Exec>
void load_by_rank(const Exec& exec, Range range, const Compressed& from, Span<const int> ranks,
                  double factor, Span<double> functions) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Span<double> to = functions.column(team.league_rank(), ranks.size());
    const Index first = Index{range.begin + team.league_rank()} * from.stride;
    team_for<Exec>(team, static_cast<int>(ranks.size()), [&](int i) {
      const Index at = first + ranks[i];
      to[i] = ((from.in_double.empty() ? 0 : from.in_double[at]) +
               (from.in_float.empty() ? 0 : from.in_float[at])) *
              factor;
    });
  };
  for_each_team("shiftless::accumulate::load", exec, range.size(), 0, body);
}

/// Takes a level's own forms from the shared basis to their frames, and adds them there.
template <class Exec>
void add_own_forms(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                   int level, const Forms& forms) {
  const auto& [of_level, scale] = operators.levels[level];
  const auto& [chunk, own_modes, functions] = forms.scratch;
  const Range all = tree.boxes_of(level);
  for (int first = all.begin; of_level && first < all.end; first += chunk) {
    const Range range{first, lesser(first + chunk, all.end)};
    const double unit =
        forms.magnitudes.at(tree.root().length_at(level)) * scale.factor * of_level->magnitude();
    load_by_rank(exec, range, forms.compressed, of_level->ranks(), unit, functions);
    gemm(exec, of_level->to_modes(), functions, own_modes, range.size());
    ChangeBasis<Exec, Direction::forms_down>::with_own_basis(
        exec, operators.modes(), tree.boxes(), range, operators.bands.levels_below_frame(level),
        forms.in_frames, own_modes);
  }
}

template <class Exec>
void add_own_constants(const Exec& exec, Range level, Span<const double> potentials,
                       Span<double> in_frames, int size) {
  for_each(
      "shiftless::accumulate::constants", exec, level.begin, level.end,
      KOKKOS_LAMBDA(Index box) { in_frames[box * size] += potentials[box]; });
}

}  // namespace

template <class Exec>
void accumulate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                const Forms& forms) {
  const Bands bands = operators.bands;
  const int size = operators.modes().size;
  fill(exec, forms.in_frames.part(0, Index{tree.boxes_of(bands.top).end} * size), 0.0);
  for (int level = bands.top; level <= tree.depth(); ++level) {
    const Range boxes = tree.boxes_of(level);
    if (level > bands.top) inherit_forms(exec, tree.boxes(), boxes, forms.in_frames, size);
    if (bands.change_at(level)) {
      ChangeBasis<Exec, Direction::forms_down>::with_frame_above(
          exec, operators.modes(), tree.boxes(), boxes, bands.span, forms.in_frames);
    }
    add_own_forms(exec, tree, operators, level, forms);
    if (forms.has_constants) add_own_constants(exec, boxes, forms.constants, forms.in_frames, size);
  }
}

#define SHIFTLESS_COMPILE(Exec) \
  template void accumulate(const Exec&, const Tree<Exec>&, const FarOperators<Exec>&, const Forms&);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
