// Problems with excluded pairs, and their exact sums.
#pragma once

#include "harness/cells.hpp"

namespace shiftless::tests {

struct Excluded {
  std::vector<std::array<std::int64_t, 2>> pairs;
  std::vector<double> scales;

  template <class Summation>
  void give_to(Summation& summation) const {
    const Kokkos::View<std::int64_t**> view("pairs", pairs.size(), 2);
    const auto mirror = Kokkos::create_mirror_view(view);
    for (std::size_t i = 0; i < 2 * pairs.size(); ++i) mirror(i / 2, i % 2) = pairs[i / 2][i % 2];
    Kokkos::deep_copy(view, mirror);
    summation.set_exclusions(view, to_view(scales));
  }
};

struct Molecules {
  Problem problem;
  Excluded excluded;
};

/// Neutral molecules of three atoms, on a lattice in the cell. Two bonds are excluded, and the
/// third pair has `last_scale`. `bond` is in units of the lattice's spacing.
inline Molecules molecules(int side, const Vectors& vectors, const Axes& periodic, double bond,
                           double last_scale = 0) {
  const int count = side * side * side;
  const auto arms = samples::points("sphere", 2 * std::int64_t{count}, 3);
  const auto centers = moved(rock_salt(side).sources, 1.0 / side);
  Molecules result;
  for (std::int64_t i = 0; i < count; ++i) {
    const Point center = in_basis(centers[i], vectors);
    for (const Point& atom : moved({{}, arms[2 * i], arms[2 * i + 1]}, bond / side, center))
      result.problem.sources.push_back(atom);
    result.problem.charges.insert(result.problem.charges.end(), {-0.8, 0.4, 0.4});
    result.excluded.pairs.insert(result.excluded.pairs.end(),
                                 {{3 * i, 3 * i + 1}, {3 * i + 2, 3 * i}, {3 * i + 1, 3 * i + 2}});
    result.excluded.scales.insert(result.excluded.scales.end(), {0, 0, last_scale});
  }
  result.problem.cell = Cell::triclinic(vectors, periodic);
  return result;
}

struct Reference {
  Exact exact;
  std::vector<double> virial;
};

/// Coulomb's sum at all sources, in which no excluded pair is ever whole. In a cell it is
/// Ewald's, and the pairs must be within half of the cell. Charges only. A slab must be neutral,
/// and repeat along x and y.
Reference sum_leaving_out(const Problem& problem, const Excluded& excluded);

/// Takes the pairs, as they lie, off a sum that has them whole.
inline Exact without(Exact exact, const Excluded& excluded, const Problem& problem,
                     const Formula& formula = formula_of(Coulomb{})) {
  // The sample must not be of one atom of each molecule.
  REQUIRE(exact.step % 3 != 0);
  for (std::size_t k = 0; k < 2 * excluded.pairs.size(); ++k) {
    const auto target = static_cast<std::size_t>(excluded.pairs[k / 2][k % 2]);
    const auto source = excluded.pairs[k / 2][1 - k % 2];
    if (target % exact.step != 0) continue;
    const auto field = field_of_pair(formula, problem.sources[target], problem.sources[source],
                                     problem.charges[source],
                                     problem.dipoles.empty() ? Point{} : problem.dipoles[source]);
    const double weight = excluded.scales[k / 2] - 1;
    exact.fields.potential[target / exact.step] += weight * field[0];
    for (int axis = 0; axis < 3; ++axis)
      exact.fields.gradient[3 * (target / exact.step) + axis] += weight * field[1 + axis];
  }
  return exact;
}

}  // namespace shiftless::tests
