#include "passes/expansions.hpp"

#include "geometry/pieces.hpp"

namespace shiftless::detail {
namespace {

/// The most that one family needs of a scratch, at any level.
struct ProductSizes {
  int classes = 0, ranks = 0;

  template <class Products>
  void join(const Products& products) {
    if (products.channels().empty()) return;
    classes = greater(classes, products.sending().columns);
    ranks = greater(ranks, products.sending().rows);
  }

  template <class Exec, class Real>
  ProductScratch<Real> in(const Exec& exec, Buffer<Exec, Real>& buffer, Index chunk) const {
    const Span<Real> all = buffer.resize(exec, chunk * (classes + ranks));
    return {all.part(0, chunk * classes), all.part(chunk * classes, chunk * ranks)};
  }
};

}  // namespace

template <class Exec>
void ExpansionMemory<Exec>::set_operators(const Exec& exec, const Tree<Exec>& tree,
                                          const FarOperators<Exec>& operators,
                                          const FamilyRoutes* routes) {
  std::vector<LevelTables> levels(operators.levels.size());
  for (int level = 0; level < static_cast<int>(levels.size()); ++level) {
    const auto& [of_level, scale] = operators.levels[level];
    levels[level].length = tree.root().length_at(level);
    if (!of_level) continue;
    levels[level].basis = of_level->tables();
    levels[level].factor = scale.factor * of_level->magnitude();
  }
  levels_.update(exec, std::move(levels));
  if (operators.frames) active_.find(exec, tree, routes);
}

template <class Exec>
FamilyColumns ExpansionMemory<Exec>::columns_for(const FarOperators<Exec>& operators) {
  FamilyColumns columns;
  columns.octants = 1 << operators.modes().dimension;
  for (const auto& level : operators.levels) {
    if (!level.operators) continue;
    const FamilyOperators<Exec>& of_families = level.operators->families();
    columns.stride = greater(columns.stride, round_up(of_families.length(), 16));
    columns.size = greater(columns.size, round_up(of_families.mailboxes()[Slots::count], 8));
  }
  columns.size = greater(columns.size, columns.octants * columns.stride);
  return columns;
}

template <class Exec>
std::pair<Expansions, InteractionScratch> ExpansionMemory<Exec>::lay_out(
    const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators) {
  ProductSizes in_double;
  ProductSizes in_float;
  for (const auto& level : operators.levels) {
    if (!level.operators) continue;
    in_double.join(level.operators->families().in_double());
    in_float.join(level.operators->families().in_float());
  }
  FamilyColumns columns = columns_for(operators);
  const Index families = tree.family_parents().size();
  columns.values = columns_.resize(exec, families * columns.size);

  // Enough to pay for a CPU's reading the matrices, or to fill a GPU.
  const auto chunk = lesser<Index>(families, lesser(64 * greater(exec.concurrency(), 4), 4096));
  return {{in_frames_.resize(exec, families * operators.modes().size),
           columns,
           {},
           levels_.span(),
           summaries_.resize(exec, tree.boxes().size()),
           constants_.resize(exec, tree.boxes().size()),
           active_.duties(),
           of_pieces_.resize(exec, Pieces::slots_for(tree, Role::source) * operators.modes().size)},
          {static_cast<int>(chunk), in_double.in(exec, double_scratch_, chunk),
           in_float.in(exec, float_scratch_, chunk)}};
}

SHIFTLESS_COMPILE_CLASS(ExpansionMemory)

}  // namespace shiftless::detail
