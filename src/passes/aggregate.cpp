#include "geometry/pieces.hpp"
#include "passes/change_basis.hpp"
#include "passes/leaf_moments.hpp"
#include "passes/passes.hpp"

namespace shiftless::detail {

/// The moments in each slot of `Pieces` that a crowded leaf has.
template <class Exec, bool dipoles>
struct AggregatePiece {
  using FromSources = LeafMoments<Exec, dipoles>;

  FamilyLaunch launch;
  Points sources;
  Strengths strengths;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int slot = team.league_rank();
    const int leaf = Pieces::leaf_of(slot, launch.boxes, Role::source);
    if (leaf < 0 || !Pieces::is_crowded(launch.boxes[leaf].own_sources()) ||
        launch.boxes[leaf].level < launch.bands.top)
      return;
    Siblings<Exec> alone(team, launch, FromSources::spare(launch.modes), leaf);
    if (!alone.take_next()) return;
    FromSources(launch, alone, sources, strengths, Pieces::points_of(slot)).sum(team);
    Siblings<Exec>::store(team, alone.modes(), 0,
                          launch.expansions.of_pieces.column(slot, launch.modes.size));
  }
};

/// Takes the moments of a family's boxes to their parent, and to the shared basis.
template <class Exec, bool dipoles>
struct AggregateFamily {
  using P = PackOf<Exec, double>;
  using Change = ChangeBasis<Exec, Direction::moments_up>;
  using FromSources = LeafMoments<Exec, dipoles>;

  FamilyLaunch launch;
  Points sources;
  Strengths strengths;

