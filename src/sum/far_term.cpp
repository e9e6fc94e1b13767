#include "sum/far_term.hpp"

#include "passes/combine.hpp"
#include "passes/constants.hpp"
#include "passes/passes.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void FarTerm<Exec>::start_real_sum(const Tree<Exec>& tree, Part& part, const Sources& all,
                                   int sum) {
  auto& [mail, operators, memory, expansions, scratch] = part;
  std::tie(expansions, scratch) = memory.lay_out(exec_, tree, operators);
  expansions.magnitudes = all.magnitudes[sum / (all.real_sums() / all.vectors)];
  std::optional<TimedRegion<Exec>> lap;

  lap.emplace(exec_, "shiftless::aggregate", seconds_.aggregate);
  mail.clear_shared(expansions);
  aggregate(exec_, tree, operators, all.of_real_sum(sum), expansions);  // P2M, and M2M as a sum
  lap.reset();
  mail.gather_shared(expansions, seconds_);

  lap.emplace(exec_, "shiftless::interact", seconds_.interact);
  send_messages(exec_, tree, operators, memory.active(), scratch, expansions);  // M2L
  lap.reset();
  mail.post(expansions, seconds_);
}

template <class Exec>
void FarTerm<Exec>::finish_real_sum(const Tree<Exec>& tree, Part& part, const Fields& fields) {
  auto& [mail, operators, memory, expansions, scratch] = part;
  std::optional<TimedRegion<Exec>> lap;

  mail.collect(expansions, seconds_);
  lap.emplace(exec_, "shiftless::interact", seconds_.interact);
  receive_messages(exec_, tree, operators, memory.active(), scratch, expansions);
  lap.reset();
  mail.scatter_shared(expansions, seconds_);

  lap.emplace(exec_, "shiftless::accumulate", seconds_.accumulate);
  for (int level = operators.bands.top; level <= tree.depth(); ++level)
    add_constants(exec_, tree, level, operators.levels[level].scale.constant, expansions);
  accumulate(exec_, tree, operators, expansions);  // L2L as a plain sum

  lap.emplace(exec_, "shiftless::evaluate_far", seconds_.evaluate_far);
  evaluate_forms(exec_, tree, operators, expansions, fields);  // L2P
}

namespace {

template <class Exec>
void add_moment_squares(const Exec& exec, const Tree<Exec>& tree, int top,
                        Span<const MomentSummary> moments, Span<double> squares) {
  for_each(
      "shiftless::estimate::moments", exec, tree.boxes_of(top).begin, moments.size(),
      KOKKOS_LAMBDA(Index i) { squares[i] += moments[i].mean_square; });
}

}  // namespace

template <class Exec>
void FarTerm<Exec>::start(const Geometry<Exec>& geometry, const Sources& sources) {
  const Tree<Exec>& tree = geometry.tree();
  if (!operators().reach(tree.depth())) return;
  if (sources.quantity == Quantity::flow)
    of_flow_.split_flow(exec_, sources, tree.sources().points(), tree.root());
  start_real_sum(tree, real_, real_sums_of(sources), 0);
}

template <class Exec>
void FarTerm<Exec>::add(const Geometry<Exec>& geometry, const Sources& sources,
                        const Fields& fields, Span<double> moment_squares) {
  const Tree<Exec>& tree = geometry.tree();
  if (!operators().reach(tree.depth())) return;
  const bool is_flow = sources.quantity == Quantity::flow;
  const Sources& all = real_sums_of(sources);
  const auto cleared = [&] { return scratch_.clear(exec_, fields.targets, 1, {}); };
  for (int sum = 0; sum < all.real_sums(); ++sum) {
    const int vector = sum / (all.real_sums() / sources.vectors);
    const int part = sum % (all.real_sums() / sources.vectors);
    const Fields results = fields.part(vector);
    const Fields to = is_flow ? cleared()
                      : sources.quantity == Quantity::complex
                          ? results.complex_part(ComplexPart{part})
                          : results;
    if (sum > 0) start_real_sum(tree, real_, all, sum);
    finish_real_sum(tree, real_, to);
    const Span<const MomentSummary> moments = real_.expansions.summaries;
    // A flow's fourth sum has the errors of the first three, and cancels most of them.
    if (!moment_squares.empty() && part < 3) {
      const TimedRegion region(exec_, "shiftless::self_check", seconds_.self_check);
      add_moment_squares(exec_, tree, real_.operators.bands.top, moments,
                         moment_squares.column(vector, moments.size()));
    }
    if (is_flow) add_to_flow(exec_, part, to, tree.targets().points(), tree.root(), results);
    if (!imaginary_.operators.reach(tree.depth())) continue;
    // Times i, the real part goes to the imaginary one, and that to minus the real one.
    const Fields turned = cleared();
    start_real_sum(tree, imaginary_, all, sum);
    finish_real_sum(tree, imaginary_, turned);
    add_times(exec_, part == 0 ? 1 : -1, turned, results.complex_part(ComplexPart{1 - part}));
  }
}

template <class Exec>
void FarTerm<Exec>::set_operators(const Geometry<Exec>& geometry, const std::vector<Level>& levels,
                                  OperatorCache<Exec>& real, OperatorCache<Exec>* imaginary,
                                  const ErrorBudget& budget) {
  const Tree<Exec>& tree = geometry.tree();
  if (geometry.all_trees().far_pairs == 0) return clear();
  Greatest order{0};
  // A caller may go on after a refusal, so all ranks must learn of it here.
  ranks_.together([&] {
    for (OperatorCache<Exec>* cache : {&real, imaginary})
      order.join(Greatest{cache ? 1.0 * cache->order_for(tree.root(), levels, budget) : 0});
    ranks_.join_later(order);
  });
  std::optional<int> top;
  // No larger boxes have far partners, and the frames must be the same on all ranks.
  if (geometry.routes() != nullptr) top = 2;
  const auto set = [&](Part& part, OperatorCache<Exec>& cache) {
    part.operators =
        cache.for_tree(ranks_, tree.root(), levels, budget, static_cast<int>(order.value), top);
    part.memory.set_operators(exec_, tree, part.operators, geometry.routes());
    part.mail.set_routes(geometry.routes(), part.operators);
    top = part.operators.bands.top;
  };
  set(real_, real);
  if (imaginary) set(imaginary_, *imaginary);
}

SHIFTLESS_COMPILE_CLASS(FarTerm)

}  // namespace shiftless::detail
