#include "periodic/images.hpp"

#include "passes/constants.hpp"
#include "periodic/lattice_sum.hpp"

namespace shiftless::detail {
namespace {

/// Leaves zeros in their place.
template <class Exec>
void set_moments_aside(const Exec& exec, Span<const Box> boxes, Range grid, FamilyColumns columns,
                       Span<double> aside) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Span<double> from = columns.of_box(boxes, grid.begin + team.league_rank());
    const Span<double> to = aside.column(team.league_rank(), columns.stride);
    team_for<Exec>(team, columns.stride, [&](int i) {
      to[i] = from[i];
      from[i] = 0;
    });
  };
  for_each_team("shiftless::interact::grid", exec, grid.size(), 0, body);
}

}  // namespace

template <class Exec>
Images<Exec>::Images(const Exec& exec, const Root& root, const LevelOperators<Exec>& operators) {
  constexpr int strip_rows = ImageProducts<Exec>::strip_rows;
  const SharedBasis& basis = operators.basis();
  const double magnitude = operators.magnitude();
  const LatticeForms lattice = sum_lattice(operators.kernel(), basis, operators.order(), root,
                                           operators.budget().box_rank, host_loop(exec));
  const int size = kernel_.functions = basis.size();
  kernel_.strips = divide_up(size, int{strip_rows});
  std::vector<double> values;
  for (const Matrix& form : lattice.forms) {
    for (int first = 0; first < size; first += strip_rows) {
      for (int j = 0; j < size; ++j) {
        for (int i = first; i < first + strip_rows; ++i)
          values.push_back(i < size ? form(i, j) / magnitude : 0);
      }
    }
  }
  kernel_.matrices = forms_.upload(exec, values);
  std::vector<double> signs;
  for (int mirror = 0; mirror < 8; ++mirror) {
    for (int rank = 0; rank < kernel_.strips * strip_rows; ++rank)
      signs.push_back(rank < size ? basis.sign(rank, mirror) : 0);
  }
  kernel_.signs = signs_.upload(exec, signs);
  for (int axis = 0; axis < 3; ++axis) kernel_.offsets[axis] = lattice.offsets[axis];
  constant_ = lattice.constant;
  logarithm_excess_ = lattice.logarithm_excess;
}

template <class Exec>
void Images<Exec>::interact(const Exec& exec, const Tree<Exec>& tree,
                            const FarOperators<Exec>& operators, const InteractionScratch& scratch,
                            Expansions& expansions) const {
  const int level = tree.root().grid_level;
  ImageProducts<Exec> kernel = kernel_;
  kernel.boxes = tree.boxes();
  kernel.level = tree.boxes_of(level);
  kernel.root = tree.root();
  kernel.moments = scratch.of_grid;
  kernel.forms = expansions.compressed;
  set_moments_aside(exec, tree.boxes(), kernel.level, expansions.compressed, scratch.of_grid);
  for_each_team("shiftless::interact::images", exec, Index{kernel.strips} * kernel.level.size(), 0,
                kernel);

  // The tree takes the logarithm in the caller's units, and the lattice sum in those of the grid.
  const double of_neighbours =
      logarithm_excess_ == 0 ? 0 : logarithm_excess_ + std::log(tree.root().length_at(level));
  add_constants(exec, tree, level,
                {0, of_neighbours, operators.levels[level].scale.factor * constant_}, expansions);
}

template <class Exec>
std::shared_ptr<const Images<Exec>> ImageCache<Exec>::for_tree(
    const Exec& exec, const Root& root, const FarOperators<Exec>& operators) {
  images_.end_round();
  if (!root.periodic() || !operators.frames) return {};
  const auto& of_grid = operators.levels[root.grid_level].operators;
  if (!of_grid) return {};
  std::array<int, 3> grid{};
  for (int axis = 0; axis < 3; ++axis)
    grid[axis] = root.period[axis] > 0 ? root.grid[axis] : -root.grid[axis];
  return images_.find_or_make({of_grid, grid},
                              [&] { return std::make_shared<Images<Exec>>(exec, root, *of_grid); });
}

#define SHIFTLESS_COMPILE(Exec) \
  template class Images<Exec>;  \
  template class ImageCache<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
