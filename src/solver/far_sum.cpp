#include "solver/far_sum.hpp"

#include "passes/combine.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void FarSum<Exec>::start(Halo<Exec>* halo, Quantity quantity, Timings& seconds) {
  halo_ = local_.operators().frames ? halo : nullptr;
  if (!halo_) return;
  Derive<Exec> derive;
  if (quantity == Quantity::flow) {
    derive = [&](SourceStrengths<Exec>& room, const Sources& from, const Points& points) {
      room.split_flow(exec_, from, points, local_.tree().root());
    };
  }
  halo_->start_exchange(local_.operators(), derive, seconds);
}

template <class Exec>
void FarSum<Exec>::finish(const Sources& sources, const Fields& fields, Timings& seconds) {
  const Tree<Exec>& tree = local_.tree();
  const bool is_flow = sources.quantity == Quantity::flow;
  const int width = is_flow ? 4 : sources.monopoles();
  const ImportedMoments imported =
      halo_ ? halo_->finish_exchange(seconds) : ImportedMoments(sources.vectors * width);
  const auto sum_all = [&] {
    estimate_.clear(tree, sources.vectors);
    if (!local_.has_far_field()) return;
    if (is_flow) with_moment_.split_flow(exec_, sources, tree.sources().points(), tree.root());
    const Sources all = is_flow ? with_moment_.view() : sources;
    for (int column = 0; column < all.real_sums(); ++column) {
      const int vector = column / width;
      const int part = column % width;
      const Fields results = fields.part(vector);
      const VectorSources from{all.of_real_sum(column), sources.magnitudes[vector],
                               imported[column]};
      const Fields to = is_flow     ? cleared_part(fields.targets)
                        : width > 1 ? results.complex_part(ComplexPart{part})
                                    : results;
      const Span<const MomentSummary> moments = local_.sum_far(from, to, seconds);
      if (part < 3) {
        const TimedRegion region(exec_, "shiftless::self_check", seconds.self_check, Wait::no);
        estimate_.add(tree, moments, vector);
      }
      if (is_flow)
        add_to_flow<Exec>(exec_, part, to, tree.targets().points(), tree.root(), results);
      if (!local_.has_imaginary_part()) continue;
      // Times i, the real part goes to the imaginary one, and that to minus the real one.
      const Fields turned = cleared_part(fields.targets);
      local_.sum_far(from, turned, seconds, true);
      add_times<Exec>(exec_, part == 0 ? 1 : -1, turned,
                      results.complex_part(ComplexPart{1 - part}));
    }
  };
  ranks_.together(sum_all);
}

template <class Exec>
Fields FarSum<Exec>::cleared_part(Index targets) {
  return part_.clear(exec_, targets, 1, {});
}

SHIFTLESS_COMPILE_CLASS(FarSum)

}  // namespace shiftless::detail