  void run(const char* label, const Exec& exec) const {
    const std::size_t scratch = Siblings<Exec>::scratch(launch, FromSources::spare(launch.modes));
    if constexpr (Shape<Exec>::gpu) {
      const Index slots = launch.expansions.of_pieces.size() / launch.modes.size;
      for_each_team("shiftless::aggregate::pieces", exec,
                    launch.members == Members::leaves ? slots : 0, scratch,
                    AggregatePiece<Exec, dipoles>{launch, sources, strengths});
    }
    for_each_team(label, exec, launch.teams(), scratch, *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    Siblings<Exec> siblings(team, launch, FromSources::spare(launch.modes));
    const int parent = launch.family_parents[siblings.family()];
    if (parent >= 0 && launch.boxes[parent].own_sources().size() == 0) return;
    const int size = launch.modes.size;
    const Span<double> of_parent = siblings.in_frame(siblings.family());
    const bool frame_changes = launch.bands.change_at(siblings.level());
    const bool compresses = launch.expansions.compresses(siblings.family());
    if (launch.members == Members::leaves)
      team_for<Exec>(team, size, [&](int i) { of_parent[i] = 0; });

    while (siblings.take_next()) {
      if (launch.members == Members::leaves) {
        sum_sources(team, siblings);
      } else {
        const auto of_lane = [&](int lane) { return siblings.in_frame(siblings.box(lane).family); };
        siblings.load(team, of_lane, size, 1, siblings.modes());
      }
      if (!frame_changes) add_lanes(team, siblings.modes(), of_parent);
      if (compresses || frame_changes) Change::with_frame(team, launch, siblings);
      if (compresses) compress(team, siblings);
      if (frame_changes) {
        Change::with_frame_above(team, launch, siblings);
        add_lanes(team, siblings.modes(), of_parent);
      }
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void sum_sources(const Team<Exec>& team,
                                               const Siblings<Exec>& leaves) const {
    const Span<const double> of_pieces = launch.expansions.of_pieces;
    const Range own = leaves.box(0).own_sources();
    if (!Shape<Exec>::gpu || of_pieces.empty() || !Pieces::is_crowded(own))
      return FromSources(launch, leaves, sources, strengths).sum(team);
    const Index size = launch.modes.size;
    team_for<Exec>(team, launch.modes.size, [&](int mode) {
      double sum = 0;
      Pieces::for_each_slot(own, [&](int slot) { sum += of_pieces[slot * size + mode]; });
      leaves.modes()[mode] = sum;
    });
    barrier<Exec>(team);
  }

  KOKKOS_FORCEINLINE_FUNCTION static void add_lanes(const Team<Exec>& team, const P* packs,
                                                    Span<double> sums) {
    const int in_fours = P::width < 4 ? 0 : static_cast<int>(sums.size()) / 4 * 4;
    for (int i = 0; i < in_fours; i += 4) {
      double four[4];
      P::sum_each(packs[i], packs[i + 1], packs[i + 2], packs[i + 3], four);
      for (int j = 0; j < 4; ++j) sums[i + j] += four[j];
    }
    team_for<Exec>(team, static_cast<int>(sums.size()) - in_fours,
                   [&](int i) { sums[in_fours + i] += packs[in_fours + i].sum(); });
    barrier<Exec>(team);
  }

  KOKKOS_FORCEINLINE_FUNCTION void compress(const Team<Exec>& team,
                                            const Siblings<Exec>& siblings) const {
    const Expansions& expansions = launch.expansions;
    const LevelTables& level = expansions.levels[siblings.level()];
    const int size = static_cast<int>(level.basis.inverse_norms.size());
    const double per_unit = 1 / expansions.magnitudes.at(level.length);
    P* functions = siblings.spare();
    Siblings<Exec>::clear(team, functions, expansions.compressed.stride);
    level.basis.to_functions.add_product<Exec>(team, siblings.modes(), functions);
    team_for<Exec>(team, size, [&](int i) { functions[i] = functions[i] * per_unit; });
    barrier<Exec>(team);
    for (int lane = 0; lane < siblings.count(); ++lane)
      Siblings<Exec>::store(team, functions, lane, siblings.compressed(lane));
    // The functions have been stored, so a GPU's threads may add up the squares in their place.
    constexpr int parts = Shape<Exec>::gpu ? 16 : 1;
    barrier<Exec>(team);
    team_for<Exec>(team, lesser(parts, size), [&](int part) {
      P squares = 0;
      for (int i = part; i < size; i += parts)
        squares += square(functions[i] * level.basis.inverse_norms[i]);
      functions[part] = squares;
    });
    barrier<Exec>(team);
    team_for<Exec>(team, 1, [&](int) {
      P squares = 0;
      for (int part = 0; part < lesser(parts, size); ++part) squares += functions[part];
      for (int lane = 0; lane < siblings.count(); ++lane)
        expansions.summaries[siblings.index(lane)] = {siblings.modes()[0][lane],
                                                      squares[lane] / greater(size, 1)};
    });
    barrier<Exec>(team);
  }
};

template <class Exec>
void aggregate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
               const Strengths& strengths, const Expansions& expansions) {
  if (!expansions.duties.empty()) fill(exec, expansions.summaries, MomentSummary{});
  const int top = operators.bands.top;
  const FamilyLaunch leaves =
      launch_for(tree, operators, expansions, Role::source, Members::leaves, top, tree.depth());
  const Points points = tree.sources().points();
  if (strengths.dipoles.empty()) {
    AggregateFamily<Exec, false>{leaves, points, strengths}.run("shiftless::aggregate::leaves",
                                                                exec);
  } else {
    AggregateFamily<Exec, true>{leaves, points, strengths}.run("shiftless::aggregate::leaves",
                                                               exec);
  }
  for (int level = tree.depth() - 1; level >= top; --level) {
    const FamilyLaunch parents =
        launch_for(tree, operators, expansions, Role::source, Members::parents, level, level);
    AggregateFamily<Exec, false>{parents, {}, {}}.run("shiftless::aggregate::parents", exec);
  }
}

SHIFTLESS_COMPILE_FUNCTION(aggregate)

}  // namespace shiftless::detail
