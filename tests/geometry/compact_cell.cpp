// Closing a cell's gaps, against all pairs of images.
#include "geometry/compact_cell.hpp"

#include "geometry/images.hpp"
#include "harness/boxes.hpp"
#include "harness/dice.hpp"
#include "harness/vacuum.hpp"

namespace shiftless::tests {
namespace {

using detail::Lattice;
using detail::Place;

/// The displacements within a range, pair after pair. The range is below each period's thickness.
std::vector<double> near_displacements(const Lattice& lattice, const std::vector<Place>& points,
                                       double distance) {
  std::vector<double> found;
  for (const Place& a : points) {
    for (const Place& b : points) {
      const Point d{a.along[0] - b.along[0], a.along[1] - b.along[1], a.along[2] - b.along[2]};
      for (int image = 0; image < 27; ++image) {
        double e[3]{d[0], d[1], d[2]};
        const int offsets[3]{image % 3 - 1, image / 3 % 3 - 1, image / 9 - 1};
        double steps[3]{};
        bool exists = true;
        for (int axis = 0; axis < 3; ++axis) {
          exists = exists && (axis < lattice.periodic_axes || offsets[axis] == 0);
          if (axis < lattice.periodic_axes)
            steps[axis] = offsets[axis] - std::round(lattice.coordinate(axis, e));
        }
        lattice.move(e, steps);
        if (exists && std::hypot(e[0], e[1], e[2]) < distance) found.insert(found.end(), e, e + 3);
      }
    }
  }
  return found;
}

TEST_CASE("A compact cell has the same pairs within its range, and no others",
          "[components][small]") {
  const int seed = GENERATE(Catch::Generators::range(0, either(24, 3)));
  CAPTURE(seed);
  Dice dice(seed);
  std::vector<Block> blocks(1 + dice.below(3));
  for (Block& block : blocks) {
    const double side = dice.power_of_ten(-4, -1);
    // Every other one lies across the faces of the library's cell.
    block = {12,
             dice.one_in(2) ? dice.in_cube(3, 3) : droplet_at(0, 0.6 - side / 2, 0).corner,
             {side, side, side}};
  }
  const Axes periodic = std::array{xyz, xy, Axes{true, false, false}}[seed % 3];
  const Problem problem = in_vacuum(skew, periodic, blocks);
  const Table table = to_view(problem.sources);
  const detail::ArrayRef given = detail::refer_to_points<Exec>(table);
  Lattice lattice(problem.cell);
  lattice.fill_open_axes(detail::bounds_in_basis(Exec(), lattice, given));
  detail::FilledStretches filled = find_filled_stretches(Exec(), {}, lattice, given, {});
  const double outer = dice.power_of_ten(-3, -1);
  filled.drift = outer / 8;
  const detail::CompactCell compact(lattice, filled, outer, 3);
  const detail::CloseGaps close_gaps = compact.map_with(
      {compact.pieces().data(), static_cast<detail::Index>(compact.pieces().size())});

  // The points drift, and are given at any of their images.
  std::vector<Place> before;
  std::vector<Place> after;
  for (const Point& point : problem.sources) {
    const auto [x, y, z] = moved({point}, 1, dice.in_cube(filled.drift / 4, 3))[0];
    after.push_back(close_gaps(before.emplace_back(Place{{x, y, z}})));
  }
  const std::vector<double> exact = near_displacements(lattice, before, outer);
  const std::vector<double> found = near_displacements(compact.lattice(), after, outer);
  REQUIRE(found.size() == exact.size());
  for (std::size_t i = 0; i < exact.size(); ++i)
    REQUIRE(found[i] == Approx(exact[i]).margin(1e-14));
  double widths = 0;
  for (const Block& block : blocks) widths += 2 * block.sides[0] + 1.6 * outer + 0.01;
  CHECK(compact.lattice().widest() < widths);
}

TEST_CASE("A range of many periods leaves the points at their cell", "[components][small]") {
  const double outer = GENERATE(3.0, 20.0, 700.0, 1e6);
  const Problem problem = in_vacuum(skew, xy, {{50, {}, {1, 1, 0.1}}, {1, {0, 0, 1e7}, {1, 1, 0}}});
  const Table table = to_view(problem.sources);
  const detail::ArrayRef given = detail::refer_to_points<Exec>(table);
  Lattice lattice(problem.cell);
  lattice.fill_open_axes(detail::bounds_in_basis(Exec(), lattice, given));
  const detail::CompactCell compact(lattice, find_filled_stretches(Exec(), {}, lattice, given, {}),
                                    outer, 3);
  const detail::Bounds bounds = compact.of_bounds(lattice.filled);
  for (int axis = 0; axis < 3; ++axis) {
    CHECK(bounds.low[axis] > -0.2);
    CHECK(bounds.high[axis] < 1.2);
  }
  CHECK(compact.lattice().widest() < 3 * outer + 1);
}

}  // namespace
}  // namespace shiftless::tests
