// A target's potential and gradient from a tile, for a kernel that is a function of the
// displacement.
#pragma once

#include "shiftless/detail/pairs/pair_teams.hpp"
#include "shiftless/detail/pairs/range_sum.hpp"
#include "shiftless/detail/pairs/tile_sum.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <bool dipoles, bool virial, class Kernel>
SHIFTLESS_OUT_OF_LINE void add_close_pair(const Kernel& kernel, const PairJob& job, int target,
                                          int source, Span<Field> fields) {
  const Place between = separation<Kernel::dimension>(job, target, source);
  const auto& e = between.along;
  if (e[0] == 0 && e[1] == 0 && e[2] == 0 && !job.finite_at_zero) return;
  const ExactPair<dipoles, Kernel> pair(kernel, e);
  for (int vector = 0; vector < job.vectors; ++vector) {
    const Field field = pair.field(job.strength_of(source, vector));
    fields[vector * job.targets.size() + target].add(field);
    if constexpr (virial) job.virials[target].add_product(field.gradient, e);
  }
}

template <class Exec, class Kernel, class Real, Sources kind, bool gradient, bool virial = false,
          bool picks_sources = false>
class PairSums {
  static constexpr int dimension = Kernel::dimension;
  using Formula = decltype(rescale(std::declval<Kernel>(), 1.0).formula);
  static constexpr bool mutual = kind == Sources::mutual;

 public:
  using SourceTile = Tile<Exec, Real, dimension, kind, picks_sources>;

  static void launch(const Exec& exec, const Kernel& kernel, const PairJob& job) {
    PairTeams<Exec, PairSums>::launch(exec, PairSums(kernel, job), job);
  }

  KOKKOS_FORCEINLINE_FUNCTION void run_target(const PairJob& job, const Box& box, int target,
                                              const SourceTile& tile,
                                              const Reactions<mutual>& reactions,
                                              Span<Field> fields) const {
    const Place at = place_in<dimension>(box, job, target, inverse_length_);
    const int itself = job.source_of(target);
    if constexpr (mutual && picks_sources) {
      // Within its own box, a target has already met those before it.
      if (const int place = reactions.place_in_first_run(target); place >= 0) tile.retire(place);
    }
    Sum sum(tile, rescaled_.formula, job.vectors, at.along,
            mutual ? job.strengths.charges[itself] / job.strength[0] : 0);
    sum.run(close_squared_, [&](int place) {
      if (tile.source(place) == itself) return;
      add_close_pair<SourceTile::dipoles, virial>(kernel_, job, target, tile.source(place), fields);
      if constexpr (mutual) {
        if (const int other = reactions.target_at(place); other >= 0)
          add_close_pair<false, virial>(kernel_, job, other, itself, fields);
      }
    });
    SHIFTLESS_UNROLL
    for (int vector = 0; vector < SourceTile::vectors; ++vector) {
      if (vector >= job.vectors) continue;
      Field& field = fields[vector * job.targets.size() + target];
      const double factor = opaque(job.strength[vector] * rescaled_.factor);
      const auto& [potential, slopes] = sum.sums[vector];
      Real totals[4];
      SourceTile::P::sum_each(potential, slopes[0], slopes[1], slopes[2], totals);
      field.potential += totals[0] * factor;
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < Sum::gradient_axes; ++axis) {
        field.gradient[axis] += opaque(totals[1 + axis] * factor) * inverse_length_;
      }
    }
    if constexpr (virial) add_virial(job, sum.virial, job.virials[target]);
  }

  KOKKOS_FORCEINLINE_FUNCTION void deliver(const PairJob& job, const SourceTile& tile,
                                           Reactions<mutual>& reactions, Span<Field> fields) const {
    reactions.template deliver<Sum::gradient_axes>(tile, opaque(job.strength[0] * rescaled_.factor),
                                                   inverse_length_, fields);
  }

 private:
  using Sum = std::conditional_t<picks_sources, RangeSum<SourceTile, Formula, virial>,
                                 TileSum<SourceTile, Formula, gradient, virial>>;

  PairSums(const Kernel& kernel, const PairJob& job)
      : kernel_(kernel),
        rescaled_(rescale(kernel, job.length)),
        inverse_length_(1 / job.length),
        close_squared_(square(close_distance<Real>(job))) {}

  KOKKOS_FORCEINLINE_FUNCTION void add_virial(const PairJob& job,
                                              const SymmetricOf<typename SourceTile::P>& lanes,
                                              Symmetric& sum) const {
    const double factor = opaque(job.strength[0] * rescaled_.factor);
    SHIFTLESS_UNROLL
    for (int first = 0; first < 6; first += 3) {
      const auto* parts = lanes.parts + first;
      Real totals[4];
      SourceTile::P::sum_each(parts[0], parts[1], parts[2], parts[2], totals);
      SHIFTLESS_UNROLL
      for (int i = 0; i < 3; ++i) sum.parts[first + i] += totals[i] * factor;
    }
  }

  Kernel kernel_;
  Rescaled<Formula> rescaled_;
  double inverse_length_;
  double close_squared_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
