#include "passes/aggregate.hpp"

#include "passes/change_basis.hpp"
#include "passes/leaf_moments.hpp"
#include "passes/plain_sums.hpp"

namespace shiftless::detail {

namespace {

template <class Exec>
void add_given(const Exec& exec, const GivenMoments& given, int level, Span<double> in_frames,
               int size) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Index i = team.league_rank();
    if (given.levels[i] != level) return;
    const Span<const double> part =
        given.values.column(given.columns.empty() ? i : given.columns[i], size);
    const Span<double> sum = in_frames.column(given.boxes[i], size);
    team_for<Exec>(team, size, [&](int mode) { sum[mode] += part[mode]; });
  };
  for_each_team("shiftless::aggregate::given", exec, given.boxes.size(), 0, body);
}

/// `functions` holds the boxes of `range` by parity class, and `ranks` says where each one goes.
template <class Exec>
void store_by_rank(const Exec& exec, Range range, Span<const double> functions,
                   Span<const int> ranks, double factor, const Compressed& to) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Span<const double> from = functions.column(team.league_rank(), ranks.size());
    const Index first = Index{range.begin + team.league_rank()} * to.stride;
    team_for<Exec>(team, static_cast<int>(ranks.size()), [&](int i) {
      if (!to.in_double.empty()) to.in_double[first + ranks[i]] = from[i] * factor;
      if (!to.in_float.empty())
        to.in_float[first + ranks[i]] = static_cast<float>(from[i] * factor);
    });
  };
  for_each_team("shiftless::aggregate::store", exec, range.size(), 0, body);
}

/// From a level's frames to its boxes' own bases, and on to the shared basis.
template <class Exec>
void compress(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
              int level, const Moments& moments) {
  const auto& of_level = operators.levels[level].operators;
  const auto& [chunk, own_modes, functions] = moments.scratch;
  const Range all = tree.boxes_of(level);
  for (int first = all.begin; of_level && first < all.end; first += chunk) {
    const Range range{first, lesser(first + chunk, all.end)};
    ChangeBasis<Exec, Direction::moments_up>::with_own_basis(
        exec, operators.modes(), tree.boxes(), range, operators.bands.levels_below_frame(level),
        moments.in_frames, own_modes);
    gemm(exec, of_level->to_functions(), own_modes, functions, range.size());
    store_by_rank(exec, range, functions, of_level->ranks(),
                  1 / moments.magnitudes.at(tree.root().length_at(level)), moments.compressed);
  }
}

}  // namespace

template <class Exec>
void aggregate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
               const VectorSources& sources, Moments& moments) {
  const int size = operators.modes().size;
  moments.magnitudes = sources.magnitudes;
  sum_leaves(exec, tree, operators, sources.strengths, moments.in_frames);
  for (int level = tree.depth(); level >= operators.bands.top; --level) {
    if (level < tree.depth())
      sum_children(exec, tree.boxes(), tree.boxes_of(level), moments.in_frames, size);
    for (const GivenMoments& given : sources.given)
      add_given(exec, given, level, moments.in_frames, size);
    compress(exec, tree, operators, level, moments);
    move_to_parents_frames(exec, tree, operators, level, moments.in_frames);
  }
}

template <class Exec>
void sum_leaves(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                const Strengths& strengths, Span<double> in_frames) {
  const Leaves leaves = leaves_of(tree, operators, in_frames);
  const Points points = tree.sources().points();
  if (strengths.dipoles.empty()) {
    with_fixed_order<Exec>(leaves.modes, [&](auto order) {
      LeafMoments<Exec, false, decltype(order)::value>{leaves, points, strengths}.launch(exec);
    });
  } else {
    LeafMoments<Exec, true>{leaves, points, strengths}.launch(exec);
  }
}

template <class Exec>
void move_to_parents_frames(const Exec& exec, const Tree<Exec>& tree,
                            const FarOperators<Exec>& operators, int level,
                            Span<double> in_frames) {
  if (!operators.bands.change_at(level)) return;
  ChangeBasis<Exec, Direction::moments_up>::with_frame_above(
      exec, operators.modes(), tree.boxes(), tree.boxes_of(level), operators.bands.span, in_frames);
}

#define SHIFTLESS_COMPILE(Exec)                                                                   \
  template void aggregate(const Exec&, const Tree<Exec>&, const FarOperators<Exec>&,              \
                          const VectorSources&, Moments&);                                        \
  template void sum_leaves(const Exec&, const Tree<Exec>&, const FarOperators<Exec>&,             \
                           const Strengths&, Span<double>);                                       \
  template void move_to_parents_frames(const Exec&, const Tree<Exec>&, const FarOperators<Exec>&, \
                                       int, Span<double>);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
