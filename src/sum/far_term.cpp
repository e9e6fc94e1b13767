#include "sum/far_term.hpp"

#include "passes/combine.hpp"
#include "passes/passes.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
Span<const MomentSummary> FarTerm<Exec>::add_real_sum(const Tree<Exec>& tree, Part& part,
                                                      const VectorSources& sources,
                                                      const Fields& fields) {
  const FarOperators<Exec>& operators = part.operators;
  auto [expansions, scratch] = part.memory.lay_out(exec_, tree, operators);
  std::optional<TimedRegion<Exec>> lap;

  lap.emplace(exec_, "shiftless::aggregate", seconds_.aggregate);
  aggregate(exec_, tree, operators, sources, expansions);  // P2M, and M2M as a plain sum

  lap.emplace(exec_, "shiftless::interact", seconds_.interact);
  interact(exec_, tree, operators, part.memory.active(), scratch, expansions);  // M2L

  lap.emplace(exec_, "shiftless::accumulate", seconds_.accumulate);
  accumulate(exec_, tree, operators, expansions);  // L2L as a plain sum

  lap.emplace(exec_, "shiftless::evaluate_far", seconds_.evaluate_far);
  evaluate_forms(exec_, tree, operators, expansions, fields);  // L2P
  return expansions.summaries;
}

namespace {

template <class Exec>
void add_moment_squares(const Exec& exec, const Tree<Exec>& tree, int top,
                        Span<const MomentSummary> moments, Span<double> squares) {
  const Span<const Box> boxes = tree.boxes();
  for_each(
      "shiftless::estimate::moments", exec, tree.boxes_of(top).begin, boxes.size(),
      KOKKOS_LAMBDA(Index i) {
        if (boxes[i].sources.size() > 0) squares[i] += moments[i].mean_square;
      });
}

}  // namespace

template <class Exec>
void FarTerm<Exec>::add_all(const Tree<Exec>& tree, const Sources& sources,
                            const ImportedMoments& imported, const Fields& fields,
                            Span<double> moment_squares) {
  const bool is_flow = sources.quantity == Quantity::flow;
  if (is_flow) of_flow_.split_flow(exec_, sources, tree.sources().points(), tree.root());
  const Sources all = is_flow ? of_flow_.view() : sources;
  const auto cleared = [&] { return scratch_.clear(exec_, fields.targets, 1, {}); };
  for (int sum = 0; sum < all.real_sums(); ++sum) {
    const int vector = sum / (all.real_sums() / sources.vectors);
    const int part = sum % (all.real_sums() / sources.vectors);
    const Fields results = fields.part(vector);
    const VectorSources from{all.of_real_sum(sum), sources.magnitudes[vector],
                             imported.empty() ? std::vector<GivenMoments>{} : imported[sum]};
    const Fields to = is_flow ? cleared()
                      : sources.quantity == Quantity::complex
                          ? results.complex_part(ComplexPart{part})
                          : results;
    const Span<const MomentSummary> moments = add_real_sum(tree, real_, from, to);
    // A flow's fourth sum has the errors of the first three, and cancels most of them.
    if (!moment_squares.empty() && part < 3) {
      const TimedRegion region(exec_, "shiftless::self_check", seconds_.self_check, Wait::no);
      add_moment_squares(exec_, tree, real_.operators.bands.top, moments,
                         moment_squares.column(vector, moments.size()));
    }
    if (is_flow) add_to_flow(exec_, part, to, tree.targets().points(), tree.root(), results);
    if (!imaginary_.operators.reach(tree.depth())) continue;
    // Times i, the real part goes to the imaginary one, and that to minus the real one.
    const Fields turned = cleared();
    add_real_sum(tree, imaginary_, from, turned);
    add_times(exec_, part == 0 ? 1 : -1, turned, results.complex_part(ComplexPart{1 - part}));
  }
}

template <class Exec>
void FarTerm<Exec>::start(const Geometry<Exec>& geometry, Quantity quantity, Derive<Exec> derive) {
  if (!geometry.halo() || !operators().frames) return;
  if (quantity == Quantity::flow) {
    derive = [&](SourceStrengths<Exec>& room, const Sources& from, const Points& points) {
      room.split_flow(exec_, from, points, geometry.tree().root());
    };
  }
  geometry.halo()->start_exchange(operators(), derive, seconds_);
}

template <class Exec>
void FarTerm<Exec>::add(const Geometry<Exec>& geometry, const Sources& sources,
                        const Fields& fields, Span<double> moment_squares) {
  if (!operators().frames) return;
  const ImportedMoments imported =
      geometry.halo() ? geometry.halo()->finish_exchange(seconds_) : ImportedMoments{};
  if (operators().reach(geometry.tree().depth()))
    add_all(geometry.tree(), sources, imported, fields, moment_squares);
}

template <class Exec>
void FarTerm<Exec>::set_operators(const Geometry<Exec>& geometry, OperatorCache<Exec>& real,
                                  OperatorCache<Exec>* imaginary, const ErrorBudget& budget) {
  const Tree<Exec>& tree = geometry.tree();
  if (geometry.all_trees().far_pairs == 0) return clear();
  Greatest order{0};
  // A caller may go on after a refusal, so all ranks must learn of it here.
  ranks_.together([&] {
    for (OperatorCache<Exec>* cache : {&real, imaginary})
      order.join(Greatest{cache ? 1.0 * cache->order_for(tree.root(), tree.levels(), budget) : 0});
    ranks_.join_later(order);
  });
  std::optional<int> top;
  if (geometry.halo()) top = geometry.halo()->top();
  const auto set = [&](Part& part, OperatorCache<Exec>& cache) {
    part.operators = cache.for_tree(ranks_, tree.root(), tree.levels(), budget,
                                    static_cast<int>(order.value), top);
    part.memory.set_operators(exec_, tree, part.operators);
    top = part.operators.bands.top;
  };
  set(real_, real);
  if (imaginary) set(imaginary_, *imaginary);
}

SHIFTLESS_COMPILE_CLASS(FarTerm)

}  // namespace shiftless::detail
